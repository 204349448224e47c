"""Surveys and settings that could move a figure without anything looking wrong."""

import polars as pl
import pytest

from support import bids, flagged, member_years

SUPPLEMENTAL = (None, None, None, {"supplemental_member_premium": 10, "supplemental_cost_sharing_reduction": 12})


def survey(*changes, **options):
    """Supplemental amounts only in the bids that have experience."""
    everywhere = [(*SUPPLEMENTAL[:2], year, SUPPLEMENTAL[3]) for year in range(2011, 2014)]
    return bids(*everywhere, *changes, **{"sponsors": 3} | options)


def test_one_broken_bound_does_not_hide_another(job):
    slip = {"supplemental_cost_sharing_reduction": 1190}
    job.put("survey.csv", survey((0, 1, 2009, {"target_loss_ratio": 0.59}), (0, 1, 2011, slip)))
    assert flagged(job.compute(), "ae_supplemental")[0]["observed"] == pytest.approx(1190 / 5.9)


def test_keeping_a_plan_brings_out_the_warnings_that_its_exclusion_hid(job):
    slip = {"basic_net_plan_liability": 240}
    job.put("survey.csv", survey((0, 1, 2009, {"induced_utilization": 0.99}), (0, 1, 2011, slip)))
    assert not flagged(job.compute(), "ae_basic_unusual")
    job.decide('action = "keep"\nplan = "S7000-001"\nyear = 2009\nreason = "Confirmed"')
    assert flagged(job.compute(), "ae_basic_unusual")[0]["observed"] == pytest.approx(240 / 0.99 / 80)


@pytest.mark.parametrize(("written", "segment"), [("MA", "ma"), ("Part D", "part_d"), ("PartD-ESRD", "part_d_esrd")])
def test_a_guideline_in_force_names_its_segment_as_an_extract_may(job, written, segment):
    job.put("members.csv", member_years(2020, segment=written))
    job.configure(f'[guideline]\nin_force = [{{ segment = "{written}", from_year = 2020, member_months = 31000 }}]')
    assert job.compute()["credibility_guideline"].filter(segment=segment)["prior"].item() == 31_000


def test_an_early_return_that_moves_everybodys_years_is_a_finding(job):
    rows = bids(sponsors=4, years=range(2009, 2015))
    job.put("survey.csv", rows.filter((pl.col("bid_year") < 2014) | (pl.col("contract") == "S7000")))
    assert flagged(job.compute(), "thin_survey_year")[0]["observed"] == 1 / 4
    assert not flagged(job.compute(year=2011), "thin_survey_year")


def test_a_survey_more_than_a_year_behind_is_a_finding(job):
    job.put("survey.csv", bids()), job.put("members.csv", member_years(2012, 2014))
    assert not flagged(job.compute(year=2012), "missing_survey_year")
    assert flagged(job.compute(year=2014), "missing_survey_year")[0]["observed"] == 2


def test_a_sponsor_that_an_exclusion_makes_small_is_a_finding(job):
    """Each plan has $15 million of revenue."""
    job.put(
        "survey.csv", bids(*((None, None, year, {"member_months": 150_000}) for year in (2011, 2012, 2013)), plans=2)
    )
    assert not flagged(job.compute(), "small_by_exclusion")
    job.decide(*(f'action = "exclude"\nplan = "S7000-002"\nyear = {year}\nreason = "Late"' for year in (2010, 2011)))
    assert flagged(job.compute(), "small_by_exclusion")[0]["observed"] == 1


@pytest.mark.parametrize("utilization", [0, 105])
def test_a_source_bids_own_utilization_is_tested(job, utilization):
    job.put("survey.csv", bids((0, 1, 2013, {"induced_utilization": utilization})))
    assert flagged(job.compute(), "bid_utilization")[0]["observed"] == utilization


def test_names_that_differ_only_in_punctuation_are_a_finding(job):
    names = [(n, None, None, {"organization": name}) for n, name in enumerate(["Acme, Inc.", "Acme Inc"])]
    job.put("survey.csv", bids(*names, sponsors=3))
    assert {row["subject"] for row in flagged(job.compute(), "similar_sponsors")} == {"S7000-001-000", "S7001-001-000"}


AMOUNTS = ["member_months", "cms_payment", "basic_member_premium", "li_premium_subsidy", "basic_net_plan_liability"]


@pytest.mark.parametrize(
    ("year_before", "is_first"),
    [
        ({"member_months": None}, False),
        ({"member_months": None, "supplemental_member_premium": None}, True),
        (dict.fromkeys([*AMOUNTS, *SUPPLEMENTAL[3]], 0), False),
    ],
    ids=["premium without months", "neither", "only zeros"],
)
def test_a_first_supplemental_year_follows_experience_without_premium(job, year_before, is_first):
    job.put("survey.csv", survey((0, 1, 2011, year_before)))
    assert bool(flagged(job.compute(), "first_supplemental_year")) == is_first


def test_the_bids_own_profit_also_decides_whether_the_best_year_is_enough(job):
    """The best year indicates (1.47 − 1 − 0.01) × 0.8 = 0.368, above 0.35. With 4.9% it would be 0.337."""
    costs = {2011: 1.47 * 8, 2012: 2 * 8, 2013: 1.4875 * 8}
    years = [(None, None, year, {"supplemental_cost_sharing_reduction": cost}) for year, cost in costs.items()]
    job.put("survey.csv", survey(*years, (None, None, None, {"expected_profit": 0.01})))
    job.configure("[rbc]\nuse_bid_profit = true")
    row = job.compute()["rbc_factors"].filter(factor="supplemental").row(0, named=True)
    assert (row["decision"], row["recommended"]) == ("revise", pytest.approx((2 - 1 - 0.01) * 0.8))
