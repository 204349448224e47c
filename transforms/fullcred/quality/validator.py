"""Asking Great Expectations which rows are unexpected, in this process or in one that was started ahead.

The library takes seconds to import, and holds Python's lock meanwhile. A command that will need it runs this file as
a second process, which imports it while the first reads files. So this file imports nothing of fullcred's.
"""

import gc
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from subprocess import DEVNULL, PIPE, Popen
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Expectations = dict[str, tuple[str, dict[str, Any]]]  # each one's type and arguments, under a name
Unexpected = dict[str, list[int]]


class _SecondProcess:
    """Answers come in the order of the questions. Once a message is cut short, no more are sent or read."""

    def __init__(self, questions: IO[bytes], answers: IO[bytes]) -> None:
        self._questions, self._answers = questions, answers
        self._asked, self._is_sound = 0, True
        self._answered: list[Unexpected | None] = []

    def ask(self, rows: "pd.DataFrame", expectations: Expectations) -> Callable[[], Unexpected | None]:
        def send() -> None:
            pickle.dump((rows, expectations), self._questions)
            self._questions.flush()

        self._attempt(send)
        self._asked += 1
        return partial(self._answer, self._asked - 1)

    def _answer(self, number: int) -> Unexpected | None:
        while self._is_sound and len(self._answered) <= number:
            self._attempt(lambda: self._answered.append(pickle.load(self._answers)))
        return self._answered[number] if number < len(self._answered) else None

    def _attempt(self, exchange: Callable[[], None]) -> None:
        if self._is_sound:
            self._is_sound = False
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                exchange()
                self._is_sound = True


_ahead: ContextVar[_SecondProcess | None] = ContextVar("ahead", default=None)


def ask_for_unexpected_rows(rows: "pd.DataFrame", expectations: Expectations) -> Callable[[], Unexpected]:
    """Gives a function that fetches the answer. The second process, if there is one, begins work at once.

    An expectation that crashed, or that does not judge row by row, is left out of the answer.
    """
    answer_ahead = second.ask(rows, expectations) if (second := _ahead.get()) else lambda: None

    def answer() -> Unexpected:
        found = answer_ahead()
        return _validate(rows, expectations) if found is None else found  # any fault is met again, in its own words

    return answer


@contextmanager
def started_ahead() -> Iterator[None]:
    """The second process ends with this block, or when its input closes because this one was killed."""
    with ExitStack() as stack:
        if "great_expectations" not in sys.modules:
            with suppress(OSError):  # then this process does the work
                process = Popen([sys.executable, "-P", __file__], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
                stack.callback(_end, process)
                if process.stdin and process.stdout:
                    _ahead.set(_SecondProcess(process.stdin, process.stdout))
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

    def answer(rows: "pd.DataFrame", expectations: Expectations) -> None:
        found = None
        try:
            found = _validate(rows, expectations)
        finally:
            pickle.dump(found, answers)
            answers.flush()

    _batch_definition()
    # Questions are taken while an answer waits to be read. Two full pipes would otherwise hold up both processes.
    with ThreadPoolExecutor(1) as worker:
        while True:
            worker.submit(answer, *pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    _answer_questions()
