-- One row is a line of a claim that may repeat its total, and whether the line's amount or paid amount is such a
-- repeat. Reads total_figure.
--
-- A claim holds totals if, in each round, every amount is also on the first line, and an original's as an original.
-- Without line numbers, it does if each of its versions has a single amount. A total then counts on one line only, the
-- first by date of service.
WITH figure AS (
    SELECT
        *,
        if(adjustment = 'original', place, NULL) AS original_place,
        if(place IS NULL, turn, NULL) AS unnumbered_turn,
        if(place IS NULL, paid_date, NULL) AS unnumbered_day,
        -- Nothing tells a rebill from the first billing where both have one day and no version numbers.
        version IS NULL
            AND paid_date IS NOT DISTINCT FROM min(paid_date) OVER (PARTITION BY figures, round, abs(dollars))
            AS is_unordered
    FROM total_figure
),

spread AS (
    SELECT
        *,
        coalesce(
            CASE
                WHEN adjustment = 'original'
                    THEN min(original_place) OVER same_size = min(original_place) OVER same_round
                ELSE min(place) OVER same_size = min(place) OVER same_round
            END,
            min(dollars) OVER same_turn = max(dollars) OVER same_turn
        ) AS may_be_total,
        -- Without line numbers, a reversal of the same amount then shows how many lines one billing has.
        CASE WHEN is_unordered THEN nullif(count_if(reverses AND is_unordered) OVER same_size, 0) END AS reversed_lines,
        row_number() OVER (same_entry ORDER BY turn, tie_break) - 1 AS copy,
        turn < max(turn) FILTER (reverses) OVER same_size
            AND (figures, abs(dollars), place) NOT IN (SELECT (figures, abs(dollars), place) FROM figure WHERE reverses)
            AND place IS NOT NULL AS is_reversed_elsewhere
    FROM figure
    WINDOW
        same_round AS (PARTITION BY figures, round),
        same_size AS (PARTITION BY figures, round, abs(dollars)),
        same_turn AS (PARTITION BY figures, adjustment, turn),
        same_entry AS (PARTITION BY figures, adjustment, dollars, place, unnumbered_turn, unnumbered_day)
),

claim AS (
    SELECT
        figures,
        bool_and(may_be_total) AS holds_totals,
        min(turn) < max(turn) AS has_versions,
        min(nullif(dollars, 0)) = max(nullif(dollars, 0)) AS has_one_amount
    FROM spread
    GROUP BY figures
),

judged AS (
    SELECT
        *,
        row_number() OVER (same_billing ORDER BY is_blank, service_date, place, tie_break) > 1 AS is_repeat,
        count(*) OVER same_billing > 1 AND NOT reverses AND (has_versions OR has_one_amount) AS looks_like_a_total
    FROM spread
    JOIN claim USING (figures)
    WINDOW same_billing AS (
        PARTITION BY figures, adjustment, dollars, round, unnumbered_turn, unnumbered_day,
            if(place IS NULL, coalesce(copy // reversed_lines, 0), copy)
    )
)

SELECT
    id,
    bool_or(NOT is_paid AND holds_totals AND is_repeat) AS repeats_amount,
    bool_or(is_paid AND holds_totals AND is_repeat) AS repeats_paid,
    bool_or(NOT is_paid AND if(holds_totals, is_reversed_elsewhere, looks_like_a_total)) AS is_unsettled_total
FROM judged
GROUP BY id
