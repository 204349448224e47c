"""Running each profiled table's suite."""

from collections.abc import Callable

import polars as pl

from fullcred.quality import profiles
from fullcred.quality.suites import FINDINGS, TESTED, Outcome, start_suite
from fullcred.workspace.settings import Settings


def start_suites(settings: Settings, **profiled: pl.DataFrame) -> list[Callable[[], Outcome]]:
    """Start the suite of each table that these inputs give. One that they do not give is not listed as passed."""
    parameters = profiles.parameters(settings)
    return [start_suite(suite, rows, parameters) for suite, rows in profiled.items() if not rows.is_empty()]


def judge(settings: Settings, *started: Callable[[], Outcome], **profiled: pl.DataFrame) -> Outcome:
    """What the suites of these tables find, after those that were started earlier."""
    outcomes = [outcome() for outcome in (*started, *start_suites(settings, **profiled))]
    return Outcome(
        pl.concat([FINDINGS.to_frame(), *(outcome.findings for outcome in outcomes)]),
        pl.concat([TESTED.to_frame(), *(outcome.tested for outcome in outcomes)]),
    )
