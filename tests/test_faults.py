"""Whatever happens to a run, the workspace stays whole."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import duckdb
import pytest

from fullcred import pipeline
from fullcred.errors import TransientError
from fullcred.release import exported
from fullcred.release.approvals import approve, changes, reject, sign_off
from fullcred.release.folder import list_releases
from fullcred.report.export import export
from fullcred.workspace import atomic
from support import Job, member_years

pytestmark = pytest.mark.xdist_group("faults")

# Runs a real command, and freezes it at each of some moments: the nth return from a function. What is on disk then is
# what a kill would leave, so one process serves for many kills.
FREEZER = """
import importlib, itertools, json, os, signal, sys
from fullcred.cli import main
def freeze(moment, module, name, calls):
    real, count = getattr(module := importlib.import_module(module), name), itertools.count(1)
    def frozen(*arguments, **options):
        result = real(*arguments, **options)
        if next(count) == calls:
            os.write(1, f"{moment}\\n".encode())
            os.kill(os.getpid(), signal.SIGSTOP)
        return result
    setattr(module, name, frozen)
for moment, place in json.loads(sys.argv.pop(1)).items():
    freeze(moment, *place)
main()
"""
REFRESHING = {
    "while staging": ("fullcred.steps.stage", "read_file", 1),
    "after stage": ("fullcred.pipeline", "_stage_all", 1),
    "after registering": ("fullcred.warehouse.catalog", "register", 1),
    "after saving the catalog": ("fullcred.warehouse.catalog", "sweep_staged", 1),
    "inside the roll-up's transaction": ("fullcred.warehouse.scopes", "roll_up_year", 1),
    "after load": ("fullcred.pipeline", "load", 1),
    "after check": ("fullcred.pipeline", "check", 1),
    "after compute": ("fullcred.pipeline", "compute", 1),
    "with half a release written": ("fullcred.steps.publish", "write_workbook", 1),
    "before the warehouse has the release": ("fullcred.steps.publish", "publish", 1),
}
REBUILDING = {
    "with the damaged warehouse found": ("fullcred.warehouse.store", "_shows_damage", 1),
    "with the releases read": ("fullcred.warehouse.rebuilding", "catalog_from_releases", 1),
    "with the catalog in its file alone": ("fullcred.workspace.atomic", "write_file", 1),
    "with half a warehouse built": ("fullcred.warehouse.store", "mirror_releases", 1),
    "with the new warehouse in place": ("fullcred.warehouse.store", "_build", 1),
}
REJECTING = {
    "with the rejection written aside": ("fullcred.workspace.atomic", "flush", 1),
    "with the rejection in place": ("fullcred.workspace.atomic", "write_file", 1),
}
EXPORTING = {
    "with half an export written": ("fullcred.report.export", "write_export_workbook", 1),
    "with the export sealed": ("fullcred.release.exported", "seal", 1),
    "with the export in place": ("fullcred.workspace.atomic", "move_folder", 1),
}
QUICK = "[mlr]\nsizes = [1000]\nruns = 20\n"


@pytest.fixture(scope="module")
def before_and_after(tmp_path_factory):
    """A workspace with one release and a new extract waiting, and the tables that an undisturbed refresh gives.

    The first extract has left the inbox, so the workspace has its only copy.
    """
    job = Job(tmp_path_factory.mktemp("faults") / "before")
    job.configure(QUICK)
    first = job.put("2019.csv", member_years(2019))
    job.refresh()
    first.unlink()
    job.put("2020.csv", member_years(2020))
    return job.root, copy(job.root, job.root.with_name("after")).refresh().manifest["tables"]


def copy(root, to):
    return Job(shutil.copytree(root, to))


@pytest.fixture
def job(before_and_after, tmp_path):
    return copy(before_and_after[0], tmp_path / "workspace")


def lose_the_catalog(job):
    """The worst case: the warehouse is damaged and only the releases say what was loaded."""
    job.workspace.warehouse.write_bytes(b"")
    (job.root / "staged/catalog.json").unlink()


def killed_at(moments, job, *arguments):
    """A copy of the workspace as a kill at each moment leaves it. At the last, the run is killed."""
    command = [sys.executable, "-c", FREEZER, json.dumps(moments), *arguments, "--workspace", job.root]
    copies = {}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        try:
            while len(copies) < len(moments):
                run.send_signal(signal.SIGCONT)
                assert os.WIFSTOPPED(os.waitpid(run.pid, os.WUNTRACED)[1]), f"it ended after {list(copies)}"
                copies[moment] = copy(job.root, job.root.with_name(moment := run.stdout.readline().strip()))
        finally:
            run.kill()
    return copies | {moment: job}


@pytest.fixture(scope="module")
def killed(before_and_after, tmp_path_factory):
    refreshing, rebuilding = (copy(before_and_after[0], tmp_path_factory.mktemp("kills") / "run") for _ in range(2))
    lose_the_catalog(rebuilding)
    (waiting := rebuilding.root / "inbox/2020.csv").unlink()  # so that the first file written is the catalog
    copies = killed_at(REBUILDING, rebuilding, "extracts")
    for job in copies.values():
        job.put(waiting.name, member_years(2020))
    return copies | killed_at(REFRESHING, refreshing, "refresh")


def whole_releases(job):
    assert not any(changes(job.workspace, release) for release in list_releases(job.workspace))
    return sorted(path.name for path in (job.root / "releases").iterdir())


def assert_recovers(job, expected_tables):
    assert job.refresh().manifest["tables"] == expected_tables
    assert whole_releases(job) == ["2019-r1", "2020-r1"]
    assert job.query("SELECT release_id, count(*) FROM credibility_by_year GROUP BY ALL ORDER BY ALL") == [
        ("2019-r1", 1),
        ("2020-r1", 2),
    ]
    assert not [*(job.root / "scratch").iterdir(), *job.root.glob("drafts"), *job.root.rglob("*.partial")]


@pytest.mark.parametrize("moment", [*REFRESHING, *REBUILDING])
def test_sigkill(killed, before_and_after, moment):
    assert whole_releases(killed[moment]) == ["2019-r1", *["2020-r1"] * moment.endswith("has the release")]
    assert_recovers(killed[moment], before_and_after[1])


def signed(job):
    return sign_off(job.workspace, list_releases(job.workspace)[0])


def test_a_rejection_that_is_killed_is_whole_or_absent(job, cli):
    rejection = ("reject", "2019-r1", "--by", "Reviewer", "--reason", "Run-out is missing")
    copies = killed_at(REJECTING, job, *rejection)
    assert [signed(each).state for each in copies.values()] == ["unsigned", "rejected"]
    for each in copies.values():
        assert cli(*rejection, on=each).status == 0
        assert [record.reason for record in signed(each).rejections] == ["Run-out is missing"]


def shared(job):
    """What is in the folder that the exports go to. The export itself, if it is there, must be whole."""
    if (folder := job.root / "shared/copy").exists():
        exported.verify(folder, job.workspace)
    return [path.name for path in folder.parent.glob("*")]


def test_an_export_that_is_killed_is_whole_or_absent(job, cli):
    *unfinished, finished = killed_at(EXPORTING, job, "export", "2019-r1", job.root / "shared/copy").values()
    assert shared(finished) == ["copy"]
    for each in unfinished:
        assert "copy" not in shared(each)
        assert cli("export", "2019-r1", each.root / "shared/copy", on=each).status == 0
        assert shared(each) == ["copy"]


def test_ctrl_c_during_a_query_ends_the_run_quietly(job, before_and_after):
    program = """
