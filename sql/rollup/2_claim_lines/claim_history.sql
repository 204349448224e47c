-- One row is a claim with a history, and what is unusual about it as a whole. Reads version.
WITH coded AS (
    SELECT
        *,
        adjustment = 'original' AS is_original,
        adjustment = 'reversal' AS reverses
    FROM version
    WHERE rule IN ('add', 'replace', 'replace_claim')
)

SELECT
    claim, rule,
    year(min(service_date)) AS first_year,
    min(drug) AS is_drug,
    max(turn) > 1 AS has_versions,
    bool_or(reverses) AS has_reversal,
    sum(abs(amount)) AS all_dollars,
    sum(amount) FILTER (turn = 1) AS first_dollars,
    sum(amount) FILTER (is_last AND NOT reverses) AS last_dollars,
    NOT bool_or(is_original AND has_id) AS lacks_original,
    bool_or(changes_member) AS changes_member,
    bool_or(is_overruled) AS has_overruled_version,  -- its file is declared under another rule than the claim takes
    bool_or(numbering = 'none') AND bool_or(numbering <> 'none') AS partly_numbered,
    bool_and(is_original AND numbering = 'none' AND has_id) AND min(version) < max(version) AS has_uncoded_versions,
    -- Histories whose last version may not be the whole claim.
    bool_and(is_original AND numbering <> 'none') AND sum(lines) = bit_count(bit_or(line_bits)) AS may_be_paid_in_parts,
    bool_or(NOT is_original AND is_dated) AND bool_or(NOT is_original AND NOT is_dated) AS is_partly_dated
FROM coded
GROUP BY claim, rule
