-- A row for each member and named segment. Months are bits, January the lowest, so overlapping spans earn them once.
WITH span AS (
    SELECT
        member_id,
        coalesce(segment, getvariable('segment')) AS named,
        start_date, medical, drug, esrd,
        (1 << month(least(coalesce(end_date, getvariable('last_day')), getvariable('last_day')))::INTEGER)
            - (1 << (month(greatest(start_date, getvariable('first_day')))::INTEGER - 1)) AS months
    FROM staged_eligibility
    WHERE start_date <= getvariable('last_day')
        AND (end_date IS NULL OR end_date >= greatest(start_date, getvariable('first_day')))
),

merged AS MATERIALIZED (
    SELECT
        member_id,
        named,
        bit_or(if(medical, months, 0)) AS medical,
        bit_or(if(drug, months, 0)) AS drug,
        bit_or(if(span.medical AND esrd, months, 0)) AS medical_esrd,
        bit_or(if(span.drug AND esrd, months, 0)) AS drug_esrd
    FROM span
    GROUP BY member_id, named
),

-- A month in two segments goes to the one whose span began last, so that its claims count once.
contested AS (
    SELECT
        member_id, named, is_drug, month_bit,
        first_value(named) OVER (
            PARTITION BY member_id, is_drug, month_bit ORDER BY named IS NULL, start_date DESC, named DESC
        ) AS winner
    FROM span, (VALUES (false), (true)) AS benefit (is_drug), (SELECT 1 << range::INTEGER FROM range(12)) AS t (month_bit)
    WHERE member_id IN (SELECT member_id FROM merged GROUP BY member_id HAVING count(*) > 1)
        AND if(is_drug, drug, medical) AND months & month_bit <> 0
),

taken AS (
    SELECT member_id, named, bit_or(month_bit) FILTER (NOT is_drug) AS medical, bit_or(month_bit) FILTER (is_drug) AS drug
    FROM contested
    WHERE named IS DISTINCT FROM winner
    GROUP BY member_id, named
)

SELECT
    merged.member_id,
    merged.named,
    merged.medical & ~coalesce(taken.medical, 0) AS medical,
    merged.drug & ~coalesce(taken.drug, 0) AS drug,
    medical_esrd & ~coalesce(taken.medical, 0) AS medical_esrd,
    drug_esrd & ~coalesce(taken.drug, 0) AS drug_esrd,
    taken.member_id IS NOT NULL AS overlaps_another,
    NULL::DOUBLE AS summary_months
FROM merged
LEFT JOIN taken ON merged.member_id = taken.member_id AND merged.named IS NOT DISTINCT FROM taken.named
UNION ALL
-- A DE-SynPUF summary says how many months had drug coverage, but not which.
SELECT member_id, getvariable('segment'), 0, 4095, 0, if(bool_or(esrd), 4095, 0), false, max(drug_months)
FROM beneficiary
WHERE drug_months > 0 AND drug_months <= 12
GROUP BY member_id
