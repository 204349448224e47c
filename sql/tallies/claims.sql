-- Grouped by two small whole numbers first, which DuckDB can do without a hash table.
SELECT
    year AS first_year, year AS last_year, NULL AS outcome, rows, allowed, paid,
    if(is_drug = 1, 'drug', 'medical') AS subject
FROM (
    SELECT
        year(service_date) AS year,
        if(drug, 1, 0) AS is_drug,
        count(*) AS rows,
        sum(allowed) AS allowed,
        sum(paid) AS paid
    FROM staged
    GROUP BY ALL
)
ORDER BY ALL
