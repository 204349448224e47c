"""The built-in layouts. Each is one declaration here and one SELECT in sql/layouts/."""

from fullcred.intake.fields import (
    CODE,
    CONTRACT,
    DATE,
    END_DATE,
    FLAG,
    ID,
    LINE,
    MEMBER_ID,
    MONEY,
    NUMBER,
    PLAN,
    PLAN_NUMBER,
    SEGMENT,
    SHARE,
    TEXT,
    YEAR,
    Field,
    Layout,
    choice,
    optional,
    required,
)

_COVERAGE = choice(
    "medical, drug or both", {"'both'": ("both",), "'medical'": ("medical",), "'drug'": ("drug", "pharmacy", "rx")}
)
_BENEFIT = choice("medical or drug", {"'medical'": ("medical",), "'drug'": ("drug", "pharmacy", "rx")})
_ADJUSTMENT = choice(
    "original, reversal or adjustment", {f"'{word}'": (word,) for word in ("original", "reversal", "adjustment")}
)
UNITS = choice("pmpm or dollars", {"'pmpm'": ("pmpm",), "'dollars'": ("dollars",)})
_FINAL = choice("F, a final-action claim (a [[layout]] filter leaves out the others)", {"true": ("F",)})
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEPT", "OCT", "NOV", "DEC")


def _amounts(*names: str, needed: bool = True) -> tuple[Field, ...]:
    return tuple(required(name, MONEY) if needed else optional(name, MONEY) for name in names)


MEMBER_YEAR = Layout(
    "member_year",
    "member_year",
    (
        required("member_id", MEMBER_ID),
        required("year", YEAR),
        required("segment", SEGMENT),
        required("months", NUMBER, "member_months"),
        required("allowed", MONEY, "allowed_amount"),
        optional("weight", NUMBER, blank_ok=False),
        optional("paid", MONEY, "paid_amount"),
        optional("premium", MONEY),
    ),
)
ELIGIBILITY = Layout(
    "eligibility",
    "eligibility",
    (
        required("member_id", MEMBER_ID),
        required("start_date", DATE),
        required("end_date", END_DATE, blank_ok=True),
        optional("coverage", _COVERAGE),
        optional("esrd", FLAG),
        optional("segment", SEGMENT),
    ),
)
CLAIMS = Layout(
    "claims",
    "claims",
    (
        required("member_id", MEMBER_ID),
        required("service_date", DATE),
        required("allowed", MONEY, "allowed_amount", blank_ok=True),
        optional("benefit", _BENEFIT),
        optional("claim_id", ID),
        optional("line", LINE, "line_number", "claim_line_number"),
        optional("paid", MONEY, "paid_amount"),
        optional("paid_date", END_DATE),
        optional("adjustment", _ADJUSTMENT),
    ),
)
# The first alias of each item is its wording in the NAIC's request of 2 August 2013.
SURVEY = Layout(
    "survey",
    "survey",
    (
        required("bid_year", YEAR, "Bid year"),
        required("contract", CONTRACT, "Contract number", "Contract ID"),
        required("plan_id", PLAN_NUMBER, "Plan ID"),
        optional("segment_id", PLAN_NUMBER, "Segment ID"),
        required("organization", TEXT, "Organization name"),
        optional("region", TEXT, "Prescription Drug region"),
        optional(
            "plan_type",
            TEXT,
            "Plan Type",
            "Plan Type (Defined Standard, Actuarial Equivalent, Basic Alternative, or Enhanced Alternative)",
        ),
        optional("reinsurance_demo", FLAG, "Reinsurance demonstration", "Reinsurance demonstration program"),
        optional("member_months", NUMBER, "Total Member Months"),
        optional(
            "cms_payment",
            NUMBER,
            "CMS Part D Payment",
            "The Centers for Medicare & Medicaid Services (CMS) Part D Payment",
            "Centers for Medicare & Medicaid Services (CMS) Part D Payment",
        ),
        optional("basic_member_premium", NUMBER, "Basic Member Premium"),
        optional("li_premium_subsidy", NUMBER, "LI Premium Subsidy"),
        optional("supplemental_member_premium", NUMBER, "Supplemental Member Premium"),
        optional("basic_net_plan_liability", NUMBER, "Basic Net Plan Liability"),
        optional("supplemental_cost_sharing_reduction", NUMBER, "Supplemental Cost Sharing Reduction"),
        optional("net_supplemental_drug_cost", NUMBER, "Net Cost of Supplemental Drugs"),
        optional("target_loss_ratio", SHARE, "Target Amount"),
        optional("induced_utilization", SHARE, "Induced Utilization Adjustment"),
        optional("gap_coverage", TEXT, "Type of Gap Coverage"),
        optional("expected_profit", SHARE, "Expected profit"),
        optional("amounts", UNITS, "Amounts"),
        *(
            field
            for n in range(1, 9)
            for field in (
                optional(f"crosswalk_plan_{n}", PLAN, f"Plan Crosswalk {n}", f"Plan Crosswalk {n} Plan ID"),
                optional(f"crosswalk_member_months_{n}", NUMBER, f"Plan Crosswalk {n} Member Months"),
            )
        ),
    ),
)

