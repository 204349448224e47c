-- How many numbers can only have a decimal point, only a decimal comma, or either.
WITH forms AS (
    SELECT figures(replace(v, '%', '')) AS f, contains(v, '$') AS in_dollars
    FROM cell
    WHERE contains(v, '.') OR contains(v, ',')
),

judged AS (SELECT f, in_dollars, has_point_form(f) AS point, has_comma_form(f) AS comma FROM forms)

SELECT
    count(*) FILTER (point AND (NOT comma OR in_dollars)),
    count(*) FILTER (comma AND NOT point),
    count(*) FILTER (point AND comma AND contains(f, '.')),
    count(*) FILTER (point AND comma AND contains(f, ','))
FROM judged
