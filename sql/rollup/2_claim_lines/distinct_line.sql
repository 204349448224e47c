-- One row is an examined line that has a claim id and is not a duplicate. Reads examined_line and duplicate.
-- tie_break chooses between two lines by what they hold, so that the order of a file's rows changes nothing.
SELECT *, (file, as_of, service_date, paid_date, allowed, paid, study_bits, claim_id, line, id) AS tie_break
FROM examined_line
WHERE has_id AND id NOT IN (SELECT id FROM duplicate WHERE is_duplicate)
