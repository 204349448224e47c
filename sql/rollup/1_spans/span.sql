-- One row is a span that gives coverage, with its real end: 9999-12-31 if it is still open. Reads told_span.
--
-- An open span is unlisted if a later delivery for its benefits lacks it. It then ends at its own delivery's date,
-- if the settings say that deliveries are full. A death ends all of a member's spans with that month.
WITH latest AS (
    SELECT max(as_of) FILTER (medical) AS of_medical, max(as_of) FILTER (drug) AS of_drug FROM told_span
),

death AS (
    SELECT member_id, last_day(arg_max(death_date, (coalesce(as_of, DATE '1900-01-01'), death_date))) AS died
    FROM told_span
    WHERE death_date IS NOT NULL
    GROUP BY member_id
),

standing AS (
    SELECT
        *,
        greatest(if(medical, of_medical, NULL), if(drug, of_drug, NULL)) AS last_delivery,
        CASE WHEN end_date IS NULL AND as_of < last_delivery THEN as_of END AS unlisted_after
    FROM told_span
    CROSS JOIN latest
    LEFT JOIN death USING (member_id)
    WHERE NOT outdated AND (medical OR drug)
)

SELECT *
FROM (
    SELECT
        member_id, start_date, medical, drug, esrd, traits, as_of, agreed_end, unlisted_after, assumed_medicare,
        coalesce(segment, getvariable('segment')) AS custom_segment,
        least(end_date, died, if(getvariable('full_deliveries'), unlisted_after, NULL), DATE '9999-12-31') AS end_date
    FROM standing
)
WHERE end_date >= start_date
