-- Each month's cost meets its member's coverage. Within a row all months are alike: covered or not, ESRD or not.
WITH matched AS (
    SELECT
        coverage.rowid AS slot,
        CASE WHEN coverage.member_id IS NULL THEN member_month.member_id END AS stranger,
        layout,
        member_month.drug,
        1 << (month::INTEGER - 1) AS month_bit,
        month_bit & if(member_month.drug, coverage.drug, medical) <> 0 AS covered,
        month_bit & if(member_month.drug, drug_esrd, medical_esrd) <> 0 AS esrd,
        if(blank, 0, lines) AS lines,
        amount,
        paid
    FROM member_month
    LEFT JOIN coverage USING (member_id)
)

SELECT
    slot, stranger, layout, drug, covered, esrd,
    bit_or(month_bit) AS month_bits,
    sum(lines)::BIGINT AS lines,
    sum(amount) AS amount,
    sum(paid) AS paid,
    sum(greatest(amount::DOUBLE, paid::DOUBLE, 0)) AS most_in_a_month
FROM matched
GROUP BY ALL
