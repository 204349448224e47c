-- Each member's months in each segment. A benefit without claims this year earns none: absent is not free.
WITH claimed AS (
    SELECT
        rowid AS slot, member_id, named, summary_months,
        if(getvariable('has_medical'), medical, 0) AS medical,
        if(getvariable('has_medical'), medical_esrd, 0) AS medical_esrd,
        if(getvariable('has_drug'), drug, 0) AS drug,
        if(getvariable('has_drug'), drug_esrd, 0) AS drug_esrd
    FROM coverage
),

segmented AS (
    SELECT *, named AS segment, medical AS medical_bits, drug AS drug_bits FROM claimed WHERE named IS NOT NULL
    UNION ALL
    SELECT *, 'ma', if(getvariable('esrd_in_ma'), medical, medical & ~medical_esrd), 0 FROM claimed WHERE named IS NULL
    UNION ALL
    SELECT *, 'ma_esrd', medical_esrd, 0 FROM claimed WHERE named IS NULL
    UNION ALL
    SELECT *, 'part_d', 0, drug FROM claimed WHERE named IS NULL
    UNION ALL
    SELECT *, 'part_d_esrd', 0, drug_esrd FROM claimed WHERE named IS NULL
)

SELECT
    slot, member_id, segment, medical_bits, drug_bits,
    coalesce(summary_months, bit_count(medical_bits | drug_bits)) AS months
FROM segmented
WHERE medical_bits | drug_bits <> 0
