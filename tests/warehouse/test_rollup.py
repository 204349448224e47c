"""Spans and claim lines to member-years."""

import random
from collections import defaultdict
from datetime import date, timedelta

import pytest

from fullcred.errors import DataError
from support import MEMBER_HEADER, flagged, member_years, outcomes

SPANS = "member_id,start_date,end_date,coverage,esrd\n"
CLAIMS = "claim_id,line,member_id,service_date,adjustment,allowed,paid_date\n"
REPLACE, ONCE = 'adjustments = "replace"', "count_claim_total_once = true"


def line(amount, adjustment="", claim="C1", number=1, member="A", day="2012-03-05", paid=""):
    return f"{claim},{number},{member},{day},{adjustment},{amount},{paid}\n"


def rolled(job, *files, spans="A,2012-01-01,,medical,N\n"):
    job.put("eligibility.csv", SPANS + spans)
    for number, lines in enumerate(files):
        # An ignored column, so that two deliveries of the same lines are not the same file.
        job.put(f"claims{number}.csv", (CLAIMS + "".join(lines)).replace("\n", f",d{number}\n"))
    return job.compute()


def test_spans_become_months(job):
    spans = "A,2012-01-01,2012-06-15,,\nA,2012-06-16,2012-12-31,,\nB,2011-07-01,2013-03-31,,\n"
    spans += "C,2012-03-01,,,\nD,2012-03-01,9999-12-31,,\nE,2012-05-20,2012-05-10,,\n"
    tables = rolled(
        job,
        [line(1, claim=year, member="B", day=f"{year}-0{2 if year == 2013 else 8}-01") for year in (2011, 2012, 2013)],
        spans=spans,
    )
    months = {key[1:]: value[0] for key, value in job.members().items()}
    assert months == {
        (2011, "B"): 6,
        (2012, "A"): 12,
        (2012, "B"): 12,
        (2012, "C"): 10,
        (2012, "D"): 10,
        (2013, "B"): 3,
        (2013, "C"): 12,
        (2013, "D"): 12,
    }
    assert flagged(tables, "reversed_spans")[0]["observed"] == 1


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", {"ma": (6, 100), "ma_esrd": (6, 900)}),
        ("esrd_in_ma = true", {"ma": (12, 1000), "ma_esrd": (6, 900)}),
        ('segment = "all"', {"all": (12, 1000)}),
    ],
)
def test_esrd_from_july(job, settings, expected):
    job.configure(f"[members]\n{settings}")
    rolled(
        job,
        [line(100), line(900, claim="C2", day="2012-08-01")],
        spans="A,2012-01-01,,medical,N\nA,2012-07-31,,medical,Y\n",
    )
    assert {key[0]: value for key, value in job.members().items()} == expected


def test_a_named_segment_has_both_benefits_and_a_month_belongs_to_one(job):
    job.put("e.csv", "member_id,start_date,end_date,segment\nA,2012-01-01,2012-06-15,small\nA,2012-06-16,,large\n")
    job.put(
        "c.csv", "member_id,service_date,benefit,allowed\nA,2012-01-09,drug,1\nA,2012-02-09,,20\nA,2012-06-01,,300\n"
    )
    assert flagged(job.compute(), "two_segments")
    assert job.members() == {("small", 2012, "A"): (5, 21), ("large", 2012, "A"): (7, 300)}


def test_a_later_return_to_a_segment_does_not_take_back_a_month(job):
    spans = "A,2012-01-01,2012-06-14,one\nA,2012-06-15,2012-10-31,two\nA,2012-11-01,,one\n"
    job.put("e.csv", "member_id,start_date,end_date,segment\n" + spans)
    job.put("c.csv", "member_id,service_date,allowed\nA,2012-06-20,300\n")
    job.compute()
    assert job.members() == {("one", 2012, "A"): (7, 0), ("two", 2012, "A"): (5, 300)}


def deliveries(prefix, numbers, adjustment=""):
    return [line(10 + n, adjustment, claim=prefix and f"{prefix}{n}") for n in numbers]


