-- One row is a member's month whose coverage, ESRD or segment rests only on an older delivery, although a newer one
-- tells that member's enrollment again from as early a date. Reads span and cost_year.
WITH delivery AS (
    SELECT
        as_of,
        max(end_date) AS reach,  -- it says nothing about later months
        max(max(start_date)) OVER (ORDER BY as_of ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS last_older_start
    FROM span
    WHERE as_of IS NOT NULL
    GROUP BY as_of
),

covered AS NOT MATERIALIZED (
    SELECT member_id, as_of, start_date, end_date, esrd, custom_segment, is_drug
    FROM (SELECT *, unnest([false, true]) AS is_drug FROM span)
    WHERE if(is_drug, drug, medical)
),

-- Leaving out spans that start after all older ones spares a join of every monthly file with every other.
retelling AS (FROM covered JOIN delivery USING (as_of) WHERE start_date <= last_older_start),

passed_over AS (
    SELECT older.*, max(newer.reach) AS reach
    FROM covered AS older
    JOIN retelling AS newer USING (member_id, is_drug)
    WHERE newer.as_of > older.as_of AND newer.start_date <= older.start_date
    GROUP BY ALL
),

given AS (
    SELECT member_id, as_of, esrd, custom_segment, is_drug, month
    FROM passed_over
    JOIN (SELECT make_date(year, range, 1) AS month FROM cost_year, range(1, 13))
        ON start_date <= last_day(month) AND month <= least(end_date, reach)
)

SELECT DISTINCT member_id, month
FROM given
ANTI JOIN covered AS newer ON newer.member_id = given.member_id AND newer.is_drug = given.is_drug
    AND newer.as_of > given.as_of AND newer.start_date <= last_day(month) AND month <= newer.end_date
    AND newer.esrd >= given.esrd AND (given.custom_segment IS NULL OR given.custom_segment = newer.custom_segment)
