SELECT
    bid_year AS first_year,
    bid_year AS last_year,
    NULL AS outcome,
    count(*) AS rows,
    NULL AS allowed,
    NULL AS paid,
    contract AS subject
FROM staged
GROUP BY ALL
ORDER BY ALL
