WITH reach AS (
    SELECT segment, bool_or(medical_bits <> 0) AS medical, bool_or(drug_bits <> 0) AS drug FROM member_segment GROUP BY ALL
),

served AS (
    SELECT segment, false AS drug FROM reach WHERE medical
    UNION ALL
    SELECT segment, true FROM reach WHERE reach.drug
),

-- Claims that nobody's coverage reaches still make a segment-year, so that they are seen.
from_lines AS (
    SELECT
        coalesce(segment, getvariable('segment'), if(drug, 'part_d', 'ma')) AS segment,
        thinnest_month, blank_share, unmatched_share
    FROM benefit_total
    LEFT JOIN served USING (drug)
),

-- A named segment's claims often come in a file of their own, which can end early while the benefit looks whole.
named AS (SELECT member_id, named AS segment, medical, drug FROM coverage WHERE named IS NOT NULL AND summary_months IS NULL),

named_rate AS (
    SELECT segment, coalesce(lines, 0) / members AS per_member
    FROM (
        SELECT segment, month, count(*) AS members
        FROM named, range(1, 13) AS months (month)
        WHERE (1 << (month - 1)) & (medical | drug) <> 0
        GROUP BY ALL
    )
    LEFT JOIN (
        SELECT segment, month, sum(lines) AS lines
        FROM member_month
        JOIN named USING (member_id)
        WHERE (1 << (month::INTEGER - 1)) & if(member_month.drug, named.drug, medical) <> 0
        GROUP BY ALL
    ) USING (segment, month)
    WHERE segment IN (SELECT segment FROM served)
),

from_own_lines AS (
    SELECT segment, if(min(per_member) <= 0, 0, min(per_member) / median(per_member)) AS thinnest_month
    FROM named_rate
    GROUP BY segment
),

-- DE-SynPUF's two segments are one benefit, and share its uncovered dollars.
from_summaries AS (
    SELECT
        segment,
        rows * (outcome = 'impossible months or weight')::INTEGER AS impossible_rows,
        coalesce(abs(
            sum(dollars) FILTER (outcome IN ('no coverage', 'impossible months or weight')) OVER benefit
            / nullif(sum(dollars) OVER benefit, 0)
        ), 0) AS unmatched_share
    FROM summary_total
    WHERE outcome <> 'in an HMO'
    WINDOW benefit AS (PARTITION BY layout, if(layout = 'member_year', segment, ''))
),

other_member AS (
    SELECT segment, member_id FROM member_segment
    UNION ALL
    SELECT coalesce(getvariable('segment'), if(esrd, 'ma_esrd', 'ma')), member_id FROM beneficiary WHERE NOT in_hmo
),

conflict AS (
    SELECT segment, member_id FROM repeated_summary GROUP BY ALL HAVING count(*) > 1
    UNION
    SELECT coalesce(getvariable('segment'), if(bool_and(esrd), 'ma_esrd', 'ma')), member_id
    FROM beneficiary GROUP BY member_id HAVING count(*) > 1
    UNION
    SELECT segment, member_id
    FROM (FROM other_member UNION ALL SELECT DISTINCT segment, member_id FROM keyed_summary)
    WHERE getvariable('several_sources')
    GROUP BY ALL
    HAVING count(*) > 1
),

lookalike AS (
    SELECT segment FROM repeated_summary GROUP BY segment, ltrim(member_id, '0') HAVING count(DISTINCT member_id) > 1
),

facts AS (
    FROM from_lines
    UNION ALL BY NAME FROM from_own_lines
    UNION ALL BY NAME FROM from_summaries
    UNION ALL BY NAME SELECT segment, 1 AS conflicts FROM conflict
    UNION ALL BY NAME SELECT segment, 1 AS lookalikes FROM lookalike
    UNION ALL BY NAME
    SELECT 'ma' AS segment, unmatched_share FROM from_summaries
    WHERE getvariable('esrd_in_ma') AND segment = 'ma_esrd' AND EXISTS (FROM beneficiary)
)

SELECT
    segment,
    min(thinnest_month) AS thinnest_month,
    max(blank_share) AS blank_share,
    coalesce(max(unmatched_share), 0) AS unmatched_share,
    count(conflicts) AS conflicting_members,
    count(lookalikes) AS lookalike_ids,
    coalesce(sum(impossible_rows), 0) AS impossible_rows
FROM facts
GROUP BY segment
