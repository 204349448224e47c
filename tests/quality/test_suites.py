import math
import shutil

import polars as pl
import pytest

from fullcred import resources
from fullcred.errors import DataError
from fullcred.quality.suites import BrokenSuite, start_suite
from support import MEMBER_HEADER, bids, flagged, member_years

RULE = """
name: trial
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: x, min_value: 0, max_value: {$PARAMETER: top}}
    meta: {check: size, severity: warn, expects: small, message: "{value}"}
"""


def failing(folder, values, rule=RULE):
    (folder / "trial.yml").write_text(rule)
    rows = (
        pl.DataFrame({"x": values}, schema={"x": pl.Float64})
        .with_row_index("year")
        .with_columns(about=pl.lit("input"), subject=pl.lit("s"))
    )
    return start_suite("trial", rows, {"top": 0.3}, folder)().findings["year"].to_list()


def test_blank_nan_and_infinity_fail_and_a_bound_includes_its_end(tmp_path):
    values = [0.1 + 0.2, None, math.nan, math.inf, 0.30001]
    assert failing(tmp_path, values) == [1, 2, 3, 4]
    assert failing(tmp_path, values, RULE.replace("warn,", "warn, blank: skip,")) == [2, 3, 4]
    assert failing(tmp_path, [None, None]) == [0, 1]


def test_every_failing_row_is_found(tmp_path):
    assert len(failing(tmp_path, [1.0] * 1000)) == 1000


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("be_between", "be_betwen"),
        ("column_values_to_be_between", "column_mean_to_be_between"),
        ("column: x", "column: y"),
        ("column: x", "column: subject"),
        ("min_value", "min_valu"),
        ("top", "tpo"),
        ("warn", "wran"),
        ("warn", "exclude"),
        ("expectations:", "expectation:"),
        ("{value}", "{valeu}"),
    ],
)
def test_a_rule_that_is_misspelt_or_crashes_stops_the_run(tmp_path, right, wrong):
    with pytest.raises(BrokenSuite):
        failing(tmp_path, [5.0], RULE.replace(right, wrong))


def test_an_empty_table_passes_nothing(tmp_path):
    with pytest.raises(BrokenSuite, match="no rows"):
        failing(tmp_path, [])


def test_it_is_the_suite_that_decides(job, tmp_path, monkeypatch):
    edited = shutil.copytree(resources.folder("expectations"), tmp_path / "expectations")
    (edited / "plans.yml").write_text((edited / "plans.yml").read_text().replace("regex: ^S", "regex: ^H"))
    original = resources.folder
    resources.code_digest()
    monkeypatch.setattr(resources, "folder", lambda name: edited if name == "expectations" else original(name))
    job.put("survey.csv", bids((1, None, None, {"contract": "H1234"}), sponsors=2))
    assert set(job.compute()["plans"].filter(status="used")["plan"]) == {"H1234-001-000"}


SUPPLEMENTAL = {"supplemental_member_premium": 10, "supplemental_cost_sharing_reduction": 8}
# Each sponsor has one fault: in its 2012 bid, whose experience is 2010's, or in the 2010 bid that priced that year.
FAULTS = [
    ("source_bid_missing", "excluded", 2012, {"crosswalk_plan_1": "017"}),
    ("reinsurance_demonstration", "excluded", 2010, {"reinsurance_demo": "Y"}),
    ("basic_amount_missing", "excluded", 2012, {"li_premium_subsidy": None}),
    ("no_member_months", "excluded", 2012, {"member_months": 0}),
    ("no_member_months", "excluded", 2012, {"member_months": None}),
    ("revenue_per_member_month", "excluded", 2012, {"cms_payment": 1461}),
    ("target_loss_ratio", "excluded", 2010, {"target_loss_ratio": 85}),
    ("target_loss_ratio", "excluded", 2010, {"target_loss_ratio": None}),
    ("induced_utilization", "excluded", 2010, {"induced_utilization": 0}),
    ("ae_basic", "excluded", 2012, {"basic_net_plan_liability": 400.01}),
    ("ae_basic_unusual", "used", 2012, {"basic_net_plan_liability": 400}),
    ("ae_basic_outlier", "used", 2012, {"basic_net_plan_liability": 120}),
    ("first_supplemental_year", "basic_only", 2012, SUPPLEMENTAL),
    ("crosswalk_months", "used", 2012, {"crosswalk_plan_1": "1", "crosswalk_member_months_1": 989}),
    ("supplemental_without_premium", "used", 2012, {"net_supplemental_drug_cost": 1}),
]


