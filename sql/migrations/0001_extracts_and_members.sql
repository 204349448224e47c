-- What is loaded. `paths` are where the content was last seen; `record` is the extract's extract.json.
CREATE TABLE extract (
    sha256 VARCHAR NOT NULL,
    load_number INTEGER NOT NULL,
    loaded_at VARCHAR NOT NULL,
    last_path VARCHAR NOT NULL,
    paths VARCHAR[] NOT NULL,
    record VARCHAR NOT NULL
);

-- A digest of everything behind each derived result, so that only what is stale is made again.
CREATE TABLE derivation (name VARCHAR NOT NULL, digest VARCHAR NOT NULL);

CREATE TABLE member_year (
    year INTEGER NOT NULL,
    segment VARCHAR NOT NULL,
    member_id VARCHAR NOT NULL,
    months DOUBLE NOT NULL,
    weight DOUBLE NOT NULL,
    allowed DOUBLE NOT NULL,
    paid DOUBLE,
    premium DOUBLE,
    monthly_excess_allowed DOUBLE,
    monthly_excess_paid DOUBLE
);

CREATE TABLE segment_profile (
    year INTEGER NOT NULL,
    segment VARCHAR NOT NULL,
    thinnest_month DOUBLE,
    blank_share DOUBLE,
    unmatched_share DOUBLE,
    conflicting_members BIGINT,
    lookalike_ids BIGINT,
    impossible_rows BIGINT
);

CREATE TABLE benefit_profile (
    year INTEGER NOT NULL,
    benefit VARCHAR NOT NULL,
    lines BIGINT,
    covered_members BIGINT,
    dollars DOUBLE,
    unmatched_dollars DOUBLE,
    blank_lines BIGINT,
    blank_but_paid_lines BIGINT,
    paid_above_allowed_lines BIGINT,
    conflicting_dollars DOUBLE,
    doubtful_dollars DOUBLE,
    repeated_total_dollars DOUBLE,
    unordered_adjustments BIGINT,
    lost_zero_ids BIGINT,
    members_in_two_segments BIGINT
);

CREATE TABLE summary_check (
    year INTEGER NOT NULL,
    setting VARCHAR NOT NULL,
    members_differing BIGINT,
    dollars_differing DOUBLE,
    thinnest_month DOUBLE
);

CREATE TABLE row_outcome (
    year INTEGER NOT NULL,
    layout VARCHAR NOT NULL,
    outcome VARCHAR NOT NULL,
    rows BIGINT NOT NULL,
    dollars DECIMAL(38, 6)
);

CREATE TABLE segment_statistics (
    year INTEGER NOT NULL,
    segment VARCHAR NOT NULL,
    members BIGINT,
    member_months DOUBLE,
    mean DOUBLE,
    std_dev DOUBLE,
    cv DOUBLE,
    avg_exposure DOUBLE,
    full_credibility DOUBLE,
    low DOUBLE,
    high DOUBLE,
    coverage DOUBLE,
    zero_share DOUBLE,
    negative_members DOUBLE,
    top_member DOUBLE,
    top_thousandth DOUBLE,
    top_hundredth DOUBLE,
    top_tenth DOUBLE
);

-- One row for each different version of a bid, with amounts in dollars.
CREATE TABLE bid (
    plan VARCHAR NOT NULL,
    bid_year INTEGER NOT NULL,
    contract VARCHAR NOT NULL,
    plan_id VARCHAR NOT NULL,
    sponsor VARCHAR NOT NULL,
    organization VARCHAR NOT NULL,
    region VARCHAR,
    plan_type VARCHAR,
    gap_coverage VARCHAR,
    reinsurance_demo BOOLEAN NOT NULL,
    member_months DOUBLE,
    cms_payment DOUBLE,
    basic_member_premium DOUBLE,
    li_premium_subsidy DOUBLE,
    supplemental_member_premium DOUBLE,
    basic_net_plan_liability DOUBLE,
    supplemental_cost_sharing_reduction DOUBLE,
    net_supplemental_drug_cost DOUBLE,
    crosswalk STRUCT(source VARCHAR, source_months DOUBLE)[],
    target_loss_ratio DOUBLE,
    induced_utilization DOUBLE,
    expected_profit DOUBLE,
    copies BIGINT NOT NULL,
    extracts VARCHAR[] NOT NULL
);

CREATE TABLE survey_units (extract_id VARCHAR NOT NULL, amounts VARCHAR NOT NULL);
