"""Running a suite from expectations/ so that nothing passes in silence.

Left to itself, Great Expectations drops a misspelt rule, passes a blank, a NaN or an empty table, and reports a
missing column only as a footnote. Here each of those fails the row or stops the run.
"""

import math
import string
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

import polars as pl
import yaml
from pydantic import BaseModel, Field, ValidationError

from fullcred import resources
from fullcred.errors import DataError
from fullcred.methods.bounds import SLACK
from fullcred.quality.validator import ask_for_unexpected_rows

_LOADER = yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader

FINDINGS = pl.Schema(
    dict.fromkeys(("check", "about", "subject", "sponsor", "severity", "status", "message", "detail"), pl.String())
    | {"year": pl.Int64(), "as_of": pl.Int64(), "observed": pl.Float64(), "bound": pl.Boolean()}
)
TESTED = pl.Schema(
    dict.fromkeys(("check", "suite", "severity", "expectation"), pl.String())
    | {"as_of": pl.Int64(), "tested": pl.Int64()}
)


class BrokenSuite(DataError):
    def __init__(self, suite: str, problem: object) -> None:
        super().__init__(f"The suite {suite} could not be run: {problem}\nNothing was published. Correct the rule.")


class Meta(BaseModel, extra="forbid"):
    check: str
    severity: Literal["stop", "exclude", "warn"]
    status: Literal["undefined", "incomplete", "ambiguous", "unmatched", "thin", "excluded", "basic_only"] | None = None
    bound: bool = False
    blank: Literal["fail", "skip"] = "fail"  # skip: a blank means that the rule does not apply
    unless: list[str] = []  # earlier checks that already explain this one's failure, in a row that is not `kept`
    expects: str
    message: str  # published, so it names nobody
    detail: str = ""  # for the staff report only


class Rule(BaseModel, extra="forbid"):
    type: str
    kwargs: dict[str, Any]
    meta: Meta


class Suite(BaseModel, extra="forbid"):
    name: str
    expectations: list[Rule] = Field(min_length=1)


class Outcome(NamedTuple):
    findings: pl.DataFrame
    tested: pl.DataFrame


