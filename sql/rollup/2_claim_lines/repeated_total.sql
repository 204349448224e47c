-- One row is a line of a claim that may repeat its total, and whether the line's amount or paid amount is such a
-- repeat. Reads distinct_line.
--
-- A claim holds totals if every amount on any of its lines is also on its first line. Without line numbers, it does if
-- each of its versions has a single amount. A total then counts on one line only, the first by date of service.
WITH figure AS (
    SELECT
        id, tie_break, turn, line, adjustment, service_date,
        (claim, member_id, count_once, measure) AS figures,
        measure, dollars,
        lpad(line, 20, '0') AS place,
        amount IS NULL AS is_blank,
        if(line IS NULL, paid_date, NULL) AS unnumbered_version
    FROM (
        SELECT *, unnest(['amount', 'paid']) AS measure, unnest([amount, paid]) AS dollars
        FROM distinct_line
        WHERE may_repeat_a_total AND may_hold_totals AND NOT compared_whole
    )
    WHERE dollars IS NOT NULL
),

spread AS (
    SELECT
        *,
        coalesce(
            min(place) OVER same_size = min(place) OVER (PARTITION BY figures),
            min(dollars) OVER same_turn = max(dollars) OVER same_turn
        ) AS may_be_total,
        -- Without line numbers, a reversal of the same amount shows how many lines one billing has.
        nullif(count(*) FILTER (adjustment = 'reversal') OVER same_size, 0) AS reversed_lines,
        row_number() OVER (PARTITION BY figures, adjustment, dollars, line, unnumbered_version ORDER BY turn, tie_break)
            - 1 AS copy,
        dollars <> 0 AND reversed_lines IS NULL
            AND min(nullif(dollars, 0)) OVER same_turn = max(nullif(dollars, 0)) OVER same_turn AS alone_in_its_version
    FROM figure
    WINDOW same_size AS (PARTITION BY figures, abs(dollars)), same_turn AS (PARTITION BY figures, adjustment, turn)
),

judged AS (
    SELECT
        *,
        bool_and(may_be_total) OVER (PARTITION BY figures) AS holds_totals,
        row_number() OVER (same_billing ORDER BY is_blank, service_date, place, tie_break) > 1 AS is_repeat,
        count(*) OVER same_billing > 1 AS is_on_several_lines
    FROM spread
    WINDOW same_billing AS (
        PARTITION BY figures, adjustment, dollars, unnumbered_version,
            if(line IS NULL, coalesce(copy // reversed_lines, 0), copy)
    )
)

SELECT
    id,
    bool_or(measure = 'amount' AND holds_totals AND is_repeat) AS repeats_amount,
    bool_or(measure = 'paid' AND holds_totals AND is_repeat) AS repeats_paid,
    bool_or(measure = 'amount' AND NOT holds_totals AND alone_in_its_version AND is_on_several_lines) AS may_be_a_total
FROM judged
GROUP BY id
