-- Claim ids that differ only by lost zeros are compared too; ltrim is slow, so it only sees those that have any.
-- Without a claim_id, lines are only compared to warn of an overlap between files.
SELECT
    *,
    CASE
        WHEN claim_id >= '1' THEN hash(claim_id)
        WHEN claim_id IS NOT NULL THEN hash(ltrim(claim_id, '0'))
        WHEN getvariable('several_files') THEN hash(member_id, service_date, amount)
    END AS claim_hash
FROM scoped_line
WHERE claim_id IS NOT NULL OR getvariable('several_files')
