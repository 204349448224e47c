-- The year's lines, with each dropped one entered again in the negative: cheaper than finding it among millions.
SELECT
    layout, drug, member_id, month(service_date) AS month, 1 AS lines, amount, paid,
    amount IS NULL AS blank, paid IS NULL AS unpaid, abs(paid) > abs(allowed) AS overpaid
FROM scoped_line
WHERE service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
UNION ALL
SELECT
    layout, drug, member_id, month(service_date), -lines::INTEGER,
    (-lines::INTEGER * amount)::DECIMAL(18, 6), (-payments::INTEGER * paid)::DECIMAL(18, 6),
    amount IS NULL, paid IS NULL, abs(paid) > abs(allowed)
FROM dropped_line
