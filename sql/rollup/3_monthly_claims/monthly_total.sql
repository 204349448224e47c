-- One row is all the lines that share a month of service, a month of payment, an outcome and these flags.
-- Reads settled_line and costed_month.
WITH daily AS (
    SELECT
        service_date, layout, drug, outcome, claim_has_amount, overpaid,
        date_trunc('month', paid_date)::DATE AS paid_in,
        amount IS NULL AS is_blank,
        paid IS NULL AS paid_is_missing,
        dropped_lines > 0 AS lost_repeats,
        sum(lines) AS lines,
        sum(amount) AS amount,
        sum(paid) AS paid,
        sum(dropped_lines) AS dropped_lines,
        sum(repeated_dollars) AS repeated_dollars
    FROM settled_line
    GROUP BY ALL
)

SELECT
    date_trunc('month', service_date)::DATE AS served_in,
    paid_in, layout, drug, claim_has_amount, overpaid, is_blank, paid_is_missing,
    outcome::VARCHAR AS outcome,
    true AS premium_is_missing,
    sum(lines)::BIGINT AS lines,
    sum(amount) AS amount,
    sum(paid) AS paid,
    sum(dropped_lines)::BIGINT AS dropped_lines,
    sum(repeated_dollars) FILTER (lost_repeats) AS dropped_amount,
    sum(repeated_dollars) FILTER (NOT lost_repeats) AS possible_repeats
FROM daily
GROUP BY ALL
UNION ALL BY NAME
SELECT
    month AS served_in, layout, drug, outcome,
    true AS claim_has_amount,
    false AS is_blank,
    paid IS NULL AS paid_is_missing,
    premium IS NULL AS premium_is_missing,
    count(*) AS lines,
    sum(allowed) AS amount,
    sum(paid) AS paid
FROM costed_month
GROUP BY ALL
