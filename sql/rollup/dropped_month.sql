-- Each dropped line is entered again in the negative, which is cheaper than finding it among millions.
SELECT
    member_id,
    layout,
    drug,
    month(service_date) AS month,
    amount IS NULL AS blank,
    paid IS NULL AS unpaid,
    abs(paid) > abs(allowed) AS overpaid,
    -lines AS lines,
    -lines::INTEGER * amount AS amount,
    if(blank, NULL, -payments::INTEGER * paid) AS paid
FROM dropped_line
