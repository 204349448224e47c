-- Carrier and durable medical equipment, whose lines have amounts of their own.
SELECT
    BENE_ID AS member_id,
    CLM_THRU_DT AS service_date,
    false AS drug,
    CLM_ID AS claim_id,
    LINE_NUM AS line,
    false AS claim_level,
    LINE_ALOWD_CHRG_AMT AS allowed,
    LINE_NCH_PMT_AMT AS paid
FROM source
WHERE FINAL_ACTION IS NOT false
