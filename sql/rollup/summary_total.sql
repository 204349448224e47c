SELECT
    layout, segment, outcome,
    count(*) AS rows,
    sum(allowed) AS dollars,
    sum(copies - 1) AS repeated_rows,
    sum((copies - 1)::INTEGER * allowed) AS repeated_dollars
FROM summary
GROUP BY ALL
