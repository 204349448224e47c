-- One row is a claim whose standing billings must be compared with each other, and why. Reads version.
--
-- Where they all have the same line numbers, member and date, each billing is compared whole, as if it were one line.
-- Only the other claims' lines are read again. once_adjusted_lines is given for the commonest history, an original
-- and one later adjustment with plain line numbers. It has a bit for each line of that adjustment.
WITH shared_key AS (SELECT claim_key FROM version GROUP BY claim_key HAVING min(claim) < max(claim)),

-- Most claims have one standing billing and nothing to compare it with, so they are left out before the grouping.
standing AS (
    FROM version
    WHERE outcome IS NULL AND (
        NOT stands_alone OR bit_count(line_bits) < lines OR may_hide_a_total
        OR (adjustment = 'adjustment' AND rule IN ('add', 'replace')) OR claim_key IN (FROM shared_key)
    )
),

alike AS (
    SELECT
        claim, claim_key, rule, adjustment,
        count(*) AS billings,
        sum(lines) AS lines,
        sum(lines) > bit_count(bit_or(line_bits)) AS may_repeat_a_line,
        bool_or(numbering = 'none') AS has_unnumbered,
        bool_or(numbering <> 'none') AS has_numbered,
        bit_or(line_bits) AS any_lines,
        bit_and(if(numbering = 'plain' AND bit_count(line_bits) = lines, line_bits, 0)) AS common_lines,
        min(if(is_dated, turn, NULL)) AS first_turn,
        -- Two billings of one day that differ may still share some duplicate lines.
        count(*) = 1 OR min(line_checksum) = max(line_checksum)
            OR (rule <> 'replace' AND count(*) = 2 AND min(paid_date) < max(paid_date)) AS are_copies_or_apart,
        bool_or(
            changes_service OR NOT has_id OR (count_once AND lines > 1) OR (amount < 0 AND adjustment = 'original')
            OR (rule = 'replace' AND adjustment = 'reversal')
        ) IS true AS goes_by_line,
        bool_or(count_once) AS count_once,
        bool_or(may_hide_a_total) AS may_hide_a_total,
        bool_and(may_hold_totals) AND (
            (count(each_amount) = count(amount) AND min(each_amount) = max(each_amount))
            OR (count(each_paid) = count(*) AND min(each_paid) = max(each_paid))
        ) IS true AS has_one_amount
    FROM standing
    -- Originals are compared whenever they were paid; an adjustment or reversal only with those of its own day.
    GROUP BY claim, claim_key, rule, adjustment, if(adjustment = 'original', NULL, paid_date)
),

-- Ids that differ only by leading zeros. Unlike shared_key, this asks that both claims have a standing billing.
respelt AS (SELECT claim_key, true AS is_respelt FROM alike GROUP BY claim_key HAVING min(claim) < max(claim))

SELECT
    claim,
    bool_or(may_repeat_a_line OR is_respelt IS true) OR (bool_or(has_unnumbered) AND bool_or(has_numbered))
        AS may_repeat,
    bool_or(adjustment = 'adjustment' AND rule IN ('add', 'replace')) AS is_adjusted,
    (bool_or(count_once) OR bool_and(has_one_amount)) AND sum(lines) > count(*)
        AND (sum(billings) > 1 OR may_repeat OR is_adjusted OR bool_or(may_hide_a_total)) AS may_repeat_a_total,
    NOT bool_or(goes_by_line OR is_respelt IS true) AS is_one_service,
    is_one_service AND bit_or(any_lines) = bit_and(common_lines) AND bool_and(are_copies_or_apart IS true)
        AS compared_whole,
    CASE
        WHEN is_adjusted AND is_one_service AND sum(billings) = 2
            AND bool_and(any_lines = common_lines AND NOT count_once)
            AND min(first_turn) FILTER (adjustment = 'original') < min(first_turn) FILTER (adjustment = 'adjustment')
        THEN bit_or(any_lines) FILTER (adjustment = 'adjustment')
    END AS once_adjusted_lines
FROM alike
LEFT JOIN respelt USING (claim_key)
GROUP BY claim
HAVING may_repeat OR is_adjusted OR may_repeat_a_total