_SYNPUF_ID = required("DESYNPUF_ID", MEMBER_ID)
_SYNPUF_CLAIM = (_SYNPUF_ID, required("CLM_ID", ID), required("CLM_THRU_DT", DATE, blank_ok=True))
_SYNPUF = {
    ("desynpuf_summary", "beneficiary_summary"): (
        _SYNPUF_ID,
        required("year", YEAR),
        required("BENE_ESRD_IND", FLAG, blank_ok=True),
        *(required(f"BENE_{part}_CVRAGE_TOT_MONS", NUMBER) for part in ("HI", "SMI", "HMO")),
        required("PLAN_CVRG_MOS_NUM", NUMBER),
        *_amounts(*(f"{payer}_{care}" for payer in ("MEDREIMB", "BENRES", "PPPYMT") for care in ("IP", "OP", "CAR"))),
    ),
    ("desynpuf_drug_events", "claims"): (
        _SYNPUF_ID,
        required("PDE_ID", ID),
        required("SRVC_DT", DATE),
        required("TOT_RX_CST_AMT", MONEY, blank_ok=True),
    ),
    ("desynpuf_inpatient", "summary_claims"): (
        *_SYNPUF_CLAIM,
        required("SEGMENT", LINE),
        required("CLM_UTLZTN_DAY_CNT", MONEY, blank_ok=True),
        *_amounts("CLM_PMT_AMT", "CLM_PASS_THRU_PER_DIEM_AMT"),
    ),
    ("desynpuf_outpatient", "summary_claims"): (
        *_SYNPUF_CLAIM,
        required("SEGMENT", LINE),
        *_amounts("CLM_PMT_AMT", "NCH_BENE_PTB_DDCTBL_AMT"),
    ),
    ("desynpuf_carrier", "summary_claims"): (
        *_SYNPUF_CLAIM,
        *(
            required(f"{name}_{n}", type, blank_ok=True)
            for name, type in (("LINE_NCH_PMT_AMT", MONEY), ("LINE_ALOWD_CHRG_AMT", MONEY), ("LINE_PRCSG_IND_CD", CODE))
            for n in range(1, 14)
        ),
    ),
}

