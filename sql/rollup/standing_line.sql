-- Those lines, and how many copies of each still stand once adjustments have replaced what they replace.
WITH billed AS (
    SELECT
        -- An original that is not yet paid may be given a day in the far future.
        * REPLACE (if(adjustment IS NULL AND paid_date > DATE '2199-12-31', NULL, paid_date) AS paid_date),
        coalesce(claim_level OR getvariable('count_once'), false) AS count_once,
        min(amount) OVER billing = max(amount) OVER billing
            AND min(line) OVER billing = min(line) OVER claim AS is_uniform,
        min(line) OVER billing < max(line) OVER billing AS has_several_lines
    FROM distinct_line
    WINDOW
        claim AS (PARTITION BY drug, claim_id, member_id),
        billing AS (PARTITION BY drug, claim_id, member_id, adjustment, distinct_line.paid_date)
),

entry AS (
    SELECT
        *,
        -- Where every line holds the claim's total, an adjustment replaces the claim and not one line.
        CASE
            WHEN count_once AND count(DISTINCT amount) FILTER (adjustment IS NULL) OVER claim = 1
                AND count(DISTINCT line) FILTER (adjustment IS NULL) OVER claim > 1 THEN NULL
            WHEN count_once AND bool_and(is_uniform) OVER claim AND bool_or(has_several_lines) OVER claim THEN NULL
            ELSE line
        END AS replaced_part
    FROM billed
    WINDOW claim AS (PARTITION BY drug, claim_id, member_id)
),

adjusted AS (
    SELECT
        *,
        -- One adjustment without a date puts the order of its whole line in doubt.
        bool_and(paid_date IS NOT NULL) FILTER (adjustment = 'adjustment') OVER same_part AS dated,
        max(paid_date) FILTER (adjustment = 'adjustment') OVER same_part AS last_adjusted
    FROM entry
    WINDOW same_part AS (PARTITION BY drug, claim_id, replaced_part, member_id)
),

timed AS (
    SELECT
        *,
        -- Before the last adjustment (-1), beside it (0) or after it (1).
        CASE
            WHEN NOT dated OR (adjustment = 'reversal' AND paid_date IS NULL) THEN 0
            ELSE coalesce(sign(paid_date - last_adjusted), -1)
        END AS turn,
        adjustment IS NOT DISTINCT FROM 'reversal' AS reverses,
        NOT reverses AND (turn > 0 OR (turn = 0 AND adjustment IS NOT NULL)) AS is_current,
        getvariable('adjustments_replace') AND claim_id IS NOT NULL AND dated IS NOT NULL AS has_replacement
    FROM adjusted
),

-- A reversal is matched by its amount, to a line that stands or to one that was replaced.
matched AS (
    SELECT
        *,
        bool_or(is_current) OVER same_amount AS amount_stands,
        bool_or(NOT is_current AND NOT reverses) OVER same_amount AS amount_replaced,
        reverses AND CASE
            WHEN turn > 0 THEN amount_stands OR NOT amount_replaced
            ELSE turn = 0 AND amount_stands AND NOT amount_replaced
        END AS reversal_stands,
        reverses AND (turn > 0 OR paid_date IS NULL) AND amount_stands AND amount_replaced
            AND sum(counted) FILTER (reverses) OVER same_amount = 1 AS reverses_either
    FROM timed
    WINDOW same_amount AS (PARTITION BY drug, claim_id, replaced_part, member_id, abs(amount))
)

SELECT
    layout, drug, member_id, claim_id, line, service_date, paid_date, adjustment, claim_level, count_once,
    allowed, paid, amount, copies, counted, doubtful,
    CASE
        WHEN NOT has_replacement OR reversal_stands THEN counted
        WHEN NOT is_current THEN 0
        WHEN line IS NULL OR turn > 0 OR bool_or(reversal_stands) OVER same_line THEN counted
        ELSE 1
    END AS standing,
    has_replacement AND (
        bool_or(reverses_either) OVER same_line
        -- Of two originals that no date puts in order, one may have been billed after the adjustment.
        OR line IS NOT NULL AND bool_or(adjustment IS NULL AND turn = 0) OVER same_line
            AND count(DISTINCT amount) FILTER (adjustment IS NULL) OVER same_line > 1
        -- An original after an adjustment that was never reversed may be only a late copy.
        OR bool_or(adjustment IS NULL AND turn > 0) OVER same_line AND NOT bool_or(reversal_stands) OVER same_line
        -- One adjustment without a number may be meant for one of several lines.
        OR line IS NULL AND NOT count_once AND sum(counted) FILTER (is_current) OVER same_line = 1
            AND sum(counted) FILTER (adjustment IS NULL) OVER same_line > 1
        -- Its original may be loaded under another claim id.
        OR bool_and(adjustment IS NOT NULL) OVER (PARTITION BY drug, claim_id, member_id)
    ) AS uncertain
FROM matched
WINDOW same_line AS (PARTITION BY drug, claim_id, line, member_id)
