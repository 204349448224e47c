"""From staged rows to member-years and bids, one year at a time and only where something has changed."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import duckdb

from fullcred.engine import first_row, literal, set_variables
from fullcred.errors import DataError
from fullcred.intake.extract import Part
from fullcred.intake.kinds import no_rows, staged_rows
from fullcred.resources import code_digest, digest, sql
from fullcred.warehouse.catalog import loaded_extracts
from fullcred.warehouse.store import Warehouse
from fullcred.warehouse.suspects import find_suspects

log = logging.getLogger(__name__)

_COST_KINDS = ("claims", "member_year", "beneficiary_summary")
_MEMBER_KINDS = (*_COST_KINDS, "eligibility", "summary_claims")
_YEARLY_TABLES = ("member_year", "segment_profile", "benefit_profile", "summary_check", "row_outcome")
_YEAR = "year "
_LINES_PER_GB = 10_000_000
_LINES_TESTED_FOR_TWINS = 200_000


class Staged(NamedTuple):
    extract_id: str
    name: str
    part: Part
    path: Path


def roll_up(warehouse: Warehouse) -> None:
    settings, done = warehouse.settings, warehouse.derivations()
    staged = [
        Staged(entry.extract.id, entry.name, part, entry.extract.file(warehouse.workspace.staged, part))
        for entry in loaded_extracts(warehouse)
        for part in entry.extract.parts
    ]

    def basis(files: Sequence[Staged], *choices: object) -> str:
        return digest(code_digest(), sorted((file.extract_id, file.part.parquet) for file in files), choices)

    years = {year for file in staged if file.part.kind in _COST_KINDS for year in file.part.years}
    gone = {int(name.removeprefix(_YEAR)) for name in done if name.startswith(_YEAR)} - years
    for number, year in enumerate(sorted(years | gone)):
        files = [file for file in staged if _bears_on(file.part, year, _across_years(warehouse))]
        wanted = (
            None
            if year in gone
            else basis(files, settings.members, settings.claims, settings.mlr.monthly_pooling_point)
        )
        if done.get(f"{_YEAR}{year}") != wanted:
            log.info("Rolling up %s", year, extra={"progress": (number, len(years | gone))})
            with warehouse.transaction(), _overflow_explained(year):
                for table in (*_YEARLY_TABLES, "segment_statistics"):
                    warehouse.connection.execute(f"DELETE FROM {table} WHERE year = {year}")
                if wanted:
                    _roll_up_year(warehouse, year, files)
                warehouse.note_derivation(f"{_YEAR}{year}", wanted)

    surveys = [file for file in staged if file.part.kind == "survey"]
    if done.get("survey") != (wanted := basis(surveys, settings.survey.amounts, settings.survey.pmpm_below)):
        with warehouse.transaction():
            _roll_up_survey(warehouse, surveys)
            warehouse.note_derivation("survey", wanted)


@contextmanager
def _overflow_explained(year: int) -> Iterator[None]:
    try:
        yield
    except (duckdb.ConversionException, duckdb.OutOfRangeException):
        raise DataError(
            f"One member's claims for a month of {year} add up to a trillion dollars or more. Look for filler such as "
            "999999999999 among the amounts, correct it and load that file again."
        ) from None


def _across_years(warehouse: Warehouse) -> bool:
    return warehouse.settings.claims.adjustments == "replace" or warehouse.settings.claims.count_claim_total_once


def _bears_on(part: Part, year: int, across_years: bool) -> bool:
    return part.kind in _MEMBER_KINDS and (part.rows_in(year) > 0 or (across_years and part.kind == "claims"))


def _roll_up_year(warehouse: Warehouse, year: int, files: list[Staged]) -> None:
    connection, settings = warehouse.connection, warehouse.settings
    tables: list[str] = []

    def views(*names: str) -> None:
        for name in names:
            connection.execute(f"CREATE OR REPLACE TEMP VIEW {name} AS {sql(f'rollup/{name}')}")

    def keep(*names: str) -> None:
        for name in names:
            connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {sql(f'rollup/{name}')}")
            tables.append(name)

    of_kind = {kind: [file for file in files if file.part.kind == kind] for kind in _MEMBER_KINDS}
    for kind, its_files in of_kind.items():
        _staged_view(warehouse, kind, its_files)
    across_years = _across_years(warehouse)
    connection.execute(
        f"SET VARIABLE first_day = make_date({year}, 1, 1); SET VARIABLE last_day = make_date({year}, 12, 31)"
    )
    set_variables(
        connection,
        year=year,
        segment=settings.members.segment or None,
        esrd_in_ma=settings.members.esrd_in_ma,
        use_paid=settings.claims.amount == "paid",
        adjustments_replace=settings.claims.adjustments == "replace",
        count_once=settings.claims.count_claim_total_once,
        pooling_point=settings.mlr.monthly_pooling_point,
        across_years=across_years,
        several_files=len(of_kind["claims"]) > 1,
        several_sources=sum(bool(of_kind[kind]) for kind in _COST_KINDS) > 1,
    )

    views("scoped_line", "keyed_line")
    lines = sum(file.part.rows_in(year) for file in of_kind["claims"])
    scoped_lines = sum(file.part.rows for file in of_kind["claims"]) if across_years else lines
    any_paid = any(tally.paid is not None for file in of_kind["claims"] for tally in file.part.tallies)
    keys = sql("queries/line_keys")
    find_suspects(warehouse, keys if any_paid else f"SELECT * EXCLUDE (by_paid) FROM ({keys})", scoped_lines)
    set_variables(connection, every_nth=lines // _LINES_TESTED_FOR_TWINS + 1)
    keep("distinct_line")
    views("standing_line")
    keep("settled_line", "dropped_line", "twin_line")
    # A few months at a time where the year's member months would not fit in memory together.
    batches = min(12, math.ceil(lines / (settings.run.memory_gb * _LINES_PER_GB)) or 1)
    set_variables(connection, batches=batches, batch=0)
    keep("member_month")
    for batch in range(1, batches):
        set_variables(connection, batch=batch)
        connection.execute(f"INSERT INTO member_month {sql('rollup/member_month')}")
    connection.execute(f"INSERT INTO member_month {sql('rollup/dropped_month')}")
    keep("month_total", "beneficiary", "coverage", "member_cost", "large_month", "benefit_total")
    for benefit in ("medical", "drug"):
        # Only the generic layout's paid is a plan's own claims, which is what a loss ratio needs.
        has_lines, all_paid = first_row(
            connection,
            "SELECT count(*) > 0, count(*) FILTER (unpaid OR layout <> 'claims') = 0 "
            f"FROM month_total WHERE drug = {benefit == 'drug'}",
        )
        set_variables(connection, **{f"has_{benefit}": has_lines, f"{benefit}_all_paid": all_paid})
    views("member_segment", "member_from_lines", "keyed_summary")

    find_suspects(
        warehouse, sql("queries/summary_keys"), sum(file.part.rows_in(year) for file in of_kind["member_year"])
    )
    keep("repeated_summary")
    views("summary")
    keep("summary_total")

    for table in _YEARLY_TABLES:
        connection.execute(f"INSERT INTO {table} BY NAME SELECT {year} AS year, * FROM ({sql(f'rollup/{table}')})")
    for table in (*tables, "suspect"):
        connection.execute(f"DROP TABLE temp.{table}")


def _roll_up_survey(warehouse: Warehouse, files: list[Staged]) -> None:
    connection, basis = warehouse.connection, warehouse.settings.survey
    connection.execute("DELETE FROM bid; DELETE FROM survey_units")
    if not files:
        return
    _staged_view(warehouse, "survey", files)
    numbered = ", ".join(f"({number}, {literal(file.extract_id)})" for number, file in enumerate(files))
    connection.execute(f"CREATE OR REPLACE TEMP VIEW survey_file (file, extract_id) AS VALUES {numbered}")
    set_variables(connection, amounts=basis.amounts, pmpm_below=basis.pmpm_below)
    connection.execute(f"CREATE OR REPLACE TEMP VIEW priced_bid AS {sql('rollup/priced_bid')}")
    for table in ("bid", "survey_units"):
        connection.execute(f"INSERT INTO {table} BY NAME {sql(f'rollup/{table}')}")
    names = {file.extract_id: file.name for file in files}
    for extract_id, amounts in connection.sql("FROM survey_units ORDER BY ALL").fetchall():
        log.warning(
            "%s: amounts taken as %s.",
            names[extract_id],
            "per member per month" if amounts == "pmpm" else "total dollars",
        )


def _staged_view(warehouse: Warehouse, kind: str, files: list[Staged]) -> None:
    """staged_<kind>: these files' rows, each with its layout and a number for its file."""
    for file in files:
        if not file.path.exists():
            raise DataError(
                f"The staged rows of {file.name} are gone from the workspace. Load that file again, or forget it."
            )
    selects: list[str] = []
    layouts = sorted({file.part.layout for file in files})
    names = f"ENUM({', '.join(map(literal, layouts))})"  # one byte in each of millions of groups
    for layout in layouts:
        paths = [file.path for file in files if file.part.layout == layout]
        number = f"file_index + {len(selects) * len(files)} AS file"
        selects.append(
            f"SELECT * EXCLUDE (file), {literal(layout)}::{names} AS layout, file {staged_rows(kind, paths, number)}"
        )
    empty = f"SELECT *, '' AS layout, 0 AS file FROM ({no_rows(kind)})"
    warehouse.connection.execute(f"CREATE OR REPLACE TEMP VIEW staged_{kind} AS {' UNION ALL '.join(selects) or empty}")
