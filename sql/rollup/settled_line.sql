-- What is doubtful about the lines that stand, and how many of them only repeat their claim's total.
WITH doubted AS (
    SELECT
        *,
        adjustment IS NULL AND standing > 0 AS original,
        claim_id IS NOT NULL AND CASE
            WHEN original AND bool_or(line IS NULL) FILTER (original) OVER any_spelling
                AND bool_or(line IS NOT NULL) FILTER (original) OVER any_spelling THEN true
            WHEN line IS NULL THEN count(*) OVER same_service > 1
            -- Each reversal makes room for the line to be billed again.
            ELSE original AND count(*) FILTER (original) OVER same_number
                > 1 + coalesce(sum(standing) FILTER (adjustment = 'reversal') OVER same_number, 0)
        END AS conflicting,
        getvariable('adjustments_replace') AND adjustment = 'adjustment' AND standing > 0 AND claim_id IS NOT NULL
            AS replaces,
        replaces AND count(*) OVER (PARTITION BY drug, claim_id, line, member_id, adjustment, standing > 0) > 1
            AS unordered,
        replaces AND (
            min(claim_id) OVER any_spelling <> max(claim_id) OVER any_spelling
            OR bool_or(line IS NULL) OVER any_spelling <> bool_and(line IS NULL) OVER any_spelling
        ) AS unplaced
    FROM standing_line
    WINDOW
        any_spelling AS (PARTITION BY drug, ltrim(claim_id, '0'), member_id),
        same_number AS (PARTITION BY drug, ltrim(claim_id, '0'), line),
        same_service AS (PARTITION BY drug, ltrim(claim_id, '0'), line, member_id, service_date, adjustment, amount)
),

entry AS (
    SELECT
        *,
        (layout, drug, claim_id, member_id, adjustment, paid_date, claim_level, standing > 0) AS claim,
        claim_id IS NOT NULL AND claim_level IS NOT false AS may_repeat,
        claim_level OR getvariable('count_once') AS count_once
    FROM doubted
),

-- A total is an amount that every line has. Without paid dates, several versions of a claim are here together.
compared AS (
    SELECT
        *,
        -- Lines without numbers are told apart by what they hold.
        coalesce(line, (service_date, allowed, paid)::VARCHAR) AS place,
        count(DISTINCT place) OVER (PARTITION BY claim) AS places,
        amount IS NOT NULL AND count(DISTINCT place) OVER (PARTITION BY claim, amount) = places AS same_amount,
        paid IS NOT NULL AND count(DISTINCT place) OVER (PARTITION BY claim, paid) = places AS same_paid,
        standing - if(line IS NULL, least(standing, 1), standing) AS beyond_first_copy,
        dense_rank() OVER (PARTITION BY claim, amount ORDER BY service_date, place) AS nth_amount,
        dense_rank() OVER (PARTITION BY claim, paid ORDER BY service_date, place) AS nth_payment
    FROM entry
)

SELECT
    layout, drug, member_id, service_date, allowed, paid, amount, copies, counted, standing, conflicting,
    -- Without line numbers, several adjustments may be one new version of a claim, or several.
    if(unordered AND line IS NULL, standing, doubtful) AS doubtful,
    coalesce(unordered AND line IS NOT NULL, false) AS unordered,
    coalesce(unplaced, false) AS unplaced,
    coalesce(count_once, false) AS count_once,
    if(may_repeat AND same_amount, if(nth_amount = 1, beyond_first_copy, standing), 0) AS repeated_amounts,
    if(may_repeat AND same_paid, if(nth_payment = 1, beyond_first_copy, standing), 0) AS repeated_payments
FROM compared
WHERE service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
