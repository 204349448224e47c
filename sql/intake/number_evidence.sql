-- How many numbers can only have a decimal point, only a decimal comma, or either.
WITH forms AS (
    SELECT figures(replace(v, '%', '')) AS f, contains(v, '$') AS in_dollars, cells
    FROM cell
    WHERE contains(v, '.') OR contains(v, ',')
),

judged AS (SELECT *, has_point_form(f) AS point, has_comma_form(f) AS comma FROM forms)

SELECT
    sum(cells) FILTER (point AND (NOT comma OR in_dollars)),
    sum(cells) FILTER (comma AND NOT point),
    sum(cells) FILTER (point AND comma AND contains(f, '.')),
    sum(cells) FILTER (point AND comma AND contains(f, ','))
FROM judged
