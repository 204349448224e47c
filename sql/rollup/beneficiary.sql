SELECT * EXCLUDE (file), count(*) AS copies
FROM staged_beneficiary_summary
WHERE year = getvariable('year')
GROUP BY ALL
