-- One row is a billing's key. Reads billing.
-- The table keeps only the keys that come more than once, which warehouse/repeats.py finds.
SELECT claim_key AS key FROM billing WHERE may_have_history
