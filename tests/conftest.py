import itertools
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from fullcred.cli import main
from fullcred.demo import write_extracts
from support import Job

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def new_job(tmp_path):
    numbers = itertools.count()
    return lambda: Job(tmp_path / f"workspace{next(numbers)}")


@pytest.fixture
def job(new_job):
    return new_job()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's workspace, published. Tests only read it."""
    job = Job(tmp_path_factory.mktemp("demo"))
    write_extracts(job.workspace)
    job.release = job.refresh()
    return job


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command in this process, where the libraries are already imported."""
    monkeypatch.setenv("FULLCRED_WORKSPACE", str(tmp_path / "unused"))

    def run(*arguments, on=None):
        monkeypatch.setattr(
            sys, "argv", ["fullcred", *map(str, arguments), *(["--workspace", str(on.root)] if on else [])]
        )
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code, *capsys.readouterr())

    return run
