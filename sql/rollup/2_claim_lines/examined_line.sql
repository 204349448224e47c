-- One row is a line of an examined claim, or a billing that is compared whole.
-- Reads version, examined_claim and staged_claims.
WITH examined AS NOT MATERIALIZED (
    SELECT
        * EXCLUDE (
            numbering, line_bits, outcome, is_last, steps, stands_alone, may_hide_a_total, changes_member,
            changes_service, is_one_service, is_overruled
        )
    FROM version
    JOIN examined_claim USING (claim)
    WHERE outcome IS NULL
),

wanted AS MATERIALIZED (
    SELECT
        * EXCLUDE (id, lines, allowed, paid, amount, each_amount, each_paid, line_checksum),
        unnest(range(id, id + lines)) AS id
    FROM examined
    WHERE NOT compared_whole
),

-- Two rough filters come before the exact join. This one works while the files are read, and is enough for a few lines.
in_place AS NOT MATERIALIZED (
    FROM staged_claims WHERE file_row_number IN (SELECT id % getvariable('ids_per_file') FROM wanted)
),

-- This one helps with many: neighbouring lines are looked up several times as fast as single ones.
nearby AS MATERIALIZED (SELECT id, line, allowed, paid FROM in_place WHERE id >> 3 IN (SELECT id >> 3 FROM wanted))

SELECT *, 'all' AS line FROM examined WHERE compared_whole
UNION ALL BY NAME
SELECT *, 1 AS lines, if(getvariable('use_paid'), paid, allowed) AS amount
FROM nearby
JOIN wanted USING (id)
