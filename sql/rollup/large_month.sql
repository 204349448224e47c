-- Monthly costs, for only the members who could have a month above the pooling point.
WITH candidate AS (
    SELECT rowid AS slot, member_id
    FROM coverage
    WHERE rowid IN (
        SELECT slot FROM member_cost GROUP BY slot HAVING sum(most_in_a_month) > getvariable('pooling_point') - 1
    )
)

SELECT slot, drug, 1 << (month::INTEGER - 1) AS month_bit, sum(amount) AS amount, sum(paid) AS paid
FROM member_month
JOIN candidate USING (member_id)
GROUP BY ALL
