-- By day first, which spares working out a year and a name for every line.
SELECT
    year(service_date) AS first_year,
    first_year AS last_year,
    NULL AS outcome,
    sum(rows) AS rows,
    sum(allowed) AS allowed,
    sum(paid) AS paid,
    if(drug, 'drug', 'medical') AS subject
FROM (SELECT service_date, drug, count(*) AS rows, sum(allowed) AS allowed, sum(paid) AS paid FROM staged GROUP BY ALL)
GROUP BY ALL
ORDER BY ALL
