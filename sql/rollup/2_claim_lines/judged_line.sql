-- One row is an examined line, with what the last three stages made of it. An adjustment that is its claim's only one
-- simply replaces the original's lines of the same numbers.
-- Reads examined_line, duplicate, repeated_total and replaced_line.
WITH judged AS (
    SELECT
        examined_line.*,
        is_duplicate, may_be_duplicate, repeats_amount, repeats_paid, is_unsettled_total, competes, is_uncertain,
        CASE
            WHEN once_adjusted_lines IS NULL THEN false
            WHEN compared_whole THEN true
            ELSE (once_adjusted_lines >> line::BIGINT) & 1 = 1
        END AS is_adjusted_once,
        is_adjusted_once OR replaced_line.is_on_unreversed_line IS true AS is_on_unreversed_line,
        (is_adjusted_once AND adjustment = 'original') OR replaced_line.is_replaced IS true AS is_replaced
    FROM examined_line
    LEFT JOIN duplicate USING (id)
    LEFT JOIN repeated_total USING (id)
    LEFT JOIN replaced_line USING (id)
)

SELECT
    *,
    CASE
        WHEN is_duplicate THEN 'repeated line'
        WHEN is_replaced AND rule = 'replace' THEN 'replaced by an adjustment'
    END AS outcome,
    if(count_once AND repeats_amount, 0, amount) AS counted
FROM judged
