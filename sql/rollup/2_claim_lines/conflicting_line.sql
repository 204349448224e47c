-- One row is a line that counts, although another with its claim id and line number may be the same service.
-- Reads judged_line.
WITH counting AS (
    SELECT
        *,
        ltrim(claim_id, '0') AS bare_id,
        adjustment = 'original' AS is_original,
        adjustment = 'reversal' AS reverses
    FROM judged_line
    WHERE may_repeat AND outcome IS NULL AND has_id
)

SELECT id
FROM counting
WINDOW
    same_claim AS (PARTITION BY drug, bare_id, member_id),
    same_number AS (PARTITION BY drug, bare_id, line),
    same_service AS (PARTITION BY drug, bare_id, line, member_id, service_date, adjustment, amount)
QUALIFY CASE
    -- The claim came with line numbers and without, or the line with a paid date and without.
    WHEN is_original AND bool_or(is_original AND line IS NULL) OVER same_claim
        AND bool_or(is_original AND line IS NOT NULL) OVER same_claim THEN true
    WHEN count(paid_date) OVER same_service NOT IN (0, count(*) OVER same_service) THEN true
    WHEN line IS NULL THEN min(paid_date) OVER same_service < max(paid_date) OVER same_service
    WHEN rule = 'replace_claim' THEN count(*) OVER same_number > 1
    -- Each reversal makes room for the line to be billed again.
    ELSE is_original AND count_if(is_original) OVER same_number > 1 + count_if(reverses) OVER same_number
END
