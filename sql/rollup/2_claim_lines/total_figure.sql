-- One row is the amount, or the paid amount, on a line of a claim that may repeat its total. Reads distinct_line.
--
-- One claim's amounts share `figures`, and so do its paid amounts. A claim that is reversed on every line, and then
-- billed again on further line numbers, begins a new round.
WITH candidate AS MATERIALIZED (
    -- As whole numbers, which are quicker to put in order than the ids.
    SELECT
        id, turn, adjustment, service_date, paid_date, version, amount, paid,
        dense_rank() OVER (ORDER BY claim, member_id, count_once) AS bill,
        row_number() OVER (ORDER BY tie_break) AS tie_break,
        if(line IS NULL, NULL, dense_rank() OVER (ORDER BY lpad(line, 20, '0'), line)) AS place,
        adjustment = 'reversal' AS reverses
    FROM distinct_line
    WHERE may_repeat_a_total AND may_hold_totals AND NOT compared_whole
),

line AS (
    SELECT
        bill, place,
        count_if(reverses) >= count_if(NOT reverses) AS is_reversed,
        min(turn) AS first_turn,
        max(turn) FILTER (NOT reverses) AS last_billed,
        max(turn) AS last_turn
    FROM candidate
    WHERE place IS NOT NULL AND bill IN (SELECT bill FROM candidate WHERE reverses)
    GROUP BY bill, place
),

new_beginning AS (
    SELECT bill, place
    FROM line
    WINDOW above AS (PARTITION BY bill ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    QUALIFY bool_and(is_reversed) OVER above
        AND max(last_billed) OVER above < first_turn AND max(last_turn) OVER above <= first_turn
),

in_rounds AS (
    SELECT candidate.*, new_beginning.place AS round
    FROM candidate
    ASOF LEFT JOIN new_beginning ON new_beginning.bill = candidate.bill AND new_beginning.place <= candidate.place
)

SELECT
    * EXCLUDE (bill, amount, paid),
    2 * bill + is_paid::INTEGER AS figures,
    amount IS NULL AS is_blank
FROM (SELECT *, unnest([false, true]) AS is_paid, unnest([amount, paid]) AS dollars FROM in_rounds)
WHERE dollars IS NOT NULL
