WITH cost AS (
    SELECT slot, segment, sum(amount) AS amount, sum(paid) AS paid
    FROM member_segment
    JOIN member_cost USING (slot)
    WHERE month_bits & if(drug, drug_bits, medical_bits) <> 0
    GROUP BY ALL
),

by_month AS (
    SELECT slot, segment, month_bit, sum(amount) AS amount, sum(paid) AS paid
    FROM member_segment
    JOIN large_month USING (slot)
    WHERE month_bit & if(drug, drug_bits, medical_bits) <> 0
    GROUP BY ALL
),

excess AS (
    SELECT
        slot,
        segment,
        sum(greatest(amount - getvariable('pooling_point')::DECIMAL(18, 6), 0)) AS amount,
        sum(greatest(paid - getvariable('pooling_point')::DECIMAL(18, 6), 0)) AS paid
    FROM by_month
    GROUP BY ALL
)

SELECT
    segment,
    member_id,
    months,
    1 AS weight,
    coalesce(cost.amount, 0) AS allowed,
    CASE
        WHEN (medical_bits = 0 OR getvariable('medical_all_paid')) AND (drug_bits = 0 OR getvariable('drug_all_paid'))
            THEN coalesce(cost.paid, 0)
    END AS paid,
    coalesce(excess.amount, 0) AS monthly_excess_allowed,
    coalesce(excess.paid, 0) AS monthly_excess_paid
FROM member_segment
LEFT JOIN cost USING (slot, segment)
LEFT JOIN excess USING (slot, segment)
