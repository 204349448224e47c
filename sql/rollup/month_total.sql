SELECT layout, drug, month, blank, unpaid, overpaid, sum(lines)::BIGINT AS lines, sum(amount) AS amount
FROM net_line
GROUP BY ALL