_BENE_ID, _FINAL_ACTION = required("BENE_ID", MEMBER_ID), optional("FINAL_ACTION", _FINAL)
_RIF_CLAIM = (_BENE_ID, _FINAL_ACTION, required("CLM_ID", ID), required("CLM_THRU_DT", DATE))
_RIF = {
    ("rif_beneficiary", "eligibility"): (
        _BENE_ID,
        required("BENE_ENROLLMT_REF_YR", YEAR, "RFRNC_YR"),
        *(
            field
            for n, month in enumerate(_MONTHS, 1)
            for field in (
                required(f"MDCR_ENTLMT_BUYIN_IND_{n:02}", CODE, f"MDCR_ENTLMT_BUYIN_{n}_IND", blank_ok=True),
                required(f"HMO_IND_{n:02}", CODE, f"HMO_{n}_IND", blank_ok=True),
                required(f"MDCR_STATUS_CODE_{n:02}", CODE, f"MDCR_STUS_{month}_CD", blank_ok=True),
                optional(f"PTD_CNTRCT_ID_{n:02}", CODE, f"PTD_CNTRCT_{month}_ID"),
            )
        ),
    ),
    ("rif_institutional", "claims"): (
        *_RIF_CLAIM,
        optional("CLM_LINE_NUM", LINE),
        required("CLM_PMT_AMT", MONEY, blank_ok=True),
        required("NCH_PRMRY_PYR_CLM_PD_AMT", MONEY, blank_ok=True),
        *_amounts(
            "NCH_BENE_IP_DDCTBL_AMT",
            "NCH_BENE_PTA_COINSRNC_LBLTY_AM",
            "NCH_BENE_BLOOD_DDCTBL_LBLTY_AM",
            "NCH_BENE_PTB_DDCTBL_AMT",
            "NCH_BENE_PTB_COINSRNC_AMT",
            "CLM_PASS_THRU_PER_DIEM_AMT",
            "CLM_UTLZTN_DAY_CNT",
            needed=False,
        ),
    ),
    ("rif_carrier", "claims"): (
        *_RIF_CLAIM,
        required("LINE_NUM", LINE),
        required("LINE_ALOWD_CHRG_AMT", MONEY, blank_ok=True),
        optional("LINE_NCH_PMT_AMT", MONEY),
    ),
    ("rif_drug_events", "claims"): (
        _BENE_ID,
        _FINAL_ACTION,
        required("PDE_ID", ID),
        required("SRVC_DT", DATE),
        required("TOT_RX_CST_AMT", MONEY, blank_ok=True),
        *_amounts("CVRD_D_PLAN_PD_AMT", "NCVRD_PLAN_PD_AMT", needed=False),
    ),
}

_PERSON_ID = required("person_id", MEMBER_ID, "patient_id")
_TUVA_CLAIM = (
    _PERSON_ID,
    required("claim_id", ID),
    required("claim_line_number", LINE, blank_ok=True),
    required("allowed_amount", MONEY, blank_ok=True),
    optional("paid_amount", MONEY),
    optional("paid_date", END_DATE),
)
_TUVA = {
    ("tuva_eligibility", "eligibility"): (
        _PERSON_ID,
        required("enrollment_start_date", DATE),
        required("enrollment_end_date", END_DATE, blank_ok=True),
        optional("medicare_status_code", CODE),
    ),
    ("tuva_medical_claim", "claims"): (*_TUVA_CLAIM, required("claim_start_date", DATE), optional("claim_type", CODE)),
    ("tuva_pharmacy_claim", "claims"): (*_TUVA_CLAIM, required("dispensing_date", DATE)),
}

EXTRACT_LAYOUTS = (
    MEMBER_YEAR,
    ELIGIBILITY,
    CLAIMS,
    SURVEY,
    *(
        Layout(name, kind, fields, synthetic=True, year_in_file_name=kind == "beneficiary_summary")
        for (name, kind), fields in _SYNPUF.items()
    ),
    *(Layout(name, kind, fields) for (name, kind), fields in (_RIF | _TUVA).items()),
)

# The two files of `fullcred rebate`, which no refresh reads.
BLOCKS = Layout(
    "blocks",
    "blocks",
    (
        required("block", ID),
        required("year", YEAR),
        *(required(name, NUMBER) for name in ("member_months", "premium", "claims")),
        optional("group", TEXT),
        *(optional(name, SHARE) for name in ("standard", "actuarial_value")),
        *(optional(name, NUMBER) for name in ("taxes", "quality_improvement", "deductible")),
    ),
)
BLOCK_CLAIMS = Layout(
    "block_claims",
    "block_claims",
    (
        required("block", ID),
        required("year", YEAR),
        required("member_id", MEMBER_ID),
        required("claims", MONEY, "paid"),
    ),
)

LAYOUTS = {layout.name: layout for layout in (*EXTRACT_LAYOUTS, BLOCKS, BLOCK_CLAIMS)}
