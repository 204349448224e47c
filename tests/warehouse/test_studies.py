"""Studies in a refresh, against plain arithmetic on the same members."""

import random
from collections import defaultdict
from datetime import date
from statistics import fmean, stdev

import numpy as np
import polars as pl
import pytest

from fullcred.errors import DataError, UsageError
from support import Job, flagged, public

STUDIES = """
[checks]
min_members = 20
[[study]]
name = "region"
by = ["Region"]
[[study]]
name = "inpatient by age, capped"
bands = { BIRTH_DT = [45, 65] }
claims = { category = ["ip", "SNF"] }
cap = 900
[[study]]
name = "risk"
risk_score = "score"
"""
REGIONS = ["North", "=South", ""]


def standard(members):
    """From (months, cost) of each member."""
    costs = [cost for _, cost in members]
    return fmean(months for months, _ in members) * (1.96 * stdev(costs) / fmean(costs) / 0.1) ** 2


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Each member's region and score in each month, its birth date and its claims. One in three moves on 1 July."""
    draw, job, members = random.Random(15), Job(tmp_path_factory.mktemp("studies")), {}
    spans, claims = (
        "member_id,start_date,end_date,segment,REGION,birth_dt,score\n",
        "member_id,service_date,allowed,category\n",
    )
    for number in range(90):
        born, first = date(draw.choice([1950, 1958, 1978, 1990]), 7, draw.choice([1, 2])), draw.choice([1, 1, 3])
        periods = [(first, 6), (7, 12)] if number % 3 == 0 else [(first, 12)]
        months = {}
        for start, end in periods:
            region, score = draw.choice(REGIONS), draw.choice([0.5, 1, 2.5])
            spans += f"M{number},2023-{start:02}-01,2023-{end:02}-28,ppo,{region},{born},{score}\n"
            months |= dict.fromkeys(range(start, end + 1), (region or "(blank)", score))
        own = [
            (draw.randint(first, 12), draw.randrange(700), draw.choice(["IP", "snf", "OP"]))
            for _ in range(draw.randrange(9))
        ]
        claims += "".join(f"M{number},2023-{month:02}-09,{amount},{category}\n" for month, amount, category in own)
        members[number] = months, born, own
    job.put("spans.csv", spans), job.put("claims.csv", claims), job.configure(STUDIES)
    return members, job.refresh()


def rows_of(release, study):
    return {row["group"]: row for row in release.table("study_credibility").filter(study=study).to_dicts()}


@pytest.mark.xdist_group("studies")
def test_a_member_who_moves_takes_each_month_and_its_claims_to_that_months_group(book):
    members, release = book
    groups = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for member, (months, _, claims) in members.items():
        for region, _ in months.values():
            groups[region][member][0] += 1
        for month, amount, _ in claims:
            groups[months[month][0]][member][1] += amount
    found = rows_of(release, "region")
    assert {group: row["full_credibility"] for group, row in found.items()} == pytest.approx(
        {group: standard(list(own.values())) for group, own in groups.items()}
    )
    whole = release.table("credibility_by_year").row(0, named=True)
    assert sum(row["member_months"] for row in found.values()) == whole["member_months"]
    assert sum(row["mean"] * row["members"] for row in found.values()) == pytest.approx(
        whole["mean"] * whole["members"]
    )


@pytest.mark.xdist_group("studies")
def test_some_claims_by_age_on_the_first_of_july_and_capped(book):
    members, release = book
    groups = defaultdict(list)
    for months, born, claims in members.values():
        age = 2023 - born.year - (born.day > 1)
        cost = min(900, sum(amount for _, amount, category in claims if category != "OP"))
        groups["under 45" if age < 45 else "45-64" if age < 65 else "65+"].append((len(months), cost))
    found = rows_of(release, "inpatient by age, capped")
    assert list(found) == ["under 45", "45-64", "65+"]
    assert {group: (row["full_credibility"], row["status"]) for group, row in found.items()} == {
        group: (pytest.approx(standard(own)), "used" if len(own) >= 20 else "thin") for group, own in groups.items()
    }


