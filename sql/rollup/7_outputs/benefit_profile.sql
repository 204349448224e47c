-- One row is a benefit that has claims or covered members in the year, with all that its checks look at.
-- Reads benefit_total, claim_doubt, file_overlap, snapshot_month, enrollment and member_cost.
WITH snapshots AS (
    SELECT
        drug,
        min(share_of_fullest) AS snapshot_share,
        sum(newer_dollars) AS newer_snapshot_dollars,
        count(*) FILTER (cannot_be_ordered) AS undated_snapshot_months
    FROM snapshot_month
    WHERE year(month) = getvariable('year')
    GROUP BY drug
),

-- Ids that are only the same without their leading zeros: in claims against enrollment, or within enrollment.
lost_zeros AS (
    SELECT drug, count(DISTINCT unenrolled_id) AS ids
    FROM member_cost
    WHERE unenrolled_id IS NOT NULL AND ltrim(unenrolled_id, '0') IN (SELECT ltrim(member_id, '0') FROM enrollment)
    GROUP BY drug
),

lookalikes AS (
    SELECT count(DISTINCT member_id) AS ids
    FROM enrollment
    WHERE member_id LIKE '0%' AND ltrim(member_id, '0') IN (SELECT member_id FROM enrollment)
),

covered AS (
    SELECT
        unnest([false, true]) AS drug,
        unnest([count(*) FILTER (medical_months_bits <> 0), count(*) FILTER (drug_months_bits <> 0)])
            AS covered_members,
        count(*) FILTER (overlaps_another) AS members_in_two_segments
    FROM enrollment
)

SELECT
    if(drug, 'drug', 'medical') AS benefit,
    coalesce(lines_read, 0) AS lines_read,
    coalesce(counted_lines, 0) AS lines,
    covered_members, members_in_two_segments,
    dollars, unmatched_dollars, paid_above_allowed_lines,
    blank_lines, blank_but_paid_lines, blank_paid_dollars, blank_paid_share,
    snapshot_share, newer_snapshot_dollars, undated_snapshot_months,
    dollars - coalesce(dropped_by_replace, 0) AS dollars_under_replace,
    dollars - coalesce(dropped_by_replace_claim, 0) AS dollars_under_replace_claim,
    coalesce(COLUMNS([
        'conflicting_dollars', 'doubtful_dollars', 'repeated_total_dollars', 'unsettled_total_dollars',
        'unplaced_dollars', 'replacement_dollars', 'difference_dollars', 'restated_dollars',
        'unordered_adjustments', 'twin_share'
    ]), 0) AS "\0",
    coalesce(lost_zeros.ids, 0) + lookalikes.ids AS lost_zero_ids
FROM covered
LEFT JOIN benefit_total USING (drug)
LEFT JOIN (FROM claim_doubt WHERE year = getvariable('year')) USING (drug)
LEFT JOIN file_overlap USING (drug)
LEFT JOIN snapshots USING (drug)
LEFT JOIN lost_zeros USING (drug)
CROSS JOIN lookalikes
WHERE lines_read IS NOT NULL OR covered_members > 0
