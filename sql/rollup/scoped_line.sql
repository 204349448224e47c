-- The lines that can bear on one another. Repeats share a date, but a replacement or a claim's total may cross years.
SELECT *, if(getvariable('use_paid'), paid, allowed) AS amount
FROM staged_claims
WHERE getvariable('across_years') OR service_date BETWEEN getvariable('first_day') AND getvariable('last_day')
