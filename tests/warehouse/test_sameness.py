"""The same files give the same figures, whatever the order of their rows and whenever each was loaded."""

import logging
import random
import shutil

import pytest

import tangled
from fullcred import pipeline
from fullcred.warehouse import scopes
from fullcred.warehouse.stages import stored_tables
from fullcred.warehouse.store import open_warehouse

MEMBERS = 1500
STUDY = '[[study]]\nname = "inpatient"\nclaims = { category = ["IP"] }\n'
CLAIMS = "claim_id,original_claim_id,member_id,service_date,paid_date,allowed\n"


def load(job):
    deliveries = [pipeline.stage(job.workspace, found) for found in pipeline.find(job.workspace)]
    with open_warehouse(job.workspace) as warehouse:
        pipeline.load(warehouse, deliveries)
        tables = [*stored_tables("year"), *stored_tables("studies")]
        return {table: warehouse.connection.sql(f"FROM {table} ORDER BY ALL").fetchall() for table in tables}


@pytest.mark.parametrize(
    ("rule", "once"), [("add", "true"), ("replace", "false"), ("replace", "true"), ("replace_claim", "false")]
)
def test_shuffled_rows_loaded_in_two_goes(new_job, rule, once):
    files, at_once, in_turn = tangled.claims_files(rule + once, MEMBERS), new_job(), new_job()
    for job in (at_once, in_turn):
        job.configure(f'[claims]\nadjustments = "{rule}"\ncount_claim_total_once = {once}\n{STUDY}')
        job.put("enrollment.csv", tangled.enrollment(MEMBERS))
    for number, rows in enumerate(files):
        if number == tangled.FILES - 1:
            load(in_turn)
        at_once.put(f"claims{number}.csv", tangled.HEADER + "".join(rows))
        in_turn.put(f"claims{number}.csv", tangled.HEADER + "".join(random.Random(1).sample(rows, len(rows))))
    expected = load(at_once)
    assert len(expected["member_year"]) > 2 * MEMBERS
    assert load(in_turn) == expected


def test_claims_whose_keys_do_not_fit_in_memory_at_once(new_job, monkeypatch):
    roomy, cramped = new_job(), new_job()
    for job in (roomy, cramped):
        job.configure('[claims]\nadjustments = "replace_claim"')
        job.put("enrollment.csv", tangled.enrollment(MEMBERS))
        for number, rows in enumerate(tangled.claims_files("passes", MEMBERS)):
            job.put(f"claims{number}.csv", tangled.HEADER + "".join(rows))
    expected = load(roomy)
    monkeypatch.setattr(scopes, "_KEYS_SORTED_PER_GB", MEMBERS // 4)
    assert load(cramped) == expected


@pytest.fixture
def two_years(job):
    job.configure('[claims]\nadjustments = "replace_claim"')
    job.put("enrollment.csv", "member_id,start_date,end_date,coverage\nA,2021-01-01,,medical\n")
    job.put("first.csv", CLAIMS + "C1,,A,2021-12-30,2022-01-20,100\nC2,,A,2021-03-01,2021-04-01,7\n")
    job.put("second.csv", CLAIMS + "C3,,A,2022-05-01,2022-06-01,20\n")
    load(job)
    return job


def costs(job):
    load(job)
    return dict(job.query("SELECT year, allowed FROM member_year"))


def test_a_file_changes_only_the_years_that_its_claims_reach(two_years, caplog):
    def measured():
        caplog.clear()
        with caplog.at_level(logging.INFO, "fullcred"):
            two_years.check()
        return [message[-4:] for message in caplog.messages if message.startswith("Measuring")]

    assert measured() == ["2021", "2022"]
    two_years.put("third.csv", CLAIMS + "C3,,A,2022-05-01,2022-07-01,25\n")
    assert (measured(), costs(two_years)) == (["2022"], {2021: 107, 2022: 25})
    moved = two_years.put("fourth.csv", CLAIMS + "C4,C1,A,2022-01-02,2022-08-01,90\n")
    assert (measured(), costs(two_years)) == (["2021", "2022"], {2021: 7, 2022: 115})
    moved.unlink()
    pipeline.forget(two_years.workspace, moved.name)
    assert costs(two_years) == {2021: 107, 2022: 25}


def test_a_run_that_stops_between_years_leaves_nothing_stale(two_years, monkeypatch):
    def only_the_first(warehouse, year, files, roll_up_year=scopes.roll_up_year):
        if year > 2021:
            raise KeyboardInterrupt
        roll_up_year(warehouse, year, files)

    two_years.configure('[claims]\nadjustments = "replace_claim"\namount = "paid"')
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(scopes, "roll_up_year", only_the_first)
        load(two_years)
    assert dict(two_years.query("SELECT year, allowed FROM member_year")) == {2021: 0, 2022: 20}
    two_years.configure('[claims]\nadjustments = "replace_claim"')
    assert costs(two_years) == {2021: 107, 2022: 20}


def test_billings_are_made_again_from_the_staged_rows(two_years):
    shutil.rmtree(two_years.workspace.indexes)
    two_years.put("third.csv", CLAIMS + "C2,,A,2021-03-01,2021-05-01,8\n")
    assert costs(two_years) == {2021: 108, 2022: 20}
    pipeline.forget(two_years.workspace, "second.csv")
    assert len(list(two_years.workspace.indexes.iterdir())) == 2
