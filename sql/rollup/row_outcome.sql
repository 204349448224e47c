-- What became of the year's rows. What was read is counted apart, at staging, and must agree.
WITH outcomes (layout, outcome, rows, dollars) AS (
    SELECT layout, outcome, lines, lines::INTEGER * amount FROM dropped_line
    UNION ALL
    SELECT layout, if(blank, 'no amount', 'no coverage'), lines, amount FROM month_total
    UNION ALL
    SELECT layout, 'no coverage', -lines, -amount FROM member_cost WHERE covered
    UNION ALL
    SELECT layout, 'used', lines, amount FROM member_cost WHERE covered
    UNION ALL
    SELECT layout, outcome, rows, dollars FROM summary_total
    UNION ALL
    SELECT layout, 'repeated row', repeated_rows, repeated_dollars FROM summary_total
)

SELECT layout, outcome, sum(rows) AS rows, coalesce(sum(dollars), 0) AS dollars
FROM outcomes
GROUP BY ALL
HAVING sum(rows) <> 0 OR sum(dollars) <> 0
