-- One row is an entry of a claim that is not simply adjusted once, and where it stands against the last adjustment of
-- its line. Reads distinct_line and repeated_total.
--
-- The entries of one line share line_key and refill: originals with one line number and different dates of service are
-- different lines. Where each line holds the claim's total, the whole claim is one line.
WITH entry AS MATERIALIZED (
    SELECT
        id, tie_break, claim, member_id, line, service_date, paid_date, turn, is_dated, amount, count_once,
        count_once AND repeats_amount IS true AS is_repeat,
        CASE WHEN paid IS NOT NULL THEN count_once AND repeats_paid IS true END AS is_paid_repeat,
        adjustment = 'original' AS is_original,
        adjustment = 'adjustment' AS adjusts,
        adjustment = 'reversal' AS reverses
    FROM distinct_line
    LEFT JOIN repeated_total USING (id)
    WHERE is_adjusted AND once_adjusted_lines IS NULL
),

totals AS (
    SELECT
        claim,
        bool_or(is_repeat) AS holds_totals,
        -- Paid amounts are replaced along with the costs, which is wrong if only one of the two is a total.
        holds_totals <> bool_or(is_paid_repeat) AND count(DISTINCT line) FILTER (adjusts) < count(DISTINCT line)
            AS paid_may_be_wrong
    FROM entry
    WHERE count_once
    GROUP BY claim
),

numbered AS (
    SELECT
        entry.* EXCLUDE (line, is_paid_repeat),
        line IS NOT NULL AS has_number,
        totals.holds_totals IS true AS holds_totals,
        paid_may_be_wrong,
        if(totals.holds_totals OR line IS NULL, '', line) AS line
    FROM entry
    LEFT JOIN totals USING (claim)
),

number AS (
    SELECT
        claim, member_id, line,
        min(id) AS number_key,
        (min(service_date) FILTER (is_original) < max(service_date) FILTER (is_original)) IS true
            AND NOT bool_or(holds_totals) AS has_refills
    FROM numbered
    GROUP BY ALL
),

keyed AS MATERIALIZED (
    SELECT
        * EXCLUDE (claim, member_id, line, service_date, number_key),
        number_key AS line_key,
        if(has_refills, service_date, DATE '1900-01-01') AS refill
    FROM numbered
    JOIN number USING (claim, member_id, line)
),

history AS (
    SELECT
        line_key, refill,
        max(turn) FILTER (adjusts) AS last_adjusted,
        bool_and(is_dated OR NOT adjusts) AS adjustments_are_dated,
        bool_or(reverses) AS has_reversal
    FROM keyed
    GROUP BY ALL
)

SELECT
    * EXCLUDE (last_adjusted, adjustments_are_dated),
    -- Before the last adjustment (-1), after it (1), or not known to be either (0).
    CASE WHEN NOT adjustments_are_dated OR (reverses AND NOT is_dated) THEN 0 ELSE sign(turn - last_adjusted) END
        AS side,
    NOT reverses AND (side > 0 OR (side = 0 AND adjusts)) AS is_current,
    NOT reverses AND NOT is_current AS is_earlier
FROM keyed
JOIN history USING (line_key, refill)
WHERE last_adjusted IS NOT NULL
