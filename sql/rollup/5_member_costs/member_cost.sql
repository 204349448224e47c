-- One row is a member's claims in a stretch of the year's months, over which that member's enrollment does not change.
-- Reads monthly_claims and enrollment.
--
-- Few members have a change, so claims are summed first and enrollment is looked up once for each sum.
WITH pattern AS (
    SELECT member_id, unnest([medical_months_bits, drug_months_bits, medical_esrd_bits, drug_esrd_bits]) AS bits
    FROM enrollment
),

-- A bit for each month that differs from the one before. Months with equally many changes after them are one stretch.
changing AS (
    SELECT member_id, bit_or(xor(bits, bits << 1))::SMALLINT AS change_bits
    FROM pattern
    WHERE bits NOT IN (0, 4095)
    GROUP BY member_id
),

stretch AS (
    SELECT
        member_id, layout, drug,
        1 << (any_value(month)::INTEGER - 1) AS month_bit,  -- enrollment is the same in the stretch's other months
        sum(if(amount IS NULL, 0, lines))::BIGINT AS lines,
        sum(amount) AS amount,
        sum(paid) AS paid
    FROM monthly_claims
    LEFT JOIN changing USING (member_id)
    GROUP BY member_id, layout, drug, coalesce(bit_count(change_bits >> month::SMALLINT), 0)
)

SELECT
    enrollment.rowid AS enrollment_row,
    CASE WHEN enrollment.member_id IS NULL THEN stretch.member_id END AS unenrolled_id,
    layout, drug, month_bit, lines, amount, paid,
    month_bit & if(drug, drug_months_bits, medical_months_bits) <> 0 AS covered
FROM stretch
LEFT JOIN enrollment USING (member_id)
