-- One row is the key of a claim with a history, and the years of service that it reaches over. Its checksum changes if
-- it gains or loses a billing, if a billing's file is declared anew, or if another file changes its chain of ids.
-- Reads billing and history_key.
SELECT
    claim_key,
    year(min(service_date))::SMALLINT AS first_year,
    year(max(service_date))::SMALLINT AS last_year,
    sum(hash(first_id, steps, claim_key, file_checksum, first_row)) AS checksum
FROM billing
SEMI JOIN history_key USING (claim_key)
WHERE may_have_history
GROUP BY claim_key
