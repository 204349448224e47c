-- One row is a billing: adjacent lines of a file that agree in all but their line numbers and amounts, which is
-- usually one version of one claim. Reads staged_billing, snapshot_month and claim_link.
--
-- claim_key is a hash that only brings together what may be one claim; the real ids decide. A denied billing can be
-- a version of its claim; one set aside for another reason cannot. has_* and all_have_ids only spare some reading.
WITH dated AS (
    SELECT
        -- Dates such as 1900-01-01 and 9999-12-31 are placeholders.
        * REPLACE (CASE WHEN paid_date BETWEEN DATE '1902-01-01' AND DATE '2098-12-31' THEN paid_date END AS paid_date),
        CASE WHEN getvariable('has_snapshots') AND rule = 'snapshot' THEN date_trunc('month', service_date)::DATE END
            AS month_in_snapshot,
        if(getvariable('has_links'), claim_id, NULL) AS id_to_link,
        if(getvariable('use_paid'), paid, allowed) AS amount,
        if(getvariable('use_paid'), each_paid, each_allowed) AS each_amount
    FROM staged_billing
)

SELECT
    id, layout, file, file_checksum, first_row, as_of, rule, dated.drug, dated.claim_id, member_id, service_date,
    paid_date, version, adjustment, study_bits, numbering, line_bits, line_checksum, lines, allowed, paid, amount,
    each_amount, each_paid, overpaid, first_id, steps,
    getvariable('all_have_ids') OR id_hash IS NOT NULL AS has_id,
    has_id AND claim_level IS NOT false AS may_hold_totals,
    may_hold_totals AND coalesce(claim_level, count_claim_total_once) AS count_once,
    count_once AND repeats_beside_zeros AS may_hide_a_total,
    CASE
        WHEN month IS NOT NULL AND coalesce(as_of, file_as_of) IS DISTINCT FROM chosen THEN 'not in the newest snapshot'
        ELSE status
    END AS set_aside,
    CASE
        WHEN getvariable('has_links') AND first_id IS NOT NULL THEN hash(ltrim(first_id, '0'))
        WHEN has_id THEN id_hash
        WHEN getvariable('several_files') OR adjustment IS NOT NULL THEN hash(member_id, service_date, amount)
    END AS claim_key,
    claim_key IS NOT NULL AND coalesce(set_aside, 'denied') = 'denied' AS may_have_history
FROM dated
LEFT JOIN snapshot_month ON snapshot_month.drug = dated.drug AND month = month_in_snapshot
LEFT JOIN claim_link ON claim_link.drug = dated.drug AND claim_link.claim_id = id_to_link
