-- Two lines of a claim share a key if they share a line number, or an amount that may be the claim's total.
SELECT
    claim_hash AS family,
    hash(coalesce(line, '1')) AS by_line,  -- so that a claim sent with and without numbers is met twice
    CASE WHEN claim_level IS NOT false AND amount <> 0 THEN hash(amount) END AS by_amount,
    CASE WHEN claim_level IS NOT false AND paid <> 0 THEN hash(paid) END AS by_paid
FROM keyed_line
