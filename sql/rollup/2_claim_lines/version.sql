-- One row is a billing of a claim with a history, and its turn among that claim's versions.
-- Reads billing and history_key.
--
-- Versions go by version number if all have one, else by paid date. An undated original comes first, and an undated
-- adjustment or reversal last. On a claim's first day, originals come before whatever changes them.
-- Under replace_claim only the last version stands, less its reversals. A claim in files with different rules takes
-- the one that replaces most.
WITH involved AS MATERIALIZED (
    SELECT
        file::BIGINT * 1_000_000_000_000 + first_row AS id,
        * EXCLUDE (first_row, may_have_history) REPLACE (
            coalesce(first_id, claim_id) AS first_id,
            coalesce(steps, 0) AS steps,
            (['none', 'plain', 'other']::ENUM('none', 'plain', 'other')[])[numbering + 1] AS numbering,
            coalesce(adjustment, if(steps > 0, 'adjustment', 'original'))::ENUM('original', 'adjustment', 'reversal')
                AS adjustment
        )
    FROM billing
    SEMI JOIN history_key USING (claim_key)
    WHERE may_have_history
),

same_claim AS (
    SELECT
        claim_key, drug, first_id,
        min(id) AS claim,
        count(version) = count(*) AS has_version_numbers,
        min(member_id) < max(member_id) AS changes_member,
        changes_member OR min(service_date) < max(service_date) AS changes_service
    FROM involved
    GROUP BY claim_key, drug, first_id
),

timed AS (
    SELECT
        id, claim, rule, steps, set_aside, adjustment, has_id, changes_member, changes_service,
        if(has_version_numbers, steps, 0) AS id_in_chain,  -- the numbers may begin again under a new id
        amount IS NOT NULL AS has_amount,
        CASE
            WHEN has_version_numbers THEN version
            WHEN paid_date IS NOT NULL THEN paid_date - DATE '1970-01-01'
            ELSE if(adjustment = 'original', '-infinity', 'infinity')::DOUBLE
        END AS moment
    FROM involved
    JOIN same_claim ON same_claim.claim_key = involved.claim_key AND same_claim.drug = involved.drug
        AND same_claim.first_id IS NOT DISTINCT FROM involved.first_id
),

ranked AS MATERIALIZED (
    SELECT
        *,
        dense_rank() OVER (
            PARTITION BY claim ORDER BY id_in_chain, moment, steps, adjustment <> 'original' AND moment = first_moment
        )::INTEGER AS turn
    FROM timed
    JOIN (SELECT claim, min(moment) AS first_moment FROM timed GROUP BY claim) USING (claim)
),

last AS (
    SELECT
        claim,
        max(turn) AS last_turn,
        max(rule) AS claim_rule,
        bool_or(has_amount) AS claim_has_amount
    FROM ranked
    GROUP BY claim
),

judged AS MATERIALIZED (
    SELECT
        id, claim, turn, last_turn, claim_rule, claim_has_amount, changes_member, changes_service,
        isfinite(moment) AS is_dated,
        has_id AND (turn < last_turn OR adjustment = 'reversal') AS superseded,
        coalesce(set_aside, CASE WHEN claim_rule = 'replace_claim' AND superseded THEN 'replaced or voided' END)
            AS outcome
    FROM ranked
    JOIN last USING (claim)
)

SELECT * EXCLUDE (first_id, set_aside, claim_rule) REPLACE (claim_rule AS rule)
FROM involved
JOIN judged USING (id)
JOIN (SELECT claim, count(*) FILTER (outcome IS NULL) = 1 AS stands_alone FROM judged GROUP BY claim) USING (claim)
