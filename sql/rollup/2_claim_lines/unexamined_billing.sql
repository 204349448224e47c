-- One row is a standing billing of a claim with a history that needed no comparing, and the amount that counts.
-- Reads version and examined_claim.
SELECT *, coalesce(if(count_once AND stands_alone, each_amount, NULL), amount) AS counted
FROM version
ANTI JOIN examined_claim USING (claim)
WHERE outcome IS NULL
