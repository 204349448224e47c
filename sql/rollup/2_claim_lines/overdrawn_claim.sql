-- One row is a claim whose reversals leave it costing less than nothing.
-- Reads version, judged_line and unexamined_billing.
--
-- Where lines add up, a reversal may rightly have a claim id of its own, so a claim with no original is left out.
WITH reversed AS (
    SELECT claim, min(year(service_date)) AS year, min(drug) AS drug
    FROM version
    WHERE claim IN (SELECT claim FROM version WHERE adjustment = 'reversal' AND rule <> 'replace_claim')
    GROUP BY claim
    HAVING bool_or(rule = 'replace' OR (adjustment = 'original' AND has_id))
),

counting AS (
    SELECT claim, counted FROM judged_line WHERE outcome IS NULL
    UNION ALL
    SELECT claim, counted FROM unexamined_billing
)

SELECT year, drug, -sum(counted) AS dollars
FROM reversed
JOIN counting USING (claim)
GROUP BY claim, year, drug
HAVING dollars > 0
