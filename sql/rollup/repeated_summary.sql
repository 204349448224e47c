SELECT *, count(*) AS copies
FROM keyed_summary
WHERE member_hash >> 20 IN (FROM suspect)
GROUP BY ALL
