-- One row is an examined line that may be a duplicate, and whether it is. Reads examined_line.
--
-- Lines that agree in everything count once. Within one delivery they all count if they have no line number, or if
-- that line is also reversed there, which is a rebill. Lines with no claim id all count.
WITH marked AS (
    SELECT
        id, file, as_of, study_bits, claim_id, line,
        (
            layout, claim, claim_id, member_id, line, service_date, paid_date, version, adjustment, allowed, paid,
            line_checksum
        ) AS content,
        -- Where there are no adjustment codes, a reversal is the same amount with a minus sign.
        bool_or(adjustment = 'reversal') OVER same_line
            OR (max(amount) OVER same_line > 0 AND max(amount) OVER same_line = -min(amount) OVER same_line) IS true
            AS reversed_there,
        -- Two files that have the same entries for a line on one day agree in this.
        sum(hash(adjustment, allowed, paid, line_checksum)) OVER same_day AS that_day_there
    FROM examined_line
    WHERE may_repeat
    WINDOW
        same_line AS (PARTITION BY claim, member_id, line, file, as_of),
        same_day AS (PARTITION BY claim, member_id, line, file, as_of, paid_date, version)
),

numbered AS (
    SELECT
        *,
        CASE
            WHEN claim_id IS NULL OR line IS NULL OR reversed_there
                THEN row_number() OVER (PARTITION BY content, file, as_of ORDER BY study_bits, id)
            ELSE 1
        END AS nth,
        bool_or(reversed_there) OVER same AND min(that_day_there) OVER same < max(that_day_there) OVER same
            AS reversed_differently
    FROM marked
    WINDOW same AS (PARTITION BY content)
),

compared AS (
    SELECT *, row_number() OVER (PARTITION BY content, nth ORDER BY file, as_of, study_bits, id) > 1 AS is_copy
    FROM numbered
)

SELECT
    id,
    is_copy AND claim_id IS NOT NULL AS is_duplicate,
    CASE
        WHEN claim_id IS NULL THEN is_copy  -- counted, though two files may overlap
        WHEN is_copy THEN reversed_differently  -- dropped, though it may be a rebill
        ELSE line IS NULL AND nth > 1  -- counted, though it may be one line
    END AS may_be_duplicate
FROM compared
WHERE is_duplicate OR may_be_duplicate
