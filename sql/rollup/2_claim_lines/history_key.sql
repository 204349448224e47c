-- One row is a billing's key, and whether that billing is unusual: an adjustment or reversal, or one with a line number
-- or total that may repeat. Reads billing.
--
-- The table keeps each key that is unusual or comes more than once, which warehouse/history_keys.py finds. Those claims
-- need a closer look. Every other claim costs what its one billing says.
SELECT
    claim_key,
    adjustment IS NOT NULL OR first_id IS NOT NULL OR bit_count(line_bits) < lines OR may_hide_a_total IS true
        AS is_unusual
FROM billing
WHERE may_have_history
