-- For each benefit that has lines: how full its thinnest month is, and how much is blank or uncovered.
WITH pattern AS (SELECT medical, drug, count(*) AS members FROM coverage GROUP BY ALL),

covered AS (
    SELECT benefit.drug, month, sum(members) FILTER ((1 << (month - 1)) & if(benefit.drug, pattern.drug, medical) <> 0) AS members
    FROM (VALUES (false), (true)) AS benefit (drug)
    CROSS JOIN range(1, 13) AS months (month)
    LEFT JOIN pattern ON true
    GROUP BY benefit.drug, month
),

rate AS (
    SELECT drug, coalesce(sum(lines), 0) AS lines, sum(lines) / members AS per_member
    FROM covered
    LEFT JOIN month_total USING (drug, month)
    GROUP BY drug, month, members
),

thinness AS (
    SELECT drug, if(min(lines) <= 0, 0, min(per_member) / median(per_member)) AS thinnest_month FROM rate GROUP BY drug
),

counted AS (
    SELECT
        drug,
        sum(lines) AS lines,
        coalesce(sum(amount), 0) AS dollars,
        coalesce(sum(lines) FILTER (blank), 0) AS blank_lines,
        coalesce(sum(lines) FILTER (blank AND NOT unpaid), 0) AS blank_but_paid_lines,
        coalesce(sum(lines) FILTER (overpaid), 0) AS paid_above_allowed_lines
    FROM month_total
    GROUP BY drug
),

matched AS (SELECT drug, sum(amount) AS dollars FROM member_cost WHERE covered GROUP BY drug)

SELECT
    counted.*,
    thinnest_month,
    blank_lines / greatest(lines, 1) AS blank_share,
    counted.dollars - coalesce(matched.dollars, 0) AS unmatched_dollars,
    coalesce(abs(unmatched_dollars / nullif(counted.dollars, 0)), 0) AS unmatched_share
FROM counted
JOIN thinness USING (drug)
LEFT JOIN matched USING (drug)
