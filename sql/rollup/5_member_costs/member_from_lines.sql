-- One row is a member-year in one segment, built from claims.
-- Reads member_segment, member_cost, large_month, costed_month and benefit_total.
WITH cost AS (
    SELECT enrollment_row, segment, sum(amount) AS amount, sum(paid) AS paid
    FROM member_segment
    JOIN member_cost USING (enrollment_row)
    WHERE month_bit & if(drug, drug_bits, medical_bits) <> 0
    GROUP BY ALL
),

premium AS (
    SELECT enrollment_row, member_segment.segment, sum(premium) AS premium
    FROM member_segment
    JOIN costed_month USING (member_id)
    WHERE outcome IS NULL AND year(month) = getvariable('year')
        AND (1 << (month(month)::INTEGER - 1)) & if(drug, drug_bits, medical_bits) <> 0
    GROUP BY ALL
),

by_month AS (
    SELECT enrollment_row, segment, month_bit, sum(amount) AS amount, sum(paid) AS paid
    FROM member_segment
    JOIN large_month USING (enrollment_row)
    WHERE month_bit & if(drug, drug_bits, medical_bits) <> 0
    GROUP BY ALL
),

-- Cast here, on the few members with an excess. Storing member_year would otherwise cast every other member's zero.
excess AS (
    SELECT
        enrollment_row,
        segment,
        sum(greatest(amount - getvariable('pooling_point')::DECIMAL(18, 6), 0))::DOUBLE AS amount,
        sum(greatest(paid - getvariable('pooling_point')::DECIMAL(18, 6), 0))::DOUBLE AS paid
    FROM by_month
    GROUP BY ALL
),

given AS (
    SELECT
        bool_or(NOT drug AND all_have_paid) AS medical_paid,
        bool_or(drug AND all_have_paid) AS drug_paid,
        bool_or(NOT drug AND all_have_premium) AS medical_premium,
        bool_or(drug AND all_have_premium) AS drug_premium
    FROM benefit_total
)

SELECT
    segment, member_id, months, is_subset,
    1 AS weight,
    coalesce(cost.amount, 0) AS allowed,
    CASE WHEN (medical_bits = 0 OR medical_paid) AND (drug_bits = 0 OR drug_paid) THEN coalesce(cost.paid, 0) END
        AS paid,
    CASE WHEN (medical_bits = 0 OR medical_premium) AND (drug_bits = 0 OR drug_premium) THEN premium END AS premium,
    coalesce(excess.amount, 0) AS monthly_excess_allowed,
    coalesce(excess.paid, 0) AS monthly_excess_paid
FROM member_segment
CROSS JOIN given
LEFT JOIN cost USING (enrollment_row, segment)
LEFT JOIN premium USING (enrollment_row, segment)
LEFT JOIN excess USING (enrollment_row, segment)
