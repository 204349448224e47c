ALTER TABLE benefit_profile ADD COLUMN twin_share DOUBLE;
ALTER TABLE benefit_profile ADD COLUMN unplaced_dollars DOUBLE;
