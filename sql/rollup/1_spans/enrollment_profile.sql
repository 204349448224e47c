-- One row is a year with costs, and what is doubtful about its enrollment.
-- Reads span, told_span, unconfirmed_month and cost_year.
WITH calendar AS (SELECT year, make_date(year, 1, 1) AS first_day, make_date(year, 12, 31) AS last_day FROM cost_year),

pattern AS (
    SELECT
        start_date, end_date, unlisted_after,
        assumed_medicare AND custom_segment IS NULL AS unnamed,
        count(*) AS spans
    FROM span
    GROUP BY ALL
),

covering AS (
    SELECT
        year,
        coalesce(sum(spans) FILTER (unnamed), 0) AS unnamed_spans,
        coalesce(sum(spans) FILTER (year(end_date) = 9999 AND unlisted_after < last_day), 0) AS unlisted_spans,
        sum(spans) FILTER (year(end_date) = 9999) AS open_spans
    FROM calendar
    JOIN pattern ON start_date <= last_day AND end_date >= first_day
    GROUP BY year
),

dispute AS (
    SELECT
        greatest(start_date, (date_trunc('month', min(agreed_end)) + INTERVAL 1 MONTH)::DATE) AS doubtful_from,
        max(end_date) AS doubtful_to
    FROM span
    WHERE agreed_end < end_date
    GROUP BY member_id, start_date, medical, drug
),

disputed AS (
    SELECT year, sum(month(least(doubtful_to, last_day)) - month(greatest(doubtful_from, first_day)) + 1) AS months
    FROM calendar
    JOIN dispute ON doubtful_from <= least(doubtful_to, last_day) AND doubtful_to >= first_day
    GROUP BY year
),

unconfirmed AS (SELECT year(month) AS year, count(*) AS months FROM unconfirmed_month GROUP BY ALL),

on_the_first AS (
    SELECT year, max(share) AS share
    FROM (
        SELECT unnest(list(DISTINCT year(end_date))) AS year, avg(ends_on_the_first::INTEGER) AS share
        FROM told_span
        WHERE ends_on_the_first IS NOT NULL
        GROUP BY file
    )
    GROUP BY year
)

SELECT
    year, unnamed_spans, unlisted_spans,
    unlisted_spans / open_spans AS unlisted_share,
    coalesce(disputed.months, 0) AS disputed_months,
    coalesce(unconfirmed.months, 0) AS unconfirmed_months,
    on_the_first.share AS first_of_month_share
FROM covering
LEFT JOIN disputed USING (year)
LEFT JOIN unconfirmed USING (year)
LEFT JOIN on_the_first USING (year)
