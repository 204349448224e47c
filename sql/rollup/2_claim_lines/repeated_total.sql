-- One row is a line of a claim that may repeat its total, and whether the line's amount or paid amount is such a
-- repeat. Reads total_figure.
--
-- A claim holds totals if each of its amounts is on its first line, or on the first line of the round that brought that
-- amount. Without line numbers, it does if each of its versions has a single amount. A total then counts once in a
-- round, on the first line by date of service.
WITH placed AS (
    SELECT
        *,
        place = min(place) OVER same_claim OR (
            NOT reverses AND turn = min(turn) OVER same_size
            AND place = min(place) FILTER (NOT reverses) OVER (PARTITION BY figures, round)
        ) AS is_on_first_line,
        min(turn) OVER same_claim < max(turn) OVER same_claim AS has_versions,
        min(nullif(dollars, 0)) OVER same_claim = max(nullif(dollars, 0)) OVER same_claim AS has_one_amount,
        -- Nothing shows whether such a reversal came before or after the other entries of its amount and day.
        version IS NULL AND paid_date IS NOT DISTINCT FROM min(paid_date) OVER same_size AS is_unordered,
        if(place IS NULL, paid_date, NULL) AS unnumbered_day
    FROM total_figure
    WINDOW same_claim AS (PARTITION BY figures), same_size AS (PARTITION BY figures, abs(dollars))
),

compared AS (
    SELECT
        *,
        CASE
            WHEN count(place) OVER same_size > 0 THEN bool_or(is_on_first_line) OVER same_size
            ELSE min(dollars) OVER same_turn = max(dollars) OVER same_turn
        END AS may_be_total,
        -- Without line numbers, a reversal of the same amount shows how many lines one billing has.
        CASE WHEN is_unordered THEN nullif(count_if(reverses AND is_unordered) OVER same_size, 0) END AS reversed_lines,
        is_unordered AND adjustment = 'original'
            AND place > max(place) FILTER (reverses AND is_unordered) OVER same_size AS may_be_a_rebill,
        row_number() OVER (same_entry ORDER BY turn, tie_break) - 1 AS copy
    FROM placed
    WINDOW
        same_size AS (PARTITION BY figures, abs(dollars)),
        same_turn AS (PARTITION BY figures, adjustment, turn),
        same_entry AS (PARTITION BY figures, adjustment, dollars, round, unnumbered_day, place)
),

judged AS (
    SELECT
        *,
        figures NOT IN (SELECT figures FROM compared WHERE NOT may_be_total) AS holds_totals,
        row_number() OVER (same_billing ORDER BY is_blank, service_date, place, tie_break) > 1 AS is_repeat,
        count(*) OVER same_billing > 1 AND dollars <> 0 AND NOT reverses AND (has_versions OR has_one_amount)
            AS looks_like_a_total
    FROM compared
    WINDOW same_billing AS (
        PARTITION BY figures, adjustment, dollars, round, unnumbered_day,
            if(place IS NULL, coalesce(copy // reversed_lines, 0), copy)
    )
)

SELECT
    id,
    bool_or(NOT is_paid AND holds_totals AND is_repeat) AS repeats_amount,
    bool_or(is_paid AND holds_totals AND is_repeat) AS repeats_paid,
    bool_or(NOT is_paid AND if(holds_totals, may_be_a_rebill, looks_like_a_total)) AS is_unsettled_total
FROM judged
GROUP BY id
