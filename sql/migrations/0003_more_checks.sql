ALTER TABLE benefit_profile ADD COLUMN twin_share DOUBLE;
ALTER TABLE benefit_profile ADD COLUMN unplaced_dollars DOUBLE;
ALTER TABLE bid ADD COLUMN had_supplemental BOOLEAN;
