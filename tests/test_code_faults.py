"""A slip in fullcred's own code is never blamed on the data, and never outlived by a cached result."""

import shutil

import grimp
import pytest

from fullcred import db, resources
from fullcred.errors import BrokenQuery, DataError
from support import ROOT

PACKAGE = ROOT / "transforms/fullcred"
STEPS = ("stage", "load", "check", "compute", "publish")


@pytest.fixture
def miswrite(tmp_path, monkeypatch):
    """Edit a copy of one of the queries."""
    edited, original = shutil.copytree(ROOT / "sql", tmp_path / "sql"), resources.folder
    monkeypatch.setattr(resources, "folder", lambda name: edited if name == "sql" else original(name))

    def edit(name, right, wrong):
        (path,) = edited.glob(f"{name}.sql")
        text = path.read_text()
        assert right in text
        path.write_text(text.replace(right, wrong))
        db.sql.cache_clear()

    yield edit
    db.sql.cache_clear()


@pytest.fixture
def job(job):
    job.put("spans.csv", "member_id,start_date,end_date\nALPHA,2012-01-01,\nBETA,2012-01-01,\n")
    job.put("claims.csv", "member_id,service_date,allowed\nALPHA,2012-03-05,100\nBETA,2012-04-05,250\n")
    return job


@pytest.mark.parametrize(
    ("query", "right", "wrong", "told"),
    [
        ("layouts/eligibility", "    start_date,", "    start_dat,", "start_dat"),
        ("layouts/eligibility", "    member_id,", "    member_id::INTEGER AS member_id,", "ConversionException"),
        ("rollup/**/member_segment", "row, member_id, custom", "row, member_id::INTEGER AS member_id, custom", "Conv"),
        ("rollup/**/member_segment", "'esrd_in_ma'", "'esrd_in_m'", "unknown variable esrd_in_m"),
        ("intake/values", "'day_first'", "'dayfirst'", "unknown variable dayfirst"),
    ],
)
def test_a_slip_in_a_query_is_not_blamed_on_the_data(job, miswrite, query, right, wrong, told):
    miswrite(query, right, wrong)
    with pytest.raises(BrokenQuery, match=told) as error:
        job.refresh()
    assert "ALPHA" not in str(error.value)


def test_a_file_is_staged_again_only_for_the_code_and_libraries_that_read_it():
    assert PACKAGE / "report/page.py" in resources.code_files("publish") - resources.code_files(*STEPS[:-1])
    assert {"pyreadstat", "openpyxl", "xlrd"} <= resources.library_versions("stage").keys()
    assert "xlsxwriter" not in resources.library_versions(*STEPS[:-1])


@pytest.mark.parametrize("step", STEPS)
def test_a_cache_key_covers_all_that_its_step_imports(step):
    """A later step's key includes the earlier ones'. Settings are in a key by their values."""
    graph = grimp.build_graph("fullcred", cache_dir=None)
    graph.remove_module("fullcred.workspace.settings")
    modules = {name.removeprefix("fullcred.") for name in graph.find_upstream_modules(f"fullcred.steps.{step}")}
    no_figures = ("fullcred", "errors", "resources", "methods.parameters", "workspace.")
    imported = {PACKAGE / f"{name.replace('.', '/')}.py" for name in modules if not name.startswith(no_figures)}
    covered = resources.code_files(*STEPS[: STEPS.index(step) + 1])
    copies_releases = {PACKAGE / f"release/{name}.py" for name in ("folder", "tables", "units", "blinding")}
    assert {path for path in imported if path.exists()} - covered - copies_releases == set()


def test_used_dollars_that_reach_no_member_stop_the_release(job, miswrite):
    miswrite("rollup/**/member_segment", "WHERE medical_bits | drug_bits <> 0", "WHERE false")
    with pytest.raises(DataError, match=r"differ from the sum of the members' costs by \$350.00"):
        job.refresh()
