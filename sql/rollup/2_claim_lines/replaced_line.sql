-- One row is an entry of an adjusted line, and whether the rule "replace" would drop it. Reads timed_line.
--
-- The last adjustment replaces the earlier entries of its line. A reversal is matched by its amount, and stands only
-- if it reverses an entry that stands.
WITH reversal AS MATERIALIZED (
    SELECT
        id,
        bool_or(is_current) OVER same_amount AS amount_stands,
        bool_or(is_earlier) OVER same_amount AS amount_replaced,
        CASE side
            WHEN 1 THEN amount_stands OR NOT amount_replaced
            WHEN 0 THEN amount_stands AND NOT amount_replaced
        END AS reversal_stands,
        -- One amount both stands and was replaced. A lone reversal could be of either; so could one in the adjustment's
        -- own version that was paid later, or that is one too many for the replaced entries.
        amount_stands AND amount_replaced AND (
            ((side > 0 OR NOT is_dated) AND count_if(reverses) OVER same_amount = 1)
            OR (side = 0 AND paid_date > max(paid_date) FILTER (is_current) OVER same_amount)
            OR (side = 0 AND count_if(reverses AND side <= 0) OVER same_amount > count_if(is_earlier) OVER same_amount)
        ) AS reverses_either
    FROM timed_line
    WHERE has_reversal
    WINDOW same_amount AS (PARTITION BY line_key, refill, abs(amount))
    QUALIFY reverses
),

entry AS NOT MATERIALIZED (
    SELECT *, adjusts AND is_current AS replaces
    FROM timed_line
    LEFT JOIN reversal USING (id)
),

history AS (
    SELECT
        line_key, refill,
        bool_or(reversal_stands) IS true AS is_reversed,
        count_if(is_original) AS originals,
        count_if(replaces) AS replacements,
        min(tie_break) FILTER (replaces) AS first_replacement,
        (min(amount) FILTER (replaces) < max(amount) FILTER (replaces)) IS true
            OR min(turn) FILTER (replaces) < max(turn) FILTER (replaces) AS compete,
        bool_or(reverses_either) AS may_reverse_either,
        -- Of two originals that no date puts in order, one may have been billed after the adjustment.
        bool_or(is_original AND side = 0) AND min(amount) FILTER (is_original) < max(amount) FILTER (is_original)
            AS may_be_rebilled,
        -- An original after an adjustment that was never reversed may be only a late copy.
        bool_or(is_original AND side > 0) AND NOT is_reversed AS may_be_a_late_copy
    FROM entry
    GROUP BY line_key, refill
)

SELECT
    id,
    reversal_stands IS NOT true AND (
        NOT is_current
        -- A copy of the adjustment, which passed for a rebill because the original was reversed.
        OR (replaces AND tie_break IS DISTINCT FROM first_replacement AND has_number
            AND NOT (holds_totals OR compete OR is_reversed))
    ) AS is_replaced,
    NOT has_reversal AS is_on_unreversed_line,
    replaces AND compete AS competes,
    replaces AND (
        may_reverse_either OR may_be_a_late_copy OR paid_may_be_wrong
        OR (may_be_rebilled AND has_number AND NOT holds_totals)
        -- One adjustment without a line number may be meant for one of several lines.
        OR (NOT has_number AND NOT count_once AND replacements = 1 AND originals > 1)
        -- Its date of service is none of the refills', or its line is new and may hold the claim's new total.
        OR ((has_refills OR count_once) AND originals = 0)
    ) IS true AS is_uncertain
FROM entry
JOIN history USING (line_key, refill)
