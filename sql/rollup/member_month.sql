-- Each dropped line is entered again in the negative, which is cheaper than finding it among millions.
WITH net_line AS (
    SELECT layout, drug, member_id, service_date, allowed, paid, amount, 1 AS lines, amount AS net_amount, paid AS net_paid
    FROM scoped_line
    WHERE service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
    UNION ALL
    SELECT
        layout, drug, member_id, service_date, allowed, paid, amount, -lines::INTEGER,
        (-lines::INTEGER * amount)::DECIMAL(18, 6), (-payments::INTEGER * paid)::DECIMAL(18, 6)
    FROM dropped_line
)

SELECT
    member_id,
    layout,
    drug,
    month(service_date)::TINYINT AS month,
    amount IS NULL AS blank,
    paid IS NULL AS unpaid,
    abs(paid) > abs(allowed) AS overpaid,
    sum(lines)::INTEGER AS lines,
    sum(net_amount)::DECIMAL(18, 6) AS amount,
    sum(net_paid)::DECIMAL(18, 6) AS paid
FROM net_line
WHERE getvariable('batches') = 1 OR month % getvariable('batches') = getvariable('batch')
GROUP BY member_id, layout, drug, month, blank, unpaid, overpaid
