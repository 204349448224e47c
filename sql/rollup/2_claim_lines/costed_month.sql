-- One row is a member's month that came with its cost, and what becomes of it. Reads staged_member_month.
-- The newest delivery of a month holds. Rows of one file add up, and the same rows in another file count once.
WITH dated AS (
    SELECT
        layout, file, member_id, month, segment, allowed, paid, premium,
        NOT medical AS drug,
        coalesce(as_of, file_as_of) AS delivered,
        (delivered < max(delivered) OVER (PARTITION BY member_id, month, medical)) IS true AS outdated
    FROM staged_member_month
    WHERE allowed IS NOT NULL AND year(month) BETWEEN getvariable('from_year') AND getvariable('to_year')
),

numbered AS (
    SELECT
        * EXCLUDE (delivered),
        row_number() OVER (PARTITION BY member_id, month, drug, segment, allowed, paid, premium, file, outdated) AS nth
    FROM dated
)

SELECT
    * EXCLUDE (outdated, nth),
    CASE
        WHEN outdated THEN 'replaced by a newer delivery'
        WHEN row_number() OVER (
            PARTITION BY member_id, month, drug, segment, allowed, paid, premium, nth, outdated ORDER BY file
        ) > 1 THEN 'repeated row'
    END AS outcome
FROM numbered
