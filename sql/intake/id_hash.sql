-- One row is the hash of a claim id, which is the same with or without leading zeros. Reads claim_ids.
SELECT
    CASE
        WHEN claim_id >= '1' THEN hash(claim_id)  -- ltrim is slow, so it only sees ids that may have zeros
        WHEN claim_id IS NOT NULL THEN hash(ltrim(claim_id, '0'))
    END AS id_hash
FROM claim_ids
