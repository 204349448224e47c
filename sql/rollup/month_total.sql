SELECT layout, drug, month, blank, unpaid, overpaid, sum(lines)::BIGINT AS lines, sum(amount) AS amount
FROM member_month
GROUP BY ALL
