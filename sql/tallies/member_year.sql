SELECT
    year AS first_year,
    year AS last_year,
    NULL AS outcome,
    count(*) AS rows,
    sum(allowed) AS allowed,
    NULL AS paid,
    segment AS subject
FROM staged
GROUP BY ALL
ORDER BY ALL
