SELECT
    year(start_date) AS first_year,
    if(year(end_date) < 2099, year(end_date), 9999) AS last_year,
    CASE
        WHEN end_date < start_date THEN 'ends before it starts'
        WHEN NOT (medical OR drug) THEN 'no medical or drug coverage'
        ELSE 'used'
    END AS outcome,
    count(*) AS rows,
    NULL AS allowed,
    NULL AS paid
FROM staged
GROUP BY ALL
ORDER BY ALL