@pytest.mark.parametrize(
    ("second_file", "share"),
    [
        (deliveries("", range(10)), 10 / 20),
        (deliveries("X", range(8, 14)), 2 / 16),
        (deliveries("C", range(8, 14)), None),
        (deliveries("X", range(10, 14)), None),
        (deliveries("C", range(5), "reversal") + deliveries("X", range(5)), None),
    ],
    ids=["no ids", "other ids", "same ids", "other claims", "billed again"],
)
def test_files_that_overlap_under_different_claim_ids_are_a_finding(job, second_file, share):
    found = flagged(rolled(job, deliveries("C", range(10)), second_file), "overlapping_files")
    assert [finding["observed"] for finding in found] == ([share] if share else [])


@pytest.mark.parametrize("paid", ["", "2012-05-01"])
def test_replacements_in_no_known_order_stop(job, paid):
    job.configure(f"[claims]\n{REPLACE}")
    with pytest.raises(DataError, match="which came last"):
        rolled(job, [line(100), line(90, "adjustment", paid=paid), line(80, "adjustment")])


def test_a_line_that_is_set_aside_adds_nothing_to_paid(job):
    job.put("e.csv", SPANS + "A,2012-01-01,,medical,N\n")
    job.put("c.csv", "member_id,service_date,allowed,paid\nA,2012-03-05,100,70\nA,2012-03-06,,800\n")
    job.compute()
    assert job.query("SELECT allowed, paid FROM member_year") == [(100, 70)]


def test_a_claims_payment_counts_once_on_a_line_that_has_an_amount(job):
    job.configure(f"[claims]\n{ONCE}")
    job.put("e.csv", SPANS + "A,2012-01-01,,medical,N\n")
    lines = "".join(f"C,{number},A,2012-03-05,{allowed},800\n" for number, allowed in enumerate(["", 500, 400], 1))
    job.put("c.csv", "claim_id,line,member_id,service_date,allowed,paid\n" + lines)
    job.compute()
    assert job.query("SELECT allowed, paid FROM member_year") == [(900, 800)]


def test_a_partial_adjustment_is_in_doubt_where_only_allowed_or_only_paid_is_a_total(job):
    job.configure('[claims]\nadjustments = "replace"\ncount_claim_total_once = true')
    job.put("e.csv", SPANS + "A,2012-01-01,,medical,\n")
    claims = {
        "allowed": ["1,original,1000,300", "2,original,1000,500", "2,adjustment,1000,450"],
        "paid": ["1,original,300,700", "2,original,500,700", "2,adjustment,450,700"],
        "both": ["1,original,70,50", "2,original,70,50", "2,adjustment,70,50"],
    }
    rows = "".join(f"A,2012-01-05,{claim},{line}\n" for claim, lines in claims.items() for line in lines)
    job.put("c.csv", "member_id,service_date,claim_id,line,adjustment,allowed,paid\n" + rows)
    assert flagged(job.check(), "unplaced_adjustments")[0]["observed"] == 1000 + 450


def test_a_sum_too_large_to_hold_stops(job):
    with pytest.raises(DataError, match="month add up to a trillion"):
        rolled(job, [line(999_999_999_999), line(999_999_999_999, claim="C2")])


def whole_year(lines_in=lambda month: 8):
    return [
        line(10 + n, claim=f"{m}-{n}", member=f"0012{n}", day=f"2012-{m:02}-10")
        for m in range(1, 13)
        for n in range(lines_in(m))
    ]


EIGHT = "".join(f"0012{n},2012-01-01,,both,N\n" for n in range(8))
DOLLARS = 12 * sum(range(10, 18))


