"""What the DAGs share. Parsing a DAG imports this, so the pipeline itself is only imported inside a task."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from airflow.sdk import Asset, get_current_context
from airflow.sdk.exceptions import AirflowFailException

from fullcred.errors import DataError, UsageError, machine_faults_explained
from fullcred.workspace import Workspace

if TYPE_CHECKING:
    from fullcred.warehouse.store import Warehouse

RELEASE = Asset("fullcred_release")
RETRIES = {"retries": 3, "retry_delay": timedelta(seconds=float(os.environ.get("FULLCRED_RETRY_SECONDS", 120)))}


@contextmanager
def workspace() -> Iterator[Workspace]:
    """The workspace for one task. Bad data or settings fail the task for good; any other fault is retried."""
    settings = os.environ.get("FULLCRED_SETTINGS")
    try:
        with machine_faults_explained():
            yield Workspace.locate(settings_file=Path(settings) if settings else None)
    except (DataError, UsageError) as error:
        raise AirflowFailException(str(error)) from None


@contextmanager
def warehouse() -> Iterator["Warehouse"]:
    from fullcred.warehouse.store import open_warehouse

    with workspace() as found, open_warehouse(found) as opened:
        yield opened


def publish(year: int | None) -> str:
    """Publish a year, and say on the asset's event which release that gave."""
    from fullcred import pipeline

    with warehouse() as opened:
        release, is_new = pipeline.publish(opened, year)
    get_current_context()["outlet_events"][RELEASE].extra = {"release": release.id, "new": is_new}
    return release.id
