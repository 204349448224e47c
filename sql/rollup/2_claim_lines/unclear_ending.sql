-- One row is a claim under replace_claim whose voids or new ids leave it unclear which version stands. Reads version.
WITH coded AS (
    SELECT *, adjustment = 'reversal' AS reverses
    FROM version
    WHERE claim IN (SELECT claim FROM version WHERE rule = 'replace_claim' AND (adjustment = 'reversal' OR steps > 0))
),

ending AS (
    SELECT
        claim,
        bool_or(reverses) AND bool_and(adjustment <> 'adjustment') AND max(turn) = 2 AND sum(amount) > 0
            AND min(paid_date) IS NOT DISTINCT FROM max(paid_date) AS may_be_rebilled_at_once,
        sum(amount) FILTER (is_last) = 0
            AND sum(amount) FILTER (is_last AND NOT reverses) NOT IN (0, sum(amount) FILTER (turn = 1))
            AS may_be_voided_at_once,
        -- A void can carry the version number of what it voids.
        max(paid_date) FILTER (is_last AND reverses) > max(paid_date) FILTER (is_last AND NOT reverses)
            OR (min(version) FILTER (reverses) = min(version) AND min(version) < max(version)
                AND bool_or(is_last AND reverses) AND NOT bool_and(superseded)) AS may_be_voided_later,
        min(claim_id) FILTER (NOT superseded) < max(claim_id) FILTER (NOT superseded) AS has_rival_ids,
        bool_and(superseded) AND max(steps) FILTER (is_last) < max(steps) AS voids_an_older_id,
        -- An earlier version was paid after the last one. A late reversal of the first id is usual, and is let pass.
        max(steps) > 0 AND max(paid_date) FILTER (is_last)
            < max(paid_date) FILTER (NOT is_last AND (steps > 0 OR NOT reverses)) AS is_paid_out_of_order
    FROM coded
    GROUP BY claim
)

SELECT claim
FROM ending
WHERE may_be_rebilled_at_once OR may_be_voided_at_once OR may_be_voided_later OR has_rival_ids OR voids_an_older_id
    OR is_paid_out_of_order
