-- One row is a benefit, and the share of its lines of the year that another file also seems to hold under another claim
-- id, or none: they have the same member, date and claim amount. Every nth member is tested. Reads settled_line.
WITH claim AS MATERIALIZED (
    SELECT
        drug, member_id, service_date, file,
        abs(if(claim_key IS NULL, min(amount), sum(amount))) AS size,
        sum(lines) AS lines,
        bool_or(amount < 0) AS reversed,
        claim_key
    FROM settled_line
    WHERE getvariable('several_claims_files') AND hash(member_id) % getvariable('every_nth')::UBIGINT = 0
        AND outcome IS NULL AND amount IS NOT NULL
        AND service_date BETWEEN make_date(getvariable('year'), 1, 1) AND make_date(getvariable('year'), 12, 31)
    GROUP BY drug, member_id, service_date, file, claim_key, if(claim_key IS NULL, amount, NULL), amount < 0
    HAVING size <> 0
),

in_file AS (
    SELECT drug, member_id, service_date, size, sum(lines) AS lines, bool_or(reversed) AS reversed
    FROM (
        -- Versions of one claim in several files are not an overlap.
        SELECT * REPLACE (if(claim_key IS NULL, file, min(file) OVER (PARTITION BY drug, member_id, claim_key)) AS file)
        FROM claim
    )
    GROUP BY drug, member_id, service_date, size, file
),

-- A service that was reversed may well be billed again under a new id.
service AS (
    SELECT
        drug,
        sum(lines) AS all_lines,
        if(bool_or(reversed), 0, sum(lines) - max(lines)) AS twins
    FROM in_file
    GROUP BY drug, member_id, service_date, size
)

SELECT drug, sum(twins) / sum(all_lines) AS twin_share FROM service GROUP BY ALL
