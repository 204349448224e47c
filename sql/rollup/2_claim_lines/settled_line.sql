-- One row is a line, or a billing's lines together, with its outcome: blank if it counts. Every staged line of the
-- years being settled is here once. Reads billing, history_key, version, examined_claim and judged_line.
--
-- Where a claim's total repeats on its lines and is to count once, lines, amount and paid are without the repeats.
-- repeated_dollars is what went with the dropped_lines or, where there are none, what may be such repeats.
WITH every_line AS (
    -- A claim with no history.
    SELECT
        layout, file, drug, claim_key, has_id, member_id, service_date, paid_date, study_bits, overpaid, count_once,
        lines, amount, paid, each_amount, each_paid,
        set_aside AS outcome,
        amount IS NOT NULL AS claim_has_amount,
        may_hold_totals AS is_whole_claim,
        false AS repeats_amount,
        false AS repeats_paid
    FROM billing
    WHERE NOT (may_have_history AND claim_key IN (FROM history_key))
    UNION ALL
    -- A version that needed no comparing.
    SELECT
        layout, file, drug, claim_key, has_id, member_id, service_date, paid_date, study_bits, overpaid, count_once,
        lines, amount, paid, each_amount, each_paid, outcome, claim_has_amount,
        may_hold_totals AND stands_alone, false, false
    FROM version
    WHERE outcome IS NOT NULL OR claim NOT IN (SELECT claim FROM examined_claim)
    UNION ALL
    SELECT
        layout, file, drug, claim_key, has_id, member_id, service_date, paid_date, study_bits, overpaid, count_once,
        lines, amount, paid, each_amount, each_paid, outcome, claim_has_amount,
        may_hold_totals AND may_repeat_a_total, repeats_amount IS true, repeats_paid IS true
    FROM judged_line
),

-- *_once is what would be left without the repeats, or blank where nothing repeats.
repeats AS (
    SELECT
        *,
        count_once AND outcome IS NULL AS drops_repeats,
        CASE WHEN repeats_amount THEN 0 WHEN is_whole_claim AND lines > 1 THEN each_amount END AS amount_once,
        CASE WHEN repeats_paid THEN 0 WHEN is_whole_claim AND lines > 1 THEN each_paid END AS paid_once
    FROM every_line
    WHERE service_date BETWEEN make_date(getvariable('from_year'), 1, 1) AND make_date(getvariable('to_year'), 12, 31)
)

-- The types are narrow because this table has millions of rows.
SELECT
    layout, drug, member_id, service_date, paid_date, study_bits, overpaid, claim_has_amount,
    file::INTEGER AS file,
    if(has_id, claim_key, NULL) AS claim_key,
    outcome::ENUM(
        'denied', 'pending', 'not in the newest snapshot', 'replaced or voided', 'replaced by an adjustment',
        'repeated line'
    ) AS outcome,
    if(drops_repeats AND amount_once IS NOT NULL, if(repeats_amount, 1, lines - 1), 0)::INTEGER AS dropped_lines,
    (lines - dropped_lines)::INTEGER AS lines,
    if(drops_repeats, coalesce(amount_once, amount), amount) AS amount,
    if(drops_repeats, coalesce(paid_once, paid), paid) AS paid,
    CASE
        WHEN amount_once IS NULL AND paid_once IS NULL THEN NULL  -- spares most rows a subtraction in 128 bits
        WHEN count_once THEN (amount - amount_once)::DECIMAL(18, 6)
        ELSE greatest(abs(amount - amount_once), abs(paid - paid_once))::DECIMAL(18, 6)
    END AS repeated_dollars
FROM repeats
