-- One row is the key of a claim with a history, and the years of service that it reaches over. Reads version.
SELECT claim_key, year(min(service_date)) AS first_year, year(max(service_date)) AS last_year
FROM version
GROUP BY claim_key
