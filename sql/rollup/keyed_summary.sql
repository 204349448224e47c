SELECT * EXCLUDE (file, year), hash(segment, ltrim(member_id, '0')) AS member_hash
FROM staged_member_year
WHERE year = getvariable('year')
