SELECT *, count(*) AS copies
FROM keyed_summary
WHERE member_hash IN (FROM suspect)
GROUP BY ALL
