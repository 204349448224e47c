-- One row is the key of a claim that needs a closer look: it has several billings, an adjustment or reversal, or a
-- line number or total that may repeat. Every other claim costs what its one billing says.
-- Reads repeated_key and billing.
SELECT key AS claim_key FROM repeated_key
UNION
SELECT claim_key
FROM billing
WHERE may_have_history
    AND (adjustment IS NOT NULL OR first_id IS NOT NULL OR bit_count(line_bits) < lines OR may_hide_a_total)
