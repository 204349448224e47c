-- The share of lines that another file also seems to hold, where claim ids cannot show it. Every nth member is tested.
WITH claim AS (
    SELECT
        drug, member_id, service_date, abs(amount) AS size,
        min(file) AS first_file,
        count(*) // count(DISTINCT file) AS lines,
        bool_or(amount < 0) AS reversed
    FROM scoped_line
    WHERE getvariable('several_files') AND hash(member_id) % getvariable('every_nth') = 0
        AND service_date BETWEEN getvariable('first_day') AND getvariable('last_day') AND amount <> 0
    GROUP BY drug, member_id, service_date, size, claim_id
),

in_file AS (
    SELECT drug, member_id, service_date, size, sum(lines) AS lines, bool_or(reversed) AS reversed
    FROM claim
    GROUP BY drug, member_id, service_date, size, first_file
),

-- A service that was reversed may well be billed again under a new id.
service AS (
    SELECT drug, sum(lines) AS all_lines, if(bool_or(reversed), 0, sum(lines) - max(lines)) AS twins
    FROM in_file
    GROUP BY drug, member_id, service_date, size
)

SELECT drug, sum(twins) / sum(all_lines) AS twin_share FROM service GROUP BY drug
