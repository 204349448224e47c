SELECT
    year(service_date) AS first_year,
    first_year AS last_year,
    NULL AS outcome,
    count(*) AS rows,
    sum(allowed) AS allowed,
    sum(paid) AS paid,
    if(drug, 'drug', 'medical') AS subject
FROM staged
GROUP BY ALL
ORDER BY ALL
