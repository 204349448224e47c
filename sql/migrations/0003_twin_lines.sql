ALTER TABLE benefit_profile ADD COLUMN twin_share DOUBLE;
