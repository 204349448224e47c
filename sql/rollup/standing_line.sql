-- Those lines, and how many copies of each still stand once adjustments have replaced what they replace.
WITH adjusted AS (
    SELECT
        *,
        -- One adjustment without a date puts the order of its whole line in doubt.
        bool_and(paid_date IS NOT NULL) FILTER (adjustment = 'adjustment') OVER same_line AS dated,
        max(paid_date) FILTER (adjustment = 'adjustment') OVER same_line AS last_adjusted
    FROM distinct_line
    WINDOW same_line AS (PARTITION BY drug, claim_id, line, member_id)
),

-- Before the last adjustment (-1), beside it (0) or after it (1).
timed AS (
    SELECT
        *,
        CASE
            WHEN NOT dated OR (adjustment = 'reversal' AND paid_date IS NULL) THEN 0
            ELSE coalesce(sign(paid_date - last_adjusted), -1)
        END AS turn
    FROM adjusted
)

SELECT
    * EXCLUDE (dated, last_adjusted, turn),
    CASE
        WHEN NOT getvariable('adjustments_replace') OR claim_id IS NULL OR dated IS NULL THEN counted
        WHEN adjustment = 'adjustment' AND turn = 0 THEN if(line IS NULL, counted, 1)
        WHEN turn > 0 THEN counted
        -- A reversal whose amount only the last adjustment has can be reversing nothing else.
        WHEN adjustment = 'reversal' AND bool_and(adjustment IS NOT NULL AND turn = 0) OVER same_amount
            AND bool_or(adjustment = 'adjustment') OVER same_amount THEN counted
        ELSE 0
    END AS standing
FROM timed
WINDOW same_amount AS (PARTITION BY drug, claim_id, line, member_id, abs(amount))
