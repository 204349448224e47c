-- A copy of every release's tables, for SQL clients. The folders under releases/ are the record.
CREATE TABLE release (
    release_id VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    manifest VARCHAR NOT NULL
);

CREATE TABLE credibility_by_year (
    release_id VARCHAR NOT NULL,
    segment VARCHAR,
    year BIGINT,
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
    status VARCHAR
);

CREATE TABLE credibility_guideline (
    release_id VARCHAR NOT NULL,
    segment VARCHAR,
    first_year BIGINT,
    last_year BIGINT,
    prior BIGINT,
    guideline BIGINT,
    decision VARCHAR,
    reason VARCHAR,
    computed BIGINT
);

CREATE TABLE cost_concentration (
    release_id VARCHAR NOT NULL,
    segment VARCHAR,
    year BIGINT,
    top_member DOUBLE,
    top_thousandth DOUBLE,
    top_hundredth DOUBLE,
    top_tenth DOUBLE
);

CREATE TABLE mlr_tolerance (
    release_id VARCHAR NOT NULL,
    segment VARCHAR,
    pooling_point DOUBLE,
    average_members BIGINT,
    year BIGINT,
    pooling_basis VARCHAR,
    adjustment DOUBLE,
    downside DOUBLE,
    upside DOUBLE,
    simulated DOUBLE,
    continuous DOUBLE,
    claims_basis VARCHAR,
    premium_basis VARCHAR
);

CREATE TABLE plan_experience (
    release_id VARCHAR NOT NULL,
    plan VARCHAR,
    year BIGINT,
    sponsor VARCHAR,
    member_months DOUBLE,
    cms_payment DOUBLE,
    basic_member_premium DOUBLE,
    li_premium_subsidy DOUBLE,
    supplemental_member_premium DOUBLE,
    basic_net_plan_liability DOUBLE,
    supplemental_cost_sharing_reduction DOUBLE,
    net_supplemental_drug_cost DOUBLE,
    target_loss_ratio DOUBLE,
    induced_utilization DOUBLE,
    basic_revenue DOUBLE,
    target_basic DOUBLE,
    adjusted_basic DOUBLE,
    corridor_payment DOUBLE,
    total_paid DOUBLE,
    supplemental_liability DOUBLE,
    target_supplemental DOUBLE,
    ae_basic DOUBLE,
    ae_risk_sharing DOUBLE,
    ae_supplemental DOUBLE,
    ae_combined DOUBLE,
    status VARCHAR
);

CREATE TABLE sponsor_experience (
    release_id VARCHAR NOT NULL,
    sponsor VARCHAR,
    year BIGINT,
    size VARCHAR,
    member_months DOUBLE,
    basic_revenue DOUBLE,
    target_basic DOUBLE,
    adjusted_basic DOUBLE,
    corridor_payment DOUBLE,
    ae_basic DOUBLE,
    ae_risk_sharing DOUBLE,
    ae_supplemental DOUBLE,
    ae_combined DOUBLE,
    supplemental_member_premium DOUBLE,
    target_supplemental DOUBLE,
    expected_profit DOUBLE
);

CREATE TABLE supplemental_by_year (
    release_id VARCHAR NOT NULL,
    year BIGINT,
    sponsors BIGINT,
    ae_supplemental DOUBLE,
    ae_with_first_year DOUBLE
);

CREATE TABLE rbc_scenarios (
    release_id VARCHAR NOT NULL,
    basis VARCHAR,
    size VARCHAR,
    scenario VARCHAR,
    sponsors BIGINT,
    minimum DOUBLE,
    mean DOUBLE,
    median DOUBLE,
    maximum DOUBLE,
    std_dev DOUBLE
);

CREATE TABLE rbc_factors (
    release_id VARCHAR NOT NULL,
    factor VARCHAR,
    current DOUBLE,
    indicated DOUBLE,
    recommended DOUBLE,
    decision VARCHAR,
    reason VARCHAR
);

CREATE TABLE rbc_readings (
    release_id VARCHAR NOT NULL,
    reading VARCHAR,
    initial_net DOUBLE,
    excess_net DOUBLE,
    supplemental DOUBLE,
    supplemental_on_claims DOUBLE,
    excess_to_initial DOUBLE,
    average_factor DOUBLE,
    charge_change DOUBLE
);

CREATE TABLE findings (
    release_id VARCHAR NOT NULL,
    "check" VARCHAR,
    subject VARCHAR,
    year BIGINT,
    severity VARCHAR,
    observed DOUBLE,
    message VARCHAR,
    decision VARCHAR,
    effect VARCHAR
);

CREATE TABLE checks (
    release_id VARCHAR NOT NULL,
    "check" VARCHAR,
    suite VARCHAR,
    severity VARCHAR,
    expectation VARCHAR,
    tested BIGINT,
    flagged BIGINT
);

CREATE TABLE decisions (
    release_id VARCHAR NOT NULL,
    subject VARCHAR,
    year BIGINT,
    action VARCHAR,
    guideline BIGINT,
    reason VARCHAR,
    author VARCHAR
);

CREATE TABLE reconciliation (
    release_id VARCHAR NOT NULL,
    layout VARCHAR,
    year BIGINT,
    outcome VARCHAR,
    rows BIGINT,
    dollars DOUBLE
);
