-- Rows are only ever added up, so several may share a month: dropped_month.sql appends more.
SELECT
    member_id,
    layout,
    drug,
    month(service_date)::TINYINT AS month,
    amount IS NULL AS blank,
    paid IS NULL AS unpaid,
    abs(paid) > abs(allowed) AS overpaid,
    count(*)::INTEGER AS lines,
    sum(amount)::DECIMAL(18, 6) AS amount,
    if(blank, NULL, sum(paid))::DECIMAL(18, 6) AS paid
FROM scoped_line
WHERE service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
    AND (getvariable('batches') = 1 OR month % getvariable('batches') = getvariable('batch'))
GROUP BY member_id, layout, drug, month, blank, unpaid, overpaid
