SELECT * FROM member_from_lines
UNION ALL BY NAME
SELECT segment, member_id, months, weight, allowed, paid, premium FROM summary WHERE outcome = 'used'
UNION ALL BY NAME
SELECT 'ma' AS segment, member_id, medical_months AS months, 1 AS weight, allowed
FROM beneficiary
WHERE getvariable('esrd_in_ma') AND getvariable('segment') IS NULL
    AND esrd AND NOT in_hmo AND medical_months > 0 AND medical_months <= 12
