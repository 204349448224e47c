-- One row is a month's claims, for only the members who could have a month above the pooling point.
-- No month can cost more than the year would without its negative amounts.
-- Reads member_cost, enrollment and monthly_claims.
WITH part AS (
    SELECT enrollment_row, amount, paid FROM member_cost
    UNION ALL
    SELECT enrollment.rowid, -least(amount, 0), -least(paid, 0)
    FROM monthly_claims
    JOIN enrollment USING (member_id)
    WHERE amount < 0 OR paid < 0
),

candidate AS (
    SELECT rowid AS enrollment_row, member_id
    FROM enrollment
    WHERE rowid IN (
        SELECT enrollment_row
        FROM part
        GROUP BY enrollment_row
        HAVING greatest(sum(amount), sum(paid)) > getvariable('pooling_point') - 1
    )
)

SELECT
    enrollment_row, drug,
    1 << (month::INTEGER - 1) AS month_bit,
    sum(amount)::DECIMAL(18, 6) AS amount,
    sum(paid)::DECIMAL(18, 6) AS paid
FROM monthly_claims
JOIN candidate USING (member_id)
GROUP BY ALL
