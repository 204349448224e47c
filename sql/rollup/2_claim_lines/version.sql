-- One row is a billing of a claim whose history reaches into the years being settled, and its turn among that claim's
-- versions. Reads billing and history_years.
--
-- Versions go by version number if all have one, else by paid date. An undated original comes first, and an undated
-- adjustment or reversal last. On a claim's first day, originals come before whatever changes them.
-- Under replace_claim only the last version stands, less its reversals. A claim in files with different rules takes
-- the one that replaces most.
WITH due AS (FROM history_years WHERE first_year <= getvariable('to_year') AND last_year >= getvariable('from_year')),

involved AS MATERIALIZED (
    SELECT
        * EXCLUDE (file_checksum, first_row, may_have_history) REPLACE (
            coalesce(first_id, claim_id) AS first_id,
            coalesce(steps, 0)::TINYINT AS steps,
            (['none', 'plain', 'other']::ENUM('none', 'plain', 'other')[])[numbering + 1] AS numbering,
            coalesce(adjustment, if(steps > 0, 'adjustment', 'original'))::ENUM('original', 'adjustment', 'reversal')
                AS adjustment
        )
    FROM billing
    SEMI JOIN due USING (claim_key)
    WHERE may_have_history
),

dated AS NOT MATERIALIZED (
    SELECT *, coalesce(paid_date - DATE '1970-01-01', if(adjustment = 'original', '-inf', 'inf')::DOUBLE) AS day
    FROM involved
),

same_claim AS (
    SELECT
        claim_key, drug, first_id,
        min(id) AS claim,
        max(rule) AS claim_rule,
        count(amount) > 0 AS claim_has_amount,
        count(version) = count(*) AS has_version_numbers,
        if(has_version_numbers, min(version), min(day)) AS first_moment,
        min(if(steps > 1, version, NULL)) > min(if(steps = 1, version, NULL)) AS numbers_run_on,
        min(member_id) < max(member_id) AS changes_member,
        changes_member OR min(service_date) < max(service_date) AS changes_service
    FROM dated
    GROUP BY claim_key, drug, first_id
),

timed AS (
    SELECT
        id, claim, claim_rule, claim_has_amount, changes_member, changes_service, steps, adjustment, has_id,
        set_aside IS NOT NULL AS is_denied,
        -- Where version numbers begin again under each id, the ids go in the order of their chain. Where they run on,
        -- they alone order the new ids: version 4 may name the first id, although version 3 named the second.
        CASE WHEN NOT has_version_numbers THEN 0 WHEN numbers_run_on THEN least(steps, 1) ELSE steps END AS id_in_chain,
        if(has_version_numbers, version, day) AS moment,
        adjustment <> 'original' AND moment = first_moment AS changes_at_once
    FROM dated
    JOIN same_claim ON same_claim.claim_key = dated.claim_key AND same_claim.drug = dated.drug
        AND same_claim.first_id IS NOT DISTINCT FROM dated.first_id
),

judged AS MATERIALIZED (
    SELECT
        id, claim, claim_rule, claim_has_amount, changes_member, changes_service,
        dense_rank() OVER in_order::INTEGER AS turn,
        cume_dist() OVER in_order = 1 AS is_last,
        isfinite(moment) AS is_dated,
        has_id AND (NOT is_last OR adjustment = 'reversal') AS superseded,
        NOT (is_denied OR (claim_rule = 'replace_claim' AND superseded)) AS stands
    FROM timed
    WINDOW in_order AS (PARTITION BY claim ORDER BY id_in_chain, moment, steps, changes_at_once)
)

SELECT
    * EXCLUDE (first_id, set_aside, claim_rule, stands) REPLACE (claim_rule AS rule),
    if(stands, NULL, coalesce(set_aside, 'replaced or voided')) AS outcome,
    turn > 1 AND involved.rule <> claim_rule AS is_overruled
FROM involved
JOIN judged USING (id)
JOIN (SELECT claim, sum(stands::INTEGER) = 1 AS stands_alone FROM judged GROUP BY claim) USING (claim)
