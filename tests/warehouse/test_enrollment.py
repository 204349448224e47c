"""Spans as payers deliver them: told again in later files, ended by death, or one row for each month."""

from datetime import date

import pytest

from fullcred.errors import DataError
from fullcred.warehouse.deliveries import date_in
from support import MEMBER_HEADER, Job, flagged, outcomes

SPANS = "member_id,start_date,end_date,esrd,death_date\n"
CLAIMS = "member_id,service_date,allowed\nstays,2012-02-01,10\nstays,2013-02-01,10\n"
MONTHS = "member_id,month,segment,allowed,paid,premium\n"
# Each member is one case: its spans in each file, and its months by segment and year.
TOLD = {
    "closed later": ({"old": [""], "new": ["2012-03-31"]}, {("ma", 2012): 3}),
    "shortened": ({"20120630": ["2012-12-31"], "2012-09": ["2012-03-31"]}, {("ma", 2012): 3}),
    "reopened": ({"20120630": ["2012-03-31"], "2012-09": [""]}, {("ma", 2012): 12, ("ma", 2013): 12}),
    "two ends and no dates": ({"old": ["2012-12-31"], "new": ["2012-03-31"]}, {("ma", 2012): 12}),
    "two ends in one file": ({"old": ["2012-05-31", "2012-03-31"]}, {("ma", 2012): 5}),
    "ESRD corrected": ({"20120630": ["2012-12-31,Y"], "2012-09": ["2012-12-31,N"]}, {("ma", 2012): 12}),
    "cancelled": ({"20120630": ["2012-12-31"], "2012-09": ["2011-12-31"]}, {}),
    "died": ({"old": [",,2012-05-10"]}, {("ma", 2012): 5}),
    "placeholder for a death": ({"old": ["2012-12-31,,1900-01-01"]}, {("ma", 2012): 12}),
    "no longer listed": ({"20120630": [""]}, {("ma", 2012): 12, ("ma", 2013): 12}),
    "stays": ({"20120630": [""], "2012-09": ["9999-12-31"]}, {("ma", 2012): 12, ("ma", 2013): 12}),
}


def months_of(members, member):
    return {(segment, year): months for (segment, year, id), (months, _) in members.items() if id == member}


@pytest.fixture(scope="module")
def told(tmp_path_factory):
    job = Job(tmp_path_factory.mktemp("spans"))
    for file in ("old", "new", "20120630", "2012-09"):
        rows = [f"{member},2012-01-01,{rest}" for member, (files, _) in TOLD.items() for rest in files.get(file, ())]
        job.put(f"spans_{file}.csv", SPANS + "".join(row + "," * (4 - row.count(",")) + "\n" for row in rows))
    job.put("claims.csv", CLAIMS)
    return job, job.check(), job.members()


@pytest.mark.xdist_group("spans")
@pytest.mark.parametrize("member", TOLD)
def test_a_span_told_in_several_files(told, member):
    assert months_of(told[2], member) == TOLD[member][1]


@pytest.mark.xdist_group("spans")
def test_doubts_about_spans_are_findings_until_the_settings_answer_them(told):
    job, tables, _ = told
    assert [(row["year"], row["observed"]) for row in flagged(tables, "conflicting_spans")] == [(2012, 9 + 2)]
    assert {row["observed"] for row in flagged(tables, "unlisted_open_spans")} == {1 / 3}
    assert "[members] segment" in flagged(tables, "assumed_medicare")[0]["message"]
    assert outcomes(tables, "eligibility")["replaced by a newer delivery"][0] == 5

    job.configure('[members]\ndeliveries = "full"\nmedicare = true')
    tables = job.check()
    assert months_of(job.members(), "no longer listed") == {("ma", 2012): 6}
    assert not flagged(tables, "unlisted_open_spans") + flagged(tables, "assumed_medicare")


# Each case is a member's spans in June's delivery and in September's, and the months that September's leaves in doubt.
RETOLD = {
    "ESRD began later": (["01-01,02-28,both,N", "03-01,12-31,both,Y"], ["01-01,08-31,both,N", "09-01,12-31,both,Y"], 6),
    "never ESRD": (["01-01,02-28,both,N", "03-01,12-31,both,Y"], ["01-01,12-31,both,N"], 10),
    "left earlier": (["01-01,06-30,both,N", "07-01,12-31,both,Y"], ["01-01,03-31,both,N"], 6),
    "drug cover ended": (["01-01,12-31,both,N"], ["01-01,12-31,medical,N", "01-01,03-31,drug,N"], 9),
    "ESRD began earlier": (["01-01,05-31,both,N", "06-01,12-31,both,Y"], ["01-01,12-31,both,Y"], 0),
    "joined earlier": (["03-01,12-31,both,N"], ["01-01,12-31,both,N"], 0),
    "only a later span": (["01-01,06-30,both,N"], ["07-01,12-31,both,N"], 0),
    "only the other benefit": (["03-01,12-31,drug,N"], ["01-01,12-31,medical,N"], 0),
    "one benefit of two": (["03-01,12-31,both,N"], ["01-01,12-31,medical,N"], 0),
    "old span cancelled": (["03-01,12-31,both,Y"], ["01-01,12-31,both,N", "03-01,02-28,both,Y"], 0),
}


