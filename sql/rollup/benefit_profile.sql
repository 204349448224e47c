WITH doubts AS (
    SELECT
        drug,
        sum(abs(amount) * counted::INTEGER) FILTER (conflicting) AS conflicting_dollars,
        sum(abs(amount) * doubtful::INTEGER) AS doubtful_dollars,
        sum(greatest(abs(amount) * repeated_amounts::INTEGER, abs(paid) * repeated_payments::INTEGER))
            FILTER (NOT count_once) AS repeated_total_dollars,
        sum(amount * (standing - repeated_amounts)::INTEGER) FILTER (total_left_twice) AS unsettled_total_dollars,
        count(*) FILTER (unordered) AS unordered_adjustments,
        sum(abs(amount) * standing::INTEGER) FILTER (unplaced) AS unplaced_dollars
    FROM settled_line
    GROUP BY drug
),

nameless_adjustments AS (
    SELECT drug, sum(abs(amount)) AS nameless_dollars
    FROM scoped_line
    WHERE getvariable('adjustments_replace') AND adjustment = 'adjustment' AND claim_id IS NULL
        AND service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
    GROUP BY drug
),

-- Ids that are only the same without their leading zeros: in claims against coverage, or within coverage.
padded AS (SELECT DISTINCT member_id FROM coverage WHERE member_id LIKE '0%'),

lost_zeros AS (
    SELECT drug, count(DISTINCT stranger) AS ids
    FROM member_cost
    WHERE stranger IS NOT NULL AND ltrim(stranger, '0') IN (SELECT ltrim(member_id, '0') FROM coverage)
    GROUP BY drug
),

lookalikes AS (
    SELECT count(*) AS ids FROM padded WHERE ltrim(member_id, '0') IN (SELECT member_id FROM coverage)
),

covered AS (
    SELECT
        benefit.drug,
        count(member_id) FILTER (if(benefit.drug, coverage.drug, medical) <> 0) AS covered_members,
        count(member_id) FILTER (overlaps_another) AS members_in_two_segments
    FROM (VALUES (false), (true)) AS benefit (drug)
    LEFT JOIN coverage ON true
    GROUP BY benefit.drug
)

SELECT
    if(drug, 'drug', 'medical') AS benefit,
    coalesce(lines, 0) AS lines,
    covered_members, members_in_two_segments,
    dollars, unmatched_dollars, blank_lines, blank_but_paid_lines, paid_above_allowed_lines,
    coalesce(conflicting_dollars, 0) AS conflicting_dollars,
    coalesce(doubtful_dollars, 0) AS doubtful_dollars,
    coalesce(repeated_total_dollars, 0) AS repeated_total_dollars,
    coalesce(abs(unsettled_total_dollars), 0) AS unsettled_total_dollars,
    coalesce(unordered_adjustments, 0) AS unordered_adjustments,
    coalesce(unplaced_dollars, 0) + coalesce(nameless_dollars, 0) AS unplaced_dollars,
    coalesce(twin_share, 0) AS twin_share,
    coalesce(lost_zeros.ids, 0) + lookalikes.ids AS lost_zero_ids
FROM covered
LEFT JOIN benefit_total USING (drug)
LEFT JOIN doubts USING (drug)
LEFT JOIN nameless_adjustments USING (drug)
LEFT JOIN twin_line USING (drug)
LEFT JOIN lost_zeros USING (drug)
CROSS JOIN lookalikes
WHERE lines IS NOT NULL OR covered_members > 0
