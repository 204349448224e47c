"""Staging on two Celery workers, with real PostgreSQL and Redis on loopback."""

import getpass
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

from fullcred.airflow.local import LocalAirflow
from fullcred.release.folder import find_release
from support import ROOT, member_years, unavailable

pytestmark = pytest.mark.xdist_group("celery")


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        for member in [parent := psutil.Process(process.pid), *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def kill_if_staging(worker):
    """A task holds a lock in scratch/ for as long as it stages. It is paused, so that it cannot finish meanwhile."""

    def is_staging(task):
        return any("/scratch/" in file.path for file in task.open_files())

    for task in psutil.Process(worker.pid).children(recursive=True):
        with suppress(psutil.Error):
            if is_staging(task):
                task.suspend()
                if is_staging(task):
                    kill_family(worker)
                    return True
                task.resume()
    return False


@pytest.fixture
def servers(free_port):
    """The shipped settings, pointed at servers of the test's own."""
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not (initdb and shutil.which("redis-server")):
        unavailable("PostgreSQL and Redis are not both installed")
    user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL will not run as root
    database_port, broker_port = free_port(), free_port()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        shutil.chown(folder, user or getpass.getuser())

        def postgres(program, *arguments):
            subprocess.run(
                [initdb.with_name(program), *arguments], user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL
            )

        postgres("initdb", "--auth=trust", "--username=airflow", "--encoding=UTF8", "--no-locale", "--no-sync", "data")
        postgres("pg_ctl", "start", "-D", "data", "-l", "log", "-o", f"-h 127.0.0.1 -p {database_port} -k {folder} -F")
        stack.callback(postgres, "pg_ctl", "stop", "-D", "data", "-m", "immediate")
        postgres("createdb", "-h", "127.0.0.1", "-p", str(database_port), "-U", "airflow", "airflow")
        broker = ["redis-server", "--bind", "127.0.0.1", "--port", str(broker_port), "--save", ""]
        stack.callback(kill_family, subprocess.Popen(broker, cwd=folder, stdout=subprocess.DEVNULL))

        text = (
            (ROOT / "deploy/celery.env")
            .read_text()
            .replace(":5432", f":{database_port}")
            .replace(":6379", f":{broker_port}")
        )
        settings = dict(line.split("=", 1) for line in shlex.split(text, comments=True))
        del settings["FULLCRED_WORKSPACE"], settings["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"]
        yield settings


def test_two_workers_stage_and_one_may_die(job, new_job, servers, free_port, api_of):
    alone = new_job()
    for workspace in (job, alone):
        for year in range(2016, 2021):
            # A repeated header sends these the slow way, which leaves time to kill a worker in the middle of one.
            rows = member_years(year, count=60_000)
            workspace.put(f"{year}.csv", rows + rows.partition("\n")[0])
    quick = {
        "FULLCRED_RETRY_SECONDS": "1",
        "AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": "25",
        "AIRFLOW__SCHEDULER__USE_JOB_SCHEDULE": "false",
        "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "false",
    }
    local = LocalAirflow(job.workspace, free_port(), servers | quick)
    with local.running(), ExitStack() as stack:
        workers = {}
        for name in ("one", "two"):
            command = [
                sys.executable,
                "-m",
                "airflow",
                "celery",
                "worker",
                "--skip-serve-logs",
                "-H",
                f"{name}@localhost",
            ]
            log = stack.enter_context((local.home / f"{name}.log").open("w"))
            environment = local.environment() | {"C_FORCE_ROOT": "1"}
            workers[name] = subprocess.Popen(
                [*command, "--pid", local.home / f"{name}.pid"], env=environment, stdout=log, stderr=log
            )
            stack.callback(kill_family, workers[name])
        api = api_of(local)
        api.until(lambda: all(" ready." in (local.home / f"{name}.log").read_text() for name in workers))
        api.trigger("annual_refresh", "shared", year=2020)

        def killed_in_a_file():
            staged = len(list(job.root.glob("staged/*/extract.json")))
            assert staged < 5, "every file was staged before a worker could be killed"
            return staged and any(map(kill_if_staging, workers.values()))

        api.until(killed_in_a_file, pause=0.02)
        assert api.finished("annual_refresh", 1)[0]["state"] == "success"
        tries = [task["try_number"] for task in api.tasks("annual_refresh", "shared") if task["task_id"] == "stage"]

    assert (len(tries), min(tries)) == (5, 1)
    assert max(tries) > 1
    assert find_release(job.workspace).manifest["tables"] == alone.refresh().manifest["tables"]
    job.refresh()
    assert not list((job.root / "scratch").iterdir())