def test_months_that_only_an_older_delivery_gives_are_a_finding(job):
    cases = dict(enumerate(RETOLD.values(), 2001))
    for delivery, name in enumerate(("spans_202306.csv", "spans_202309.csv")):
        rows = (f"M{year},{year}-{s[:6]}{year}-{s[6:]}\n" for year, case in cases.items() for s in case[delivery])
        job.put(name, "member_id,start_date,end_date,coverage,esrd\n" + "".join(rows))
    job.put("claims.csv", "member_id,service_date,allowed\n" + "".join(f"M{year},{year}-03-05,10\n" for year in cases))
    found = {row["year"]: row["observed"] for row in flagged(job.check(), "unconfirmed_spans")}
    assert found == {year: months for year, (_, _, months) in cases.items() if months}


def test_a_newer_file_of_member_months_is_silent_only_about_months_that_nobody_has_in_it(job):
    job.put("months_202404.csv", "member_id,month\n" + "".join(f"{id},20240{n}\n" for id in "AB" for n in (1, 2, 3, 4)))
    job.put("months_202405.csv", "member_id,month\nA,202401\nA,202402\nB,202401\n")
    job.put("claims.csv", "member_id,service_date,allowed\nA,2024-01-09,100\n")
    assert [row["observed"] for row in flagged(job.check(), "unconfirmed_spans")] == [1]  # B's February


def test_end_dates_on_the_first_are_a_finding_that_names_the_setting(job):
    job.put("spans.csv", "member_id,start_date,end_date\nstays,2012-01-01,2012-04-01\n"), job.put("claims.csv", CLAIMS)
    assert 'end_dates = "exclusive"' in flagged(job.check(), "exclusive_end_dates")[0]["message"]
    assert months_of(job.members(), "stays") == {("ma", 2012): 4}
    job.configure('[[layout]]\nmatch = "spans.csv"\nend_dates = "exclusive"')
    assert not flagged(job.check(), "exclusive_end_dates")
    assert months_of(job.members(), "stays") == {("ma", 2012): 3}


def test_a_later_termination_rolls_up_the_earlier_year_again(job):
    job.put("spans_2012.csv", "member_id,start_date,end_date\nstays,2012-01-01,\n"), job.put("claims.csv", CLAIMS)
    job.check()
    job.put("spans_2013.csv", "member_id,start_date,end_date\nstays,2012-01-01,2012-10-31\n")
    job.check()
    assert months_of(job.members(), "stays") == {("ma", 2012): 10}


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("elig_20240315.csv", date(2024, 3, 15)),
        ("elig 2024-03-31 final.csv", date(2024, 3, 31)),
        ("elig_202402.csv", date(2024, 2, 29)),
        ("elig2024.csv", date(2024, 12, 31)),
        ("elig_20230101_20230630.csv", date(2023, 6, 30)),
        ("elig_2023_01_of_12.csv", date(2023, 1, 31)),
        ("group_1202456.csv", None),
    ],
)
def test_a_delivery_is_dated_by_its_name(name, day):
    assert date_in([name]) == day


def test_member_months_with_costs_add_up_to_member_years(job):
    first = "A,202401,hmo,100,80,50\nA,2024-02,hmo,0,0,50\nB,2024-01-15,hmo,7,5,50\n"
    job.put("months_202402.csv", MONTHS + first)
    job.put("months_202403.csv", MONTHS + "A,202402,hmo,30,20,50\nA,202403,hmo,0,0,50\n")
    job.put("copy_202403.csv", MONTHS + "A,202403,hmo,0,0,50\n")
    assert outcomes(job.check(), "member_month") == {
        "read": (6, 137),
        "used": (4, 137),
        "replaced by a newer delivery": (1, 0),
        "repeated row": (1, 0),
    }
    assert job.query("SELECT member_id, months, allowed, paid, premium FROM member_year ORDER BY ALL") == [
        ("A", 3, 130, 100, 150),
        ("B", 1, 7, 5, 50),
    ]
    job.put("claims.csv", "member_id,service_date,allowed\nA,2024-01-09,100\n")
    with pytest.raises(DataError, match="one month's cost in two files"):
        job.check()


def test_member_months_without_costs_are_enrollment(job):
    job.put("months.csv", "member_id,month,segment\nA,202401,hmo\nA,202403,hmo\n")
    job.put("claims.csv", "member_id,service_date,allowed\nA,2024-01-09,100\nA,2024-02-09,5\n")
    job.check()
    assert job.members() == {("hmo", 2024, "A"): (2, 100)}


def test_a_book_of_its_own_gets_no_empty_medicare_rows(job):
    job.put("spans.csv", "member_id,start_date,end_date,segment,coverage\nA,2012-01-01,,ppo,medical\n")
    job.put("claims.csv", "member_id,service_date,allowed,benefit\nA,2012-01-09,100,\nA,2012-02-09,5,drug\n")
    tables = job.check()
    assert tables["segment_years"]["segment"].to_list() == ["ppo"]
    assert flagged(tables, "claims_without_coverage")[0]["observed"] == 5


def test_summaries_that_may_have_too_few_months_are_findings(job):
    in_years = "A,2020,years,1,5\nB,2020,years,0.5,9\n"
    job.put("members.csv", MEMBER_HEADER + in_years + "A,2020,moved,6,0\n" * 2 + "B,2020,moved,12,9\n" * 2)
    tables = job.check()
    (finding,) = flagged(tables, "exposure_in_years")
    assert (finding["subject"], "scale = { months = 12 }" in finding["message"]) == ("years", True)
    assert [(row["subject"], row["observed"]) for row in flagged(tables, "repeated_part_years")] == [("moved", 1)]
