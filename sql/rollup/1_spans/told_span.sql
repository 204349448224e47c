-- One row is a listed span, weighed against the others with its member, start and benefits. Reads listed_span.
--
-- The newest delivery holds, and the others are outdated. Where no date puts deliveries in order, a stated end in one
-- closes an open span in another, and two stated ends both stand. agreed_end is how far those that stand all agree.
WITH keyed AS MATERIALIZED (SELECT *, hash(member_id, start_date, medical, drug) AS span_key FROM listed_span),

newest AS (
    SELECT member_id, start_date, medical, drug, max(as_of) AS newest_as_of
    FROM keyed
    WHERE as_of > (SELECT min(as_of) FROM keyed)  -- the oldest delivery outdates nothing
    GROUP BY ALL
),

dated AS MATERIALIZED (
    SELECT * EXCLUDE (newest_as_of), coalesce(as_of < newest_as_of, false) AS outdated
    FROM keyed
    LEFT JOIN newest USING (member_id, start_date, medical, drug)
),

told_twice AS MATERIALIZED (SELECT span_key FROM dated WHERE NOT outdated GROUP BY span_key HAVING count(*) > 1),

unordered AS (
    SELECT
        *,
        NOT outdated AND coalesce(end_date >= start_date, true) AS stands,
        bool_or(end_date IS NULL) OVER (PARTITION BY member_id, start_date, medical, drug, file, as_of) AS open_there
    FROM dated
    SEMI JOIN told_twice USING (span_key)
),

compared AS (
    SELECT
        *,
        max(end_date) FILTER (stands AND NOT open_there) OVER same_span AS last_stated_end,
        min(end_date) FILTER (stands) OVER same_span AS first_stated_end,
        min(file) FILTER (stands) OVER same_span < max(file) FILTER (stands) OVER same_span
            AND bool_or(esrd) FILTER (stands) OVER same_span > bool_and(esrd) FILTER (stands) OVER same_span
            AS esrd_differs
    FROM unordered
    WINDOW same_span AS (PARTITION BY member_id, start_date, medical, drug)
)

SELECT
    * EXCLUDE (span_key, stands, open_there, last_stated_end, first_stated_end, esrd_differs)
        REPLACE (coalesce(end_date, last_stated_end) AS end_date),
    if(esrd_differs, start_date - 1, first_stated_end) AS agreed_end
FROM compared
UNION ALL BY NAME
SELECT * EXCLUDE (span_key) FROM dated ANTI JOIN told_twice USING (span_key)
