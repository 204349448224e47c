SELECT
    year(service_date) AS first_year,
    first_year AS last_year,
    if(service_date IS NULL, 'undated', 'only checks the summary') AS outcome,
    count(*) AS rows,
    sum(paid) AS allowed,
    NULL AS paid
FROM staged
GROUP BY ALL
ORDER BY ALL
