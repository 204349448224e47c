-- One row is a year and a file that has part of the history of one of that year's claims. The checksum changes if that
-- part does, or if another file changes which claim it belongs to. Reads version and claim_years.
WITH part AS (
    SELECT
        first_year, last_year, file,
        sum(hash(id % 1_000_000_000_000, claim_key, claim % 1_000_000_000_000, steps, turn)) AS checksum
    FROM version
    JOIN claim_years USING (claim_key)
    GROUP BY ALL
)

SELECT year, file, sum(checksum) AS checksum
FROM part
JOIN cost_year ON year BETWEEN first_year AND last_year
GROUP BY ALL
ORDER BY ALL