import os, signal, threading
from fullcred.cli import main
from fullcred.warehouse import scopes
def interrupted(warehouse, *_):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    for _ in range(100):
        warehouse.connection.execute("CREATE OR REPLACE TEMP TABLE t AS SELECT sum(hash(i)) FROM range(100000000) t(i)")
signal.signal(signal.SIGINT, signal.default_int_handler)
scopes.roll_up_year = interrupted
main()
"""
    command = [sys.executable, "-c", program, "refresh", "--workspace", job.root]
    run = subprocess.run(command, check=False, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (130, "")
    assert_recovers(job, before_and_after[1])


def test_ctrl_c_does_not_wait_for_the_files_that_are_being_read(job, before_and_after):
    program = """
import os, signal, threading
from fullcred.cli import main
from fullcred.steps import stage
both_reading = threading.Barrier(2, lambda: os.kill(os.getpid(), signal.SIGINT))
def endless(*_):
    both_reading.wait()
    threading.Event().wait()
signal.signal(signal.SIGINT, signal.default_int_handler)
stage.read_file = endless
main()
"""
    second = job.put("2021.csv", member_years(2021))
    command = [sys.executable, "-c", program, "refresh", "--workspace", job.root]
    run = subprocess.run(command, check=False, capture_output=True, text=True, timeout=300)
    assert (run.returncode, run.stderr) == (130, "")
    second.unlink()
    assert_recovers(job, before_and_after[1])


@pytest.fixture
def disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", disk]
    if subprocess.run(mount, check=False, capture_output=True).returncode:
        pytest.skip("a small file system can only be mounted as root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@contextmanager
def nearly_full(disk, free_kilobytes):
    (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - free_kilobytes * 1024))
    yield
    (disk / "filler").unlink()


@pytest.mark.parametrize(
    ("rebuilding", "kilobytes", "fewest_stops"),
    [(False, (0, 4, 12, 24, 48, 96, 160, 256, 400), 5), (True, (0, 24, 400, 2000), 4)],
    ids=["refreshing", "rebuilding"],
)
def test_a_full_disk(job, before_and_after, disk, rebuilding, kilobytes, fewest_stops):
    if rebuilding:
        lose_the_catalog(job)
    stopped = 0
    for free in kilobytes:
        small = copy(job.root, disk / "workspace")
        with nearly_full(disk, free):
            try:
                small.refresh()
            except TransientError as error:
                assert "disk is full" in str(error)
                stopped += 1
            assert whole_releases(small)[0] == "2019-r1"
        assert_recovers(small, before_and_after[1])
        shutil.rmtree(small.root)
    assert stopped >= fewest_stops


def test_a_rejection_on_a_full_disk_is_not_half_recorded(job, disk, cli):
    small, rejection = copy(job.root, disk / "workspace"), ("reject", "2019-r1", "--by", "Reviewer", "--reason", "Thin")
    with nearly_full(disk, 0):
        run = cli(*rejection, on=small)
    assert (run.status, "disk is full" in run.err, signed(small).state) == (1, True, "unsigned")
    assert (cli(*rejection, on=small).status, signed(small).state) == (0, "rejected")


def test_an_export_to_a_full_disk_leaves_nothing(job, disk, cli):
    small = copy(job.root, disk / "workspace")
    for free in (0, 24, 96):
        with nearly_full(disk, free):
            run = cli("export", "2019-r1", small.root / "shared/copy", on=small)
        assert (run.status, "disk is full" in run.err, shared(small)) == (1, True, [])
    assert cli("export", "2019-r1", small.root / "shared/copy", on=small).status == 0
    assert shared(small) == ["copy"]


def test_two_refreshes_at_once_rebuild_once_and_give_one_release(job, before_and_after):
    with pipeline.open_warehouse(job.workspace):
        runs = [job.start("refresh"), job.start("refresh")]
        assert all("another fullcred run" in run.stderr.readline() for run in runs)
        job.workspace.warehouse.unlink()
    printed, warned = zip(*(run.communicate() for run in runs), strict=True)
    assert sorted(text.split()[0] for text in printed) == ["Nothing", "Published"]
    assert "".join(warned).count("Rebuilding") == 1
    assert_recovers(job, before_and_after[1])


def in_step(monkeypatch, name):
    """Two threads wait for each other before this write, so each has looked before either acts."""
    both_ready, write = threading.Barrier(2), getattr(atomic, name)
    monkeypatch.setattr(atomic, name, lambda *arguments: (both_ready.wait(300), write(*arguments)))


def test_a_rejection_stands_against_an_approval_made_at_the_same_moment(job, monkeypatch):
    in_step(monkeypatch, "write_file")
    (release,) = list_releases(job.workspace)
    with ThreadPoolExecutor(2) as pool:
        approval = pool.submit(approve, job.workspace, release, "First reviewer")
        rejection = pool.submit(reject, job.workspace, release, "Second reviewer", "Thin")
    assert approval.result().by == "First reviewer"
    assert signed(job) == ([], [rejection.result()])


def test_of_two_exports_to_one_folder_one_wins(job, monkeypatch):
    in_step(monkeypatch, "move_folder")
    (release,) = list_releases(job.workspace)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(export, job.workspace, release, job.root / "shared/copy") for _ in range(2)]
    (refusal,) = (run.exception() for run in runs if run.exception())
    assert "already there" in str(refusal)
    assert shared(job) == ["copy"]


def test_without_hard_links_init_works_and_the_first_writer_still_wins(tmp_path, cli, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", refuse)
    assert cli("init", "--workspace", tmp_path / "share").status == 0
    assert "[credibility]" in (tmp_path / "share/fullcred.toml").read_text()
    assert (tmp_path / "share/blinding.key").read_text()

    def write_and_read(number):
        start.wait(60)
        atomic.write_file(tmp_path / "key", b"%d" % number, replace=False)
        return (tmp_path / "key").read_bytes()

    start = threading.Barrier(8)
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(write_and_read, range(8)))) == 1


def test_a_reviewer_holds_the_warehouse_open(job, cli, caplog):
    client = (
        "import duckdb, sys; held = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", client, job.workspace.warehouse]
    with (
        ThreadPoolExecutor(1) as pool,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reviewer,
    ):
        reviewer.stdout.readline()
        job.configure(QUICK + "[run]\nwait_seconds = 0.3")
        impatient = cli("refresh", on=job)
        assert impatient.status == 1
        assert "Gave up waiting for the program that has" in impatient.err

        job.configure(QUICK)
        caplog.clear()
        patient = pool.submit(job.refresh)
        while "warehouse.duckdb open" not in caplog.text:
            assert not wait([patient], 0.05).done
        assert "2019" in cli("show", "credibility_by_year", on=job).out
        assert cli("diff", "2019-r1", "2019-r1", on=job).out == "Nothing differs.\n"
    assert patient.result().id == "2020-r1"


def test_an_extract_that_changes_while_it_is_read_is_not_loaded(job):
    path, finished = job.put("2021.csv", member_years(2021)), threading.Event()

    def keep_writing():
        with path.open("a", buffering=1) as file:
            while not finished.wait(0.005):
                file.write(f"{time.time_ns()},2021,ma,12,5\n")

    (writer := threading.Thread(target=keep_writing)).start()
    try:
        with pytest.raises(TransientError, match=r"2021\.csv changed while it was read"):
            job.refresh()
    finally:
        finished.set()
        writer.join()
    assert [entry.name for entry in pipeline.extracts(job.workspace)] == ["2019.csv"]


def test_an_edit_that_keeps_size_and_date_is_still_seen(job):
    path = job.root / "inbox/2020.csv"
    time.sleep(2.1)  # long enough for its hash to be remembered
    job.compute()
    was = path.stat()
    path.write_text(path.read_text().replace("MEM00000,2020,ma,12,0", "MEM00000,2020,ma,12,7"))
    os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns))
    job.compute()
    assert job.members()["ma", 2020, "MEM00000"] == (12, 7)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("command", ["refresh", "check", "releases", "extracts", "init", "demo", "airflow"])
def test_a_newer_workspace_is_refused_untouched(job, cli, command):
    (job.root / "workspace.json").write_text('{"format": 99}')
    before = contents(job.root)
    run = cli(command, on=job)
    assert run.status == 1
    assert "Upgrade fullcred" in run.err
    assert contents(job.root) == before


def test_a_newer_warehouse_is_refused(job, cli):
    with duckdb.connect(job.root / "warehouse.duckdb") as connection:
        connection.execute("INSERT INTO migration VALUES (99)")
    before = contents(job.root)
    assert "from a newer fullcred" in cli("refresh", on=job).err
    assert (job.root / "warehouse.duckdb").read_bytes() == before[job.root / "warehouse.duckdb"]