def test_each_rule_for_plans(job):
    last = len(FAULTS)
    changes = [(sponsor, 1, year, values) for sponsor, (_, _, year, values) in enumerate(FAULTS)]
    changes += [(last, 1, None, {"plan_id": "899"}), (last + 1, 1, None, {"contract": "H1234"})]
    changes += [(last + 2, 1, year, SUPPLEMENTAL) for year in (2011, 2012)] + [
        (last + 2, 1, 2012, {"supplemental_member_premium": 1})
    ]
    changes += [(last + 3, None, 2012, {"crosswalk_plan_1": f"S{7003 + last}-001"})]
    job.put("survey.csv", bids(*changes, sponsors=last + 4, plans=2))
    tables = job.compute()

    expected = {f"S{7000 + sponsor}-001-000": fault[:2] for sponsor, fault in enumerate(FAULTS)}
    expected |= {
        f"S{7000 + last}-899-000": ("employer_plan", "excluded"),
        "H1234-001-000": ("not_stand_alone", "excluded"),
    }
    expected |= {f"S{7002 + last}-001-000": ("ae_supplemental", "basic_only")}
    expected |= {f"S{7003 + last}-00{plan}-000": ("shared_source", "used") for plan in (1, 2)}
    statuses = dict(tables["plans"].filter(year=2010).select("plan", "status").rows())
    found = tables["findings"].filter(about="plan", as_of=2010).select("subject", "check").rows()
    # A revenue of $1,501 and a target of 85 also put the ratio out of bounds, at 0.067 and 0.009.
    also = [(f"S{sponsor}-001-000", ("ae_basic", "excluded")) for sponsor in (7005, 7006)]
    assert sorted((plan, (check, statuses[plan])) for plan, check in found) == sorted([*expected.items(), *also])
    assert [row["observed"] for row in flagged(tables, "bid_loss_ratio")] == [85]
    assert tables["supplemental_by_year"].filter(year=2010).row(0) == (2010, 0, None, 1.0)


def test_the_same_bid_twice(job):
    job.put("a.csv", bids())
    job.put("b.csv", bids().tail(1))
    assert job.compute()["sponsor_experience"]["member_months"].to_list() == [1000] * 3
    job.put("b.csv", bids((0, 1, 2013, {"cms_payment": 61})).tail(1))
    with pytest.raises(DataError, match=r"S7000-001-000, 2013: The bid appears with 2 different.*a.csv, b.csv"):
        job.compute()


def test_a_contract_that_changes_its_name_is_pointed_out(job):
    job.put("survey.csv", bids((0, 1, 2013, {"organization": "Zephyr A0 Rx, Inc."})))
    assert [row["year"] for row in flagged(job.compute(), "shared_contract")] == [2013]


def test_units_are_decided_for_each_file_and_can_be_overruled(job, caplog):
    amounts = pl.col("cms_payment", "basic_member_premium", "li_premium_subsidy", "basic_net_plan_liability")
    first, second = bids(sponsors=2).partition_by("contract")
    job.put("a.csv", first)
    job.put("b.csv", second.with_columns(amounts * 1000))
    assert set(job.compute()["sponsor_experience"]["basic_revenue"]) == {100_000}
    assert "a.csv: amounts taken as per member per month" in caplog.text
    assert "b.csv: amounts taken as total dollars" in caplog.text
    job.configure('[survey]\namounts = "dollars"')
    assert len(flagged(job.compute(), "revenue_per_member_month")) == 3


def test_each_rule_for_segment_years(job):
    def costs(segment, year, values):
        return "".join(f"N{n},{year},{segment},12,{value}\n" for n, value in enumerate(values))

    usual = list(range(500))
    rows = costs("one", 2020, [5]) + costs("free", 2020, [0, 0]) + costs("few", 2020, usual[:499])
    rows += costs("dearer", 2019, usual) + costs("dearer", 2020, [cost * 1.3 for cost in usual])
    rows += costs("flatter", 2019, usual) + costs("flatter", 2020, [125 + cost / 2 for cost in usual])
    rows += costs("Same", 2020, usual) + costs("SAME", 2020, usual)
    rows += costs("idle", 2020, [0] * 501 + usual) + costs("claimants", 2020, range(1, 5001))
    rows += costs("refund", 2020, [-1, *usual]) + costs("whale", 2020, [*usual, 2000])
    job.put(
        "members.csv", MEMBER_HEADER + rows + costs("twins", 2020, usual) + "007,2020,twins,12,1\n7,2020,twins,12,1\n"
    )
    release = job.refresh()
    assert sorted(release.table("findings").select("subject", "check").rows()) == [
        ("SAME", "segment_spellings"),
        ("Same", "segment_spellings"),
        ("claimants", "only_claimants"),
        ("dearer", "mean_jump"),
        ("few", "few_members"),
        ("flatter", "cv_jump"),
        ("free", "few_members"),
        ("free", "no_cost"),
        ("idle", "members_without_claims"),
        ("one", "too_few_members"),
        ("refund", "negative_totals"),
        ("twins", "lookalike_ids"),
        ("whale", "dominant_member"),
    ]
    unused = release.table("credibility_by_year").filter(pl.col("status") != "used")
    assert unused.select("segment", "status", pl.col("cv").is_null()).rows() == [
        ("few", "thin", False),
        ("free", "undefined", True),
        ("one", "undefined", True),
    ]


def test_a_threshold_is_a_setting(job):
    job.put("members.csv", member_years(2020))
    job.configure("[checks]\nmin_members = 601")
    assert job.compute()["credibility_by_year"]["status"].item() == "thin"
