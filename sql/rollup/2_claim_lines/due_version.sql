-- One row is a version of a claim that reaches into the years being settled. Reads version and claim_years.
FROM version
ANTI JOIN (
    FROM claim_years WHERE last_year < getvariable('from_year') OR first_year > getvariable('to_year')
) USING (claim_key)
