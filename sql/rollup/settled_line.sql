-- Those lines after replacements, and after a claim's total is counted once.
WITH ordered AS (
    SELECT
        *,
        coalesce(paid_date, DATE '0001-01-01') AS paid_on,
        max(paid_on) FILTER (adjustment = 'adjustment') OVER same_line AS last_adjusted,
        claim_id IS NOT NULL AND CASE
            WHEN line IS NULL THEN count(*) OVER same_service > 1
            ELSE count(*) OVER same_number > 1 AND count(adjustment) OVER same_number = 0
        END AS conflicting
    FROM distinct_line
    WINDOW
        same_line AS (PARTITION BY drug, claim_id, line, member_id),
        same_number AS (PARTITION BY drug, ltrim(claim_id, '0'), line),
        same_service AS (PARTITION BY drug, ltrim(claim_id, '0'), line, member_id, service_date, adjustment, amount)
),

replaced AS (
    SELECT
        *,
        CASE
            WHEN NOT getvariable('adjustments_replace') OR claim_id IS NULL OR last_adjusted IS NULL THEN counted
            WHEN adjustment = 'adjustment' AND paid_on = last_adjusted THEN if(line IS NULL, counted, 1)
            WHEN adjustment IS DISTINCT FROM 'adjustment' AND paid_on > last_adjusted THEN counted
            -- A reversal whose amount only the last adjustment has can be reversing nothing else.
            WHEN adjustment = 'reversal' AND paid_on = last_adjusted AND bool_and(
                adjustment IS NOT NULL AND paid_on = last_adjusted
            ) OVER same_amount AND bool_or(adjustment = 'adjustment') OVER same_amount THEN counted
            ELSE 0
        END AS standing
    FROM ordered
    WINDOW same_amount AS (PARTITION BY drug, claim_id, line, member_id, abs(amount))
),

compared AS (
    SELECT
        *,
        claim_id IS NOT NULL AND claim_level IS NOT false AS may_repeat,
        claim_level OR getvariable('count_once') AS count_once,
        min(amount) OVER claim = max(amount) OVER claim AND count(amount) OVER claim = count(*) OVER claim AS same_amount,
        min(paid) OVER claim = max(paid) OVER claim AND count(paid) OVER claim = count(*) OVER claim AS same_paid,
        standing - CASE
            WHEN row_number() OVER (claim ORDER BY service_date, line, amount, paid, allowed) > 1 THEN 0
            WHEN line IS NULL THEN least(standing, 1)
            ELSE standing
        END AS beyond_first_line,
        getvariable('adjustments_replace') AND adjustment = 'adjustment' AND standing > 0
            AND count(*) OVER (PARTITION BY drug, claim_id, line, member_id, adjustment, standing > 0) > 1 AS unordered
    FROM replaced
    WINDOW claim AS (PARTITION BY layout, drug, claim_id, member_id, adjustment, paid_date, claim_level, standing > 0)
)

SELECT
    layout, drug, member_id, service_date, allowed, paid, amount, copies, counted, standing, conflicting,
    -- Without line numbers, several adjustments may be one new version of a claim, or several.
    if(unordered AND claim_id IS NOT NULL AND line IS NULL, standing, doubtful) AS doubtful,
    coalesce(unordered AND claim_id IS NOT NULL AND line IS NOT NULL, false) AS unordered,
    coalesce(count_once, false) AS count_once,
    if(may_repeat AND same_amount, beyond_first_line, 0) AS repeated_amounts,
    if(may_repeat AND same_paid, beyond_first_line, 0) AS repeated_payments
FROM compared
WHERE service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