class _Blanks(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> Any:
        return "blank" if value is None else super().format_field(value, format_spec)


def start_suite(
    name: str, rows: pl.DataFrame, parameters: Mapping[str, object], folder: Path | None = None
) -> Callable[[], Outcome]:
    """Hand the rows to Great Expectations, and give a function that waits for the outcome.

    Rows have `about`, `subject` and `year`, and `as_of` where the first release to see them is earlier.
    """
    if rows.is_empty():
        raise BrokenSuite(name, "it was given no rows, and an empty table passes nothing.")
    rules = _load(name, folder or resources.folder("expectations"), parameters)
    rows = rows if "as_of" in rows.columns else rows.with_columns(as_of="year")
    rows = rows.with_columns(pl.selectors.by_dtype(pl.Boolean, pl.Decimal).cast(pl.Float64))
    unexpected_by_rule = _start_validating(name, rules, rows)
    return lambda: _outcome(name, rules, rows, unexpected_by_rule())


def _outcome(name: str, rules: list[Rule], rows: pl.DataFrame, unexpected_by_rule: list[set[int]]) -> Outcome:
    kept = set(rows["kept"].cast(pl.Boolean).arg_true()) if "kept" in rows.columns else set()
    flagged: dict[str, set[int]] = {}
    findings, tested = [], []
    for rule, unexpected in zip(rules, unexpected_by_rule, strict=True):
        meta, values = rule.meta, rows[rule.kwargs["column"]]
        blanks = set(values.is_null().arg_true())
        not_finite = set((~values.is_finite()).arg_true()) if values.dtype.is_float() else set()
        unexpected |= not_finite
        explained = set().union(*(flagged[check] for check in meta.unless))
        # Keeping a row lifts all of its exclusions, so a reviewer must see each bound that it breaks.
        explained -= (explained if meta.bound else kept) - blanks - not_finite
        flagged[meta.check] = (unexpected | blanks if meta.blank == "fail" else unexpected) - explained
        bounds = {"min": rule.kwargs.get("min_value"), "max": rule.kwargs.get("max_value")}
        failing = sorted(flagged[meta.check])
        findings += [_finding(meta, row, row[values.name], bounds) for row in rows[failing].iter_rows(named=True)]

        passed_over = explained | blanks if meta.blank == "skip" else explained
        applied = rows["as_of"].filter(~pl.int_range(rows.height, eager=True).is_in(list(passed_over)))
        described = (meta.check, name, meta.severity, meta.expects.format(**bounds))
        tested += [(*described, *count) for count in [(None, 0), *applied.value_counts().iter_rows()]]
    return Outcome(pl.DataFrame(findings, schema=FINDINGS), pl.DataFrame(tested, schema=TESTED, orient="row"))


def _finding(meta: Meta, row: dict[str, Any], value: object, bounds: dict[str, Any]) -> dict[str, Any]:
    try:
        message, detail = (
            _Blanks().format(text, **row | bounds | {"value": value}) for text in (meta.message, meta.detail)
        )
    except (KeyError, ValueError) as error:
        raise BrokenSuite(f"with {meta.check}", f"its message cannot be filled in ({error}).") from None
    return {
        **{name: row.get(name) for name in ("about", "subject", "sponsor", "year", "as_of")},
        **meta.model_dump(include={"check", "severity", "status", "bound"}),
        "observed": float(value) if isinstance(value, int | float) and math.isfinite(value) else None,
        "message": message,
        "detail": detail,
    }


def _load(name: str, folder: Path, parameters: Mapping[str, object]) -> list[Rule]:
    try:
        rules = Suite.model_validate(yaml.load((folder / f"{name}.yml").read_bytes(), _LOADER)).expectations
    except (ValidationError, yaml.YAMLError) as error:
        raise BrokenSuite(name, error) from None
    earlier: set[str] = set()
    for rule in rules:
        meta = rule.meta
        if (
            meta.check in earlier
            or not earlier >= set(meta.unless)
            or (meta.severity == "exclude") != bool(meta.status)
        ):
            raise BrokenSuite(
                name,
                f"{meta.check} repeats a name, follows an unknown check, or has the wrong status for its severity.",
            )
        earlier.add(meta.check)
        for key, value in rule.kwargs.items():
            if isinstance(value, dict):
                if value.get("$PARAMETER") not in parameters:
                    raise BrokenSuite(name, f"{meta.check} names an unknown parameter, {value}.")
                rule.kwargs[key] = parameters[value["$PARAMETER"]]
    return rules


def _start_validating(name: str, rules: list[Rule], rows: pl.DataFrame) -> Callable[[], list[set[int]]]:
    """The rows that Great Expectations finds unexpected, rule by rule.

    It takes as long over one row as over thousands, so rules with the same bounds go as one, their columns stacked.
    """
    stacks = _stacks(rules, rows)
    with _blaming(name):
        columns = [
            pl.concat(rows.select(pl.col(r.kwargs["column"]).alias(key)) for r in stack)
            for key, stack in stacks.items()
        ]
        expectations = {
            key: (rule.type, _with_slack(rule.kwargs | {"column": key})) for key, (rule, *_) in stacks.items()
        }
        answer = ask_for_unexpected_rows(pl.concat(columns, how="diagonal").to_pandas(), expectations)

    def unstacked() -> list[set[int]]:
        with _blaming(name):
            found = answer()
        unexpected, first_row = {}, 0
        for key, stack in stacks.items():
            if key not in found:
                raise BrokenSuite(name, f"{key} crashed, or does not judge row by row.")
            for rule in stack:
                places = (index - first_row for index in found[key])
                unexpected[rule.meta.check] = {place for place in places if 0 <= place < rows.height}
                first_row += rows.height
        return [unexpected[rule.meta.check] for rule in rules]

    return unstacked


@contextmanager
def _blaming(suite: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # an unknown rule, argument or column: each has an exception class of its own
        raise BrokenSuite(suite, error) from None


def _stacks(rules: list[Rule], rows: pl.DataFrame) -> dict[str, list[Rule]]:
    """Rules that ask the same of each value, under the first one's name."""
    alike: dict[str, list[Rule]] = defaultdict(list)
    for rule in rules:
        asked = repr([rule.kwargs | {"column": None}, rows.schema.get(rule.kwargs["column"])])
        alike[asked if rule.type == "expect_column_values_to_be_between" else rule.meta.check].append(rule)
    return {stack[0].meta.check: stack for stack in alike.values()}


def _with_slack(kwargs: dict[str, Any]) -> dict[str, Any]:
    """Bounds include their ends, whatever binary rounding does to a value that sits on one."""
    widened = dict(kwargs)
    for end, slack in (("min", -SLACK), ("max", SLACK)):
        if kwargs.get(f"{end}_value") is not None and not kwargs.get(f"strict_{end}"):
            widened[f"{end}_value"] += slack
    return widened
