-- What is taken off the lines as read, and why.
WITH reasons AS (
    SELECT *, 'repeated line' AS outcome, copies - counted AS lines, lines AS payments FROM settled_line
    UNION ALL
    SELECT *, 'replaced by an adjustment', counted - standing AS lines, lines FROM settled_line
    UNION ALL
    SELECT *, 'claim total repeated on its lines', repeated_amounts, repeated_payments FROM settled_line WHERE count_once
)

SELECT layout, drug, member_id, service_date, allowed, paid, amount, outcome, lines, payments
FROM reasons
WHERE lines > 0 OR payments > 0