@pytest.mark.parametrize(
    ("lines", "statuses"),
    [
        (whole_year(), ["used"]),
        (whole_year(lambda month: 2 if month > 10 else 8), ["used"]),
        (whole_year(lambda month: 1 if month > 10 else 8), ["incomplete"]),
        (whole_year(lambda month: 0 if month == 5 else 8), ["incomplete"]),
        ([*whole_year(), line(5, member="00120", day="2013-01-04")], ["used", "incomplete"]),
        ([*whole_year(), *(line("", claim=n, member="00120") for n in range(6))], ["incomplete"]),
        ([*whole_year(), line(DOLLARS // 19, member="stranger")], ["used"]),
        ([*whole_year(), line(DOLLARS // 19 + 1, member="stranger")], ["unmatched"]),
    ],
)
def test_statuses(job, lines, statuses):
    job.configure("[checks]\nmin_members = 8")
    tables = rolled(job, lines, spans=EIGHT)
    assert tables["credibility_by_year"]["status"].to_list() == statuses
    assert tables.year == 2012
    assert tables["credibility_guideline"]["last_year"].item() == (2012 if "used" in statuses else None)


def test_a_named_segment_whose_claims_end_early_is_incomplete(job):
    job.configure("[checks]\nmin_members = 2")
    spans = "".join(f"0012{n},2012-01-01,,{'ppo' if n > 5 else 'hmo'}\n" for n in range(8))
    job.put("spans.csv", "member_id,start_date,end_date,segment\n" + spans)
    job.put("claims.csv", CLAIMS + "".join(whole_year(lambda month: 8 if month <= 3 else 6)))
    assert job.compute()["credibility_by_year"].select("segment", "status").rows() == [
        ("hmo", "used"),
        ("ppo", "incomplete"),
    ]


def test_an_uncovered_claim_is_set_aside_and_shown(job):
    tables = rolled(
        job,
        [line(100), line(7, claim="C2", member="B"), line(30, claim="C3", day="2012-01-31")],
        spans="A,2012-02-01,,,\n",
    )
    assert outcomes(tables, "claims") == {"read": (3, 137), "used": (1, 100), "no coverage": (2, 37)}
    assert flagged(tables, "claims_without_coverage")[0]["observed"] == 37


def test_claims_without_any_eligibility_are_seen(job):
    job.put("claims.csv", CLAIMS + line(100))
    assert job.refresh().table("credibility_by_year").select("segment", "members", "status").rows() == [
        ("ma", 0, "undefined")
    ]


def test_lost_zeros_are_named(job):
    (finding,) = flagged(rolled(job, [line(1, member="123")], spans="00123,2012-01-01,,medical,\n"), "lost_zeros")
    assert "lost zeros" in finding["message"]
    assert "123" not in finding["message"]


def test_a_drug_file_that_is_only_a_header(job):
    job.configure("[checks]\nmin_members = 8")
    job.put("drug.csv", "member_id,service_date,benefit,allowed\n")
    tables = rolled(job, whole_year(), spans=EIGHT)
    assert "no drug claims" in flagged(tables, "no_claims")[0]["message"]
    assert flagged(tables, "empty_extract")
    assert set(job.refresh().table("mlr_tolerance")["segment"]) == {"ma"}


def test_monthly_pooling_uses_paid_where_every_line_has_it(job):
    job.put("e.csv", SPANS + "A,2012-01-01,,medical,\nB,2012-01-01,,medical,\n")
    rows = "A,2012-01-05,50000,40000\nA,2012-01-25,50000,25000\nA,2012-02-05,59000,59000\n"
    job.put("c.csv", "member_id,service_date,allowed,paid\n" + rows)
    job.decide('action = "keep"\nsegment = "ma"\nyear = 2012\nreason = "small on purpose"')
    assert job.compute()["mlr_tolerance"].select("claims_basis", "pooling_point", "pooling_basis").row(-1) == (
        "paid",
        60_000,
        "monthly",
    )
    excess = "SELECT monthly_excess_allowed, monthly_excess_paid FROM member_year ORDER BY member_id"
    assert job.query(excess) == [(40_000, 5_000), (0, 0)]
    job.put("c.csv", "member_id,service_date,allowed,paid\n" + rows + "B,2012-03-01,5,\n")
    assert set(job.compute()["mlr_tolerance"]["claims_basis"]) == {"allowed"}


def test_a_large_month_is_pooled_though_a_refund_leaves_the_year_small(job):
    job.put("e.csv", SPANS + "A,2012-01-01,,medical,\nB,2012-01-01,,medical,\n")
    rows = "A,2012-01-05,70000,5\nA,2012-02-05,-69000,5\nB,2012-01-05,5,65000\nB,2012-02-05,5,-64000\n"
    job.put("c.csv", "member_id,service_date,allowed,paid\n" + rows)
    job.check()
    excess = "SELECT monthly_excess_allowed, monthly_excess_paid FROM member_year ORDER BY member_id"
    assert job.query(excess) == [(10_000, 0), (0, 5_000)]


def test_summaries_count_once_if_they_agree_and_stop_if_not(job):
    job.put("one.csv", member_years(2020))
    job.put("two.csv", MEMBER_HEADER + "MEM00000,2020,MA,12,0.00\nX,2020,ma,13,5\nY,2020,ma,0,6\n")
    tables = job.compute()
    assert tables["credibility_by_year"]["members"].item() == 600
    set_aside = {
        outcome: found for outcome, found in outcomes(tables, "member_year").items() if outcome not in ("read", "used")
    }
    assert set_aside == {"repeated row": (1, 0), "impossible months or weight": (1, 5), "no coverage": (1, 6)}
    job.put("three.csv", MEMBER_HEADER + "MEM00000,2020,ma,12,1\n")
    with pytest.raises(DataError, match="ma, 2020: Members who appear twice") as error:
        job.compute()
    assert "MEM00000" not in str(error.value)


def test_a_member_in_both_summaries_and_lines_stops(job):
    job.put("summary.csv", MEMBER_HEADER + "A,2012,ma,12,100\n")
    with pytest.raises(DataError, match="both summaries and claim lines"):
        rolled(job, [line(100)])


@pytest.mark.parametrize("seed", range(2))
def test_random_claims_against_a_plain_loop(job, seed):
    """Read = used + set aside, and each member's months and cost, worked out day by day."""
    draw = random.Random(seed)
    spans, covered = "", defaultdict(dict)
    for _ in range(60):
        member, start = f"P{draw.randrange(25)}", date(2011, 6, 1) + timedelta(draw.randrange(700))
        days, coverage, esrd = draw.randrange(400), draw.choice(["medical", "both", "drug"]), draw.random() < 0.2
        spans += f"{member},{start},{start + timedelta(days)},{coverage},{esrd}\n"
        for day in (start + timedelta(n) for n in range(days + 1) if coverage != "drug"):
            covered[member, day.year][day.month] = covered[member, day.year].get(day.month) or esrd
    claims = [
        (f"C{n}", f"P{draw.randrange(27)}", date(2012, 1, 1) + timedelta(draw.randrange(731)), draw.randrange(-50, 999))
        for n in range(400)
    ]
    files = [claims[:250], claims[200:] + draw.sample(claims, 30)]
    tables = rolled(
        job, *([line(amount, claim=c, member=m, day=day) for c, m, day, amount in file] for file in files), spans=spans
    )

    expected = defaultdict(lambda: [0, 0])
    for (member, year), months in covered.items():
        for esrd in months.values() if year in (2012, 2013) else ():
            expected["ma_esrd" if esrd else "ma", year, member][0] += 1
    matched = [claim for claim in claims if claim[2].month in covered[claim[1], claim[2].year]]
    for _, member, day, amount in matched:
        expected["ma_esrd" if covered[member, day.year][day.month] else "ma", day.year, member][1] += amount
    assert job.members() == {key: tuple(value) for key, value in expected.items()}
    found = outcomes(tables, "claims")
    assert found["read"] == (480, sum(claim[3] for file in files for claim in file))
    assert found["used"] == (len(matched), sum(claim[3] for claim in matched))
    assert found.pop("read") == tuple(map(sum, zip(*found.values(), strict=True)))
