-- Each row with its unit: its own, else the setting's, else what its file's median revenue shows.
SELECT
    * EXCLUDE (amounts),
    cms_payment + basic_member_premium + li_premium_subsidy AS revenue,
    coalesce(
        amounts,
        nullif(getvariable('amounts'), 'auto'),
        if(median(nullif(revenue, 0)) OVER (PARTITION BY file) >= getvariable('pmpm_below'), 'dollars', 'pmpm')
    ) AS amounts
FROM staged_survey
JOIN survey_file USING (file)
