-- One row is the key of a billing that is not the first to have it. The query lists every billing's key, and
-- warehouse/repeats.py keeps the repeats. Reads billing.
SELECT claim_key FROM billing WHERE may_have_history
