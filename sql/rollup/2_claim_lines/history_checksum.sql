-- One row is a year, and a checksum of the histories that reach into it from any file.
-- Reads history_years and cost_year.
SELECT year, sum(checksum) AS checksum
FROM (SELECT first_year, last_year, sum(checksum) AS checksum FROM history_years GROUP BY ALL)
JOIN cost_year ON year BETWEEN first_year AND last_year
GROUP BY year
