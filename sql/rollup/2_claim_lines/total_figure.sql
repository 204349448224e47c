-- One row is the amount, or the paid amount, on a line of a claim that may repeat its total. Reads distinct_line.
--
-- One claim's amounts share `figures`, and so do its paid amounts. A claim is billed in rounds: whatever comes after a
-- reversal begins a new one, and may number its lines anew. Without line numbers, each version is a round.
WITH candidate AS (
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

in_rounds AS (
    SELECT
        *,
        CASE
            WHEN place IS NULL THEN turn
            WHEN reverses THEN max(turn) FILTER (NOT reverses) OVER earlier
            ELSE max(turn) FILTER (reverses) OVER so_far
        END AS round
    FROM candidate
    WINDOW
        so_far AS (PARTITION BY bill ORDER BY turn),
        earlier AS (PARTITION BY bill ORDER BY turn RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)

SELECT
    * EXCLUDE (bill, amount, paid),
    2 * bill + is_paid::INTEGER AS figures,
    amount IS NULL AS is_blank
FROM (SELECT *, unnest([false, true]) AS is_paid, unnest([amount, paid]) AS dollars FROM in_rounds)
WHERE dollars IS NOT NULL
