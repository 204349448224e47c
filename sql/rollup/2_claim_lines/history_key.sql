-- One row is the key of a claim that needs a closer look: it has several billings, an adjustment or reversal, or a
-- line number or total that may repeat. Every other claim costs what its one billing says. Reads billing.
SELECT claim_key
FROM billing
WHERE may_have_history
QUALIFY claim_key = lag(claim_key) OVER (ORDER BY claim_key)  -- sorting millions of keys is quicker than grouping them
UNION
SELECT claim_key
FROM billing
WHERE may_have_history
    AND (adjustment IS NOT NULL OR first_id IS NOT NULL OR bit_count(line_bits) < lines OR may_hide_a_total)
