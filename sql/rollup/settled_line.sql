-- What is doubtful about the lines that stand, and how many of them only repeat their claim's total.
WITH doubted AS (
    SELECT
        *,
        adjustment IS NULL AND standing > 0 AS original,
        claim_id IS NOT NULL AND CASE
            WHEN original AND bool_or(line IS NULL) FILTER (original) OVER any_spelling
                AND bool_or(line IS NOT NULL) FILTER (original) OVER any_spelling THEN true
            WHEN line IS NULL THEN count(*) OVER same_service > 1
            -- The same line, delivered with its paid date and without.
            WHEN standing > 0 AND count(paid_date) OVER same_service NOT IN (0, count(*) OVER same_service) THEN true
            -- Each reversal makes room for the line to be billed again.
            ELSE original AND count(*) FILTER (original) OVER same_number
                > 1 + coalesce(sum(standing) FILTER (adjustment = 'reversal') OVER same_number, 0)
        END AS conflicting,
        getvariable('adjustments_replace') AND adjustment = 'adjustment' AND standing > 0 AND claim_id IS NOT NULL
            AS replaces,
        replaces AND count(*) OVER (PARTITION BY drug, claim_id, line, member_id, adjustment, standing > 0) > 1
            AS unordered,
        replaces AND (
            uncertain OR min(member_id) OVER same_number <> max(member_id) OVER same_number
            OR min(claim_id) OVER any_spelling <> max(claim_id) OVER any_spelling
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
        (layout, drug, claim_id, member_id, claim_level, standing > 0) AS claim,
        -- Lines without numbers are told apart by what they hold, and their versions by the paid date.
        coalesce(line, (service_date, allowed, paid)::VARCHAR) AS place,
        (claim, adjustment, if(line IS NULL, paid_date, NULL)) AS version,
        claim_id IS NOT NULL AND claim_level IS NOT false AS may_repeat
    FROM doubted
),

spread AS (
    SELECT
        *,
        line IS NULL OR count(DISTINCT line) OVER version = count(DISTINCT line) OVER claim AS on_every_line,
        count(DISTINCT [amount]) OVER version = 1 AS only_amount,
        count(DISTINCT [paid]) OVER version = 1 AS only_payment,
        coalesce(min(line) OVER (PARTITION BY version, amount) = min(line) OVER claim, false) AS amount_on_first_line,
        coalesce(min(line) OVER (PARTITION BY version, paid) = min(line) OVER claim, false) AS paid_on_first_line,
        min(service_date) OVER (PARTITION BY version, place) AS first_served,
        min(nullif(amount, 0)) OVER billing = max(nullif(amount, 0)) OVER billing AS alone_in_billing,
        -- Without numbers, a reversal of the same amount shows how many lines one billing has.
        sum(standing) FILTER (adjustment = 'reversal') OVER (PARTITION BY claim, service_date, abs(amount))
            AS reversed_copies
    FROM entry
    WINDOW claim AS (PARTITION BY claim), version AS (PARTITION BY version), billing AS (PARTITION BY version, paid_date)
),

-- An amount is a total if it is alone on every line, or if each version of the claim has its amount on the first line.
compared AS (
    SELECT
        *,
        may_repeat AND amount IS NOT NULL
            AND ((on_every_line AND only_amount) OR bool_and(amount_on_first_line) OVER claim) AS same_amount,
        may_repeat AND paid IS NOT NULL
            AND ((on_every_line AND only_payment) OR bool_and(paid_on_first_line) OVER claim) AS same_paid,
        CASE
            WHEN line IS NOT NULL OR standing = 0 THEN 0
            ELSE standing - greatest(standing // coalesce(reversed_copies, standing), 1)
        END::BIGINT AS beyond_first_copy,
        dense_rank() OVER (PARTITION BY version, amount ORDER BY first_served, place) AS nth_amount,
        dense_rank() OVER (PARTITION BY version, paid ORDER BY amount IS NULL, first_served, place) AS nth_payment
    FROM spread
    WINDOW claim AS (PARTITION BY claim)
),

-- What reverses a total is one too, on however few lines.
repeats AS (
    SELECT
        *,
        CASE WHEN NOT bool_or(same_amount) OVER (PARTITION BY claim, abs(amount)) THEN 0
            WHEN nth_amount = 1 THEN beyond_first_copy ELSE standing END AS repeated_amounts,
        CASE WHEN NOT bool_or(same_paid) OVER (PARTITION BY claim, abs(paid)) THEN 0
            WHEN nth_payment = 1 THEN beyond_first_copy ELSE standing END AS repeated_payments
    FROM compared
)

SELECT
    layout, drug, member_id, service_date, allowed, paid, amount, copies, counted, standing, conflicting, count_once,
    repeated_amounts, repeated_payments,
    -- Without line numbers, several adjustments may be one new version of a claim, or several.
    if(unordered AND line IS NULL, standing, doubtful) AS doubtful,
    coalesce(unordered AND line IS NOT NULL, false) AS unordered,
    coalesce(unplaced, false) AS unplaced,
    -- Whatever the history, an amount that looks like a total should be left once at most.
    count_once AND may_repeat AND bool_and(alone_in_billing) OVER same_size
        AND min(line) OVER same_size < max(line) OVER same_size
        AND sum(sign(amount) * (standing - repeated_amounts)) OVER same_size > 1 AS total_left_twice
FROM repeats
WINDOW same_size AS (PARTITION BY claim, abs(amount))
QUALIFY service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
