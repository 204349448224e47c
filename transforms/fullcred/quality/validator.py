"""Asking Great Expectations which rows are unexpected, in this process or in one that was started ahead.

The library takes seconds to import, and holds Python's lock meanwhile. A command that will need it runs this file as
a second process, which imports it while the first reads files. So this file imports nothing of fullcred's.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from subprocess import DEVNULL, PIPE, Popen
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Expectations = dict[str, tuple[str, dict[str, Any]]]  # each one's type and arguments, under a name
Unexpected = dict[str, list[int]]

_ahead: ContextVar[Popen[bytes] | None] = ContextVar("ahead", default=None)


def unexpected_rows(rows: "pd.DataFrame", expectations: Expectations) -> Unexpected:
    """An expectation that crashed, or that does not judge row by row, is left out."""
    if (process := _ahead.get()) and process.stdin and process.stdout:
        _ahead.set(None)  # until it has answered, so that an answer can never be taken for that of a later question
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # any fault is met again below, in its own words
            pickle.dump((rows, expectations), process.stdin)
            process.stdin.flush()
            answer: Unexpected = pickle.load(process.stdout)
            _ahead.set(process)
            return answer
    return _validate(rows, expectations)


@contextmanager
def started_ahead() -> Iterator[None]:
    """The second process ends with this block, or when its input closes because this one was killed."""
    with ExitStack() as stack:
        if "great_expectations" not in sys.modules:
            with suppress(OSError):  # then this process does the work
                process = Popen([sys.executable, "-P", __file__], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
                stack.callback(_end, process)
                _ahead.set(process)
        yield


def _end(process: Popen[bytes]) -> None:
    _ahead.set(None)
    process.kill()
    process.communicate()


def _validate(rows: "pd.DataFrame", expectations: Expectations) -> Unexpected:
    import great_expectations as gx
    from great_expectations.expectations.registry import get_expectation_impl

    suite = gx.ExpectationSuite(
        "profile",
        expectations=[
            get_expectation_impl(kind)(**arguments, meta={"name": name})
            for name, (kind, arguments) in expectations.items()
        ],
    )
    validation = _batch_definition().get_batch({"dataframe": rows}).validate(suite, result_format="COMPLETE")
    return {
        each.expectation_config.meta["name"]: each.result["unexpected_index_list"] or []
        for each in validation.results
        if "unexpected_index_list" in (each.result or {})
    }


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("profiles")
    return source.add_dataframe_asset("profile").add_batch_definition_whole_dataframe("whole")


def _answer_questions() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints must not be read as an answer
    gc.disable()  # it lives for one command, and the import would be scanned for cycles many times over
    _batch_definition()
    while True:
        pickle.dump(_validate(*pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


if __name__ == "__main__":
    _answer_questions()
