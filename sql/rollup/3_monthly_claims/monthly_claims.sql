-- One row is some of a member's counted claims of one benefit in one month of the year. Several rows may share a month.
-- Reads settled_line and costed_month.
SELECT
    month(service_date) AS month, member_id, layout, drug, study_bits, lines, amount,
    if(amount IS NULL, NULL, paid) AS paid
FROM settled_line
WHERE outcome IS NULL
    AND service_date BETWEEN make_date(getvariable('year'), 1, 1) AND make_date(getvariable('year'), 12, 31)
UNION ALL BY NAME
SELECT month(month) AS month, member_id, layout, drug, 1 AS lines, allowed AS amount, paid
FROM costed_month
WHERE outcome IS NULL AND year(month) = getvariable('year')
