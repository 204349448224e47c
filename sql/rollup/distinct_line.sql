-- Each different line of the claims in which something may repeat, and how many of its copies count.
WITH in_file AS (
    SELECT
        layout, file, drug, member_id, claim_id, line, service_date, paid_date, adjustment, claim_level,
        allowed, paid, amount, count(*) AS copies
    FROM keyed_line
    WHERE claim_hash >> 20 IN (
        FROM suspect
        UNION ALL
        SELECT claim_hash >> 20 FROM keyed_line
        WHERE getvariable('adjustments_replace') AND adjustment = 'adjustment' AND claim_id IS NOT NULL
    )
    GROUP BY ALL
),

marked AS (
    SELECT
        *,
        -- Where there are no adjustment codes, a reversal is the same amount with a minus sign.
        coalesce(
            bool_or(adjustment = 'reversal') OVER same_line
            OR (max(amount) OVER same_line > 0 AND max(amount) OVER same_line = -min(amount) OVER same_line),
            false
        ) AS reversed_there
    FROM in_file
    WINDOW same_line AS (PARTITION BY file, drug, member_id, claim_id, line)
),

merged AS (
    SELECT
        * EXCLUDE (file, copies, reversed_there),
        sum(copies)::BIGINT AS all_copies,
        max(copies) AS most_in_a_file,
        max(if(line IS NULL OR reversed_there, copies, 1)) AS deliveries,
        bool_or(reversed_there) <> bool_and(reversed_there) AS reversed_in_some_files
    FROM marked
    GROUP BY ALL
)

SELECT
    * EXCLUDE (all_copies, most_in_a_file, deliveries, reversed_in_some_files),
    all_copies AS copies,
    if(claim_id IS NULL, all_copies, deliveries) AS counted,
    CASE
        WHEN claim_id IS NULL THEN all_copies - most_in_a_file  -- counted, though two files may overlap
        WHEN line IS NULL THEN deliveries - 1  -- counted, though they may be one line
        WHEN reversed_in_some_files THEN all_copies - deliveries  -- dropped, though it may be a rebill
        ELSE 0
    END AS doubtful
FROM merged
