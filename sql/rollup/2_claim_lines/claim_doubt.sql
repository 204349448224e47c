-- One row is a benefit and year, with the dollars on which its claims disagree with the settings or leave a doubt.
-- Reads claim_history, unclear_ending, judged_line, conflicting_line, unexamined_billing and overdrawn_claim.
--
-- An adjustment of 50% to 150% of its original, with no reversal, looks like a replacement. One under 50% looks like
-- a difference. dropped_by_* is what each replacing rule would take off the total under the rule "add".
WITH of_whole_claims AS (
    SELECT
        first_year AS year,
        is_drug AS drug,
        sum(abs(first_dollars)) FILTER (
            has_versions AND NOT has_reversal AND last_dollars <> 0 AND last_dollars / first_dollars < 0.5
        ) AS difference_dollars,
        sum(abs(CASE
            WHEN NOT has_versions THEN if(lacks_original, last_dollars, NULL)
            WHEN changes_member OR may_be_paid_in_parts OR is_partly_dated OR has_overruled_version
                OR claim IN (FROM unclear_ending) THEN first_dollars
        END)) AS unplaced_dollars
    FROM claim_history
    WHERE rule = 'replace_claim'
    GROUP BY ALL
),

settled_by_line AS MATERIALIZED (FROM claim_history WHERE rule <> 'replace_claim'),

-- Where lines have numbers, conflicting_line finds uncoded versions.
of_other_claims AS (
    SELECT
        first_year AS year,
        is_drug AS drug,
        sum(all_dollars) FILTER (has_uncoded_versions) AS conflicting_dollars
    FROM settled_by_line
    GROUP BY ALL
),

adjusted AS (
    SELECT
        claim,
        sum(counted) FILTER (adjustment = 'adjustment' AND NOT superseded)
            / nullif(sum(counted) FILTER (adjustment = 'original'), 0) AS claim_ratio,
        sum(counted) FILTER (is_on_unreversed_line AND adjustment = 'adjustment' AND NOT is_replaced)
            / nullif(sum(counted) FILTER (is_on_unreversed_line AND adjustment = 'original'), 0) AS adjusted_lines_ratio
    FROM judged_line
    WHERE is_adjusted AND outcome IS DISTINCT FROM 'repeated line'
    GROUP BY claim
),

line AS (
    SELECT
        *,
        if(is_on_unreversed_line, adjusted_lines_ratio, NULL) AS line_ratio,
        rule = 'add' AND outcome IS NULL AS is_added,
        rule = 'replace' AND outcome IS NULL AND adjustment = 'adjustment' AS replaces
    FROM judged_line
    LEFT JOIN settled_by_line USING (claim, rule)
    LEFT JOIN adjusted USING (claim)
),

of_lines AS (
    SELECT
        year(service_date) AS year,
        drug,
        sum(abs(amount)) FILTER (id IN (FROM conflicting_line)) AS conflicting_dollars,
        sum(abs(amount)) FILTER (may_be_duplicate OR (replaces AND competes AND line IS NULL)) AS doubtful_dollars,
        sum(abs(amount)) FILTER (count_once AND is_unsettled_total AND outcome IS NULL) AS unsettled_total_dollars,
        sum(abs(amount)) FILTER (rule = 'add' AND outcome = 'repeated line') AS restated_dollars,
        count(*) FILTER (replaces AND competes AND line IS NOT NULL) AS unordered_adjustments,
        sum(abs(counted)) FILTER (
            (replaces AND (
                is_uncertain OR lacks_original OR changes_member OR partly_numbered OR has_overruled_version
            ))
            OR (is_added AND adjustment = 'adjustment' AND lacks_original)
        ) AS unplaced_dollars,
        sum(abs(counted)) FILTER (
            is_added AND adjustment = 'adjustment'
            AND (line_ratio BETWEEN 0.5 AND 1.5 OR (NOT has_reversal AND claim_ratio BETWEEN 0.5 AND 1.5))
        ) AS replacement_dollars,
        sum(abs(counted)) FILTER (
            outcome = 'replaced by an adjustment' AND adjustment = 'original' AND line_ratio <> 0 AND line_ratio < 0.5
        ) AS difference_dollars,
        sum(counted) FILTER (is_added AND is_replaced) AS dropped_by_replace,
        sum(counted) FILTER (is_added AND superseded) AS dropped_by_replace_claim
    FROM line
    GROUP BY ALL
),

of_other_billings AS (
    SELECT year(service_date) AS year, drug, sum(counted) AS dropped_by_replace_claim
    FROM unexamined_billing
    WHERE rule = 'add' AND superseded
    GROUP BY ALL
)

SELECT year, drug, coalesce(sum(COLUMNS('^(.*_dollars|unordered_.*|dropped_.*)$')), 0) AS "\0"
FROM (
    FROM of_whole_claims
    UNION ALL BY NAME FROM of_other_claims
    UNION ALL BY NAME FROM of_lines
    UNION ALL BY NAME FROM of_other_billings
    UNION ALL BY NAME SELECT year, drug, dollars AS unplaced_dollars FROM overdrawn_claim
)
GROUP BY year, drug
