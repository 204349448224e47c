-- One row is a member's claims in the months of the year that are alike: covered or not, ESRD or not.
-- Reads monthly_claims and enrollment.
WITH matched AS (
    SELECT
        enrollment.rowid AS enrollment_row,
        CASE WHEN enrollment.member_id IS NULL THEN monthly_claims.member_id END AS unenrolled_id,
        layout, drug, amount, paid,
        if(amount IS NULL, 0, lines) AS lines,
        1 << (month::INTEGER - 1) AS month_bit,
        month_bit & if(drug, drug_months_bits, medical_months_bits) <> 0 AS covered,
        month_bit & if(drug, drug_esrd_bits, medical_esrd_bits) <> 0 AS esrd
    FROM monthly_claims
    LEFT JOIN enrollment USING (member_id)
)

SELECT
    enrollment_row, unenrolled_id, layout, drug, covered, esrd,
    bit_or(month_bit) AS months_bits,
    sum(lines)::BIGINT AS lines,
    sum(amount) AS amount,
    sum(paid) AS paid
FROM matched
GROUP BY ALL
