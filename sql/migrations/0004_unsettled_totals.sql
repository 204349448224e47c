ALTER TABLE benefit_profile ADD COLUMN unsettled_total_dollars DOUBLE;