@pytest.mark.xdist_group("studies")
def test_a_risk_score_that_changes_counts_month_by_month(book):
    members, release = book
    risks = [sum(score for _, score in months.values()) for months, _, _ in members.values()]
    costs = [sum(amount for _, amount, _ in claims) for _, _, claims in members.values()]
    residuals = [cost - fmean(costs) * risk / fmean(risks) for cost, risk in zip(costs, risks, strict=True)]
    assert rows_of(release, "risk")["all"]["std_dev"] == pytest.approx(stdev(residuals))


def test_studies_and_caps_on_meps(job):
    job.configure("""
        [[layout]]
        match = "cohort*.csv"
        kind = "member_year"
        columns = { member_id = "DUPERSID", allowed = "TOTEXP_CURR", weight = "PERWT" }
        constants = { year = 2021, segment = "meps", months = 12 }
        [[study]]
        name = "ages"
        by = ["INSCOV"]
        bands = { AGE = [65] }
        cap = 100000
    """)
    tables, people = (
        job.compute(public("meps")),
        pl.read_csv(public("meps", "cohort1_2021_2022.csv")).filter(pl.col("PERWT") > 0),
    )

    def weighted(rows, cap):
        costs, weights = rows["TOTEXP_CURR"].to_numpy().clip(max=cap), rows["PERWT"].to_numpy()
        mean = np.average(costs, weights=weights)
        variance = np.average((costs - mean) ** 2, weights=weights) * len(costs) / (len(costs) - 1)
        return 12 * 19.6**2 * variance / mean**2

    found = dict(tables["study_credibility"].select("group", "full_credibility").rows())
    assert found["1 / 65+"] == pytest.approx(weighted(people.filter(pl.col("AGE") >= 65, INSCOV=1), 100_000))
    assert found["2 / under 65"] == pytest.approx(weighted(people.filter(pl.col("AGE") < 65, INSCOV=2), 100_000))
    by_cap = dict(tables["credibility_by_cap"].select("cap", "full_credibility").rows())
    assert by_cap == pytest.approx(
        {cap: weighted(people, cap) for cap in (1e4, 2.5e4, 5e4, 1e5, 2.5e5, 5e5, 1e6, None)}
    )


def summaries(year, score=1):
    rows = (f"M{n},{year},ppo,12,{n * n},{'AB'[n % 2]},SSN{n},{score}\n" for n in range(30))
    return "member_id,year,segment,months,allowed,product,ssn,score\n" + "".join(rows)


def test_a_file_that_was_read_before_its_study_must_be_delivered_again(job):
    old = job.put("2020.csv", summaries(2020))
    job.check()
    old.unlink()
    job.configure('[[study]]\nname = "products"\nby = ["product"]')
    with pytest.raises(UsageError, match=r'"product".*2020.csv has it.*delivered again'):
        job.check()
    job.put("2021.csv", summaries(2021))
    tables = job.check()
    assert tables["study_credibility"].select("year", "group", "members").rows() == [(2021, "A", 15), (2021, "B", 15)]
    assert [finding["year"] for finding in flagged(tables, "study_lacks_data")] == [2020]


@pytest.mark.parametrize(
    ("study", "told"),
    [
        ('by = ["ssn"]', "single members"),
        ('risk_score = "score"', "score is blank, zero, negative or not a number for 30 members"),
        ('segments = ["pop"]', 'Did you mean "ppo"'),
    ],
)
def test_a_study_that_cannot_be_made_says_why(job, study, told):
    job.put("2020.csv", summaries(2020, score=0))
    job.configure(f'[[study]]\nname = "mine"\n{study}')
    with pytest.raises((DataError, UsageError), match=told):
        job.check()
