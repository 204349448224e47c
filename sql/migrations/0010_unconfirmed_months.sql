ALTER TABLE enrollment_profile ADD COLUMN unconfirmed_months BIGINT;
