"""The staged rows of the loaded extracts, as views for the SQL in sql/rollup/."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from fullcred.db import literal, parquet_scan
from fullcred.errors import DataError
from fullcred.intake.extract import Part
from fullcred.intake.indexes import billings_file
from fullcred.intake.layouts.kinds import no_rows, staged_rows
from fullcred.intake.layouts.recognition import mappings_for
from fullcred.intake.layouts.registry import EXTRACT_LAYOUTS
from fullcred.resources import digest
from fullcred.warehouse.catalog import loaded_extracts
from fullcred.warehouse.deliveries import date_in
from fullcred.warehouse.entries import Loaded
from fullcred.warehouse.store import Warehouse
from fullcred.workspace.mapping import Adjustments

_LAYOUT = (
    f"ENUM({', '.join(literal(layout.name) for layout in EXTRACT_LAYOUTS)})"  # one byte in each of millions of rows
)
_RULE = "ENUM('add', 'delta', 'snapshot', 'replace', 'replace_claim')"  # in order of how much each replaces
_NO_BILLINGS = f"""
    SELECT
        * EXCLUDE (line), 0::UBIGINT AS file, 0::BIGINT AS first_row,
        0::UBIGINT AS id_hash, 0 AS lines, 0::TINYINT AS numbering,
        0::BIGINT AS line_bits, 0::BIGINT AS line_checksum, allowed AS each_allowed, paid AS each_paid,
        false AS overpaid, false AS repeats_beside_zeros
    FROM ({no_rows("claims")})"""


class Declared(NamedTuple):
    """What a file's name and the settings say about how to take its rows."""

    as_of: date | None
    adjustments: Adjustments
    count_claim_total_once: bool
    end_dates: str | None

    @property
    def crosses_years(self) -> bool:
        """Whether one of its lines can change what counts in another year."""
        return self.adjustments in ("replace", "replace_claim") or self.count_claim_total_once


class Staged(NamedTuple):
    extract_id: str
    name: str
    part: Part
    path: Path
    declared: Declared

    @property
    def identity(self) -> tuple[object, ...]:
        return self.extract_id, self.part.parquet, self.declared

    @property
    def cost_years(self) -> set[int]:
        """Staging leaves the outcome open for just the rows that have costs."""
        return {tally.first_year for tally in self.part.tallies if tally.first_year and tally.outcome is None}


def of_kind(files: Iterable[Staged], *kinds: str) -> list[Staged]:
    return [file for file in files if file.part.kind in kinds and file.part.rows]


def in_year(year: int, files: Iterable[Staged]) -> list[Staged]:
    return [file for file in files if file.part.rows_in(year)]


def staged_files(warehouse: Warehouse) -> list[Staged]:
    """In an order that does not depend on when each was loaded."""
    folder = warehouse.workspace.staged
    return [
        Staged(entry.extract.id, entry.name, part, entry.extract.file(folder, part), _declared(warehouse, entry, part))
        for entry in sorted(loaded_extracts(warehouse), key=lambda entry: entry.extract.sha256)
        for part in entry.extract.parts
    ]


def _declared(warehouse: Warehouse, entry: Loaded, part: Part) -> Declared:
    settings, path = warehouse.settings, warehouse.workspace.root / entry.last_path
    mappings = mappings_for([path.as_posix(), *part.unpacked], settings.layout)
    mapping = mappings[min(part.entry, len(mappings) - 1)]
    own_names = [] if entry.name_lost else [Path(known).name for known in (entry.last_path, *entry.paths)]
    count_once = mapping.count_claim_total_once
    return Declared(
        as_of=date_in(PurePosixPath(name).name for name in part.unpacked[-1:]) or date_in(own_names),
        adjustments=mapping.adjustments or settings.claims.adjustments,
        count_claim_total_once=settings.claims.count_claim_total_once if count_once is None else count_once,
        end_dates=mapping.end_dates,
    )


def require_present(files: Sequence[Staged]) -> None:
    for file in files:
        if not file.path.exists():
            raise DataError(
                f"The staged rows of {file.name} are gone from the workspace. Load that file again, or forget it."
            )


def create_staged_view(warehouse: Warehouse, kind: str, files: Sequence[Staged], *more_columns: str) -> None:
    """staged_<kind>: these files' rows, each with its place in its file."""
    require_present(files)
    places = ("file_index AS file", "file_row_number")
    rows = staged_rows(kind, [file.path for file in files], *places) if files else _none_of(kind)
    _create_view(warehouse, f"staged_{kind}", rows, files, *more_columns)


def create_billing_view(warehouse: Warehouse, files: Sequence[Staged], *more_columns: str) -> None:
    """staged_billing: the billings of these claims files, which have rows."""
    require_present(files)
    rows = _NO_BILLINGS
    if indexes := [billings_file(warehouse.workspace, file.path) for file in files]:
        rows += f" UNION ALL BY NAME SELECT *, file_index AS file FROM {parquet_scan(indexes, by_name=True)}"
    _create_view(warehouse, "staged_billing", rows, files, *more_columns)


def _none_of(kind: str) -> str:
    return f"SELECT *, 0 AS file, 0 AS file_row_number FROM ({no_rows(kind)})"


def _create_view(warehouse: Warehouse, name: str, rows: str, files: Sequence[Staged], *more_columns: str) -> None:
    """Rows that have `file`, a place in `files`, with what is declared of that file."""

    def of_file(sql_type: str, values: Sequence[object]) -> str:
        written = ["NULL" if value is None else literal(value) for value in values]
        if len(set(written)) > 1:
            return f"([{', '.join(written)}]::{sql_type}[])[file::BIGINT + 1]"
        return f"{next(iter(written), 'NULL')}::{sql_type}"

    declared = [file.declared for file in files]
    columns = {
        "extract_id": of_file("VARCHAR", [file.extract_id for file in files]),
        "file_checksum": of_file("UBIGINT", [int(digest(file.identity)[:16], 16) for file in files]),
        "layout": of_file(_LAYOUT, [file.part.layout for file in files]),
        "file_as_of": of_file("DATE", [each.as_of for each in declared]),
        "rule": of_file(_RULE, [each.adjustments for each in declared]),
        "count_claim_total_once": of_file("BOOLEAN", [each.count_claim_total_once for each in declared]),
        "exclusive_ends": of_file("BOOLEAN", [each.end_dates == "exclusive" for each in declared]),
        "declared_ends": of_file("BOOLEAN", [each.end_dates is not None for each in declared]),
    }
    added = ", ".join([*(f"{value} AS {column}" for column, value in columns.items()), *more_columns])
    warehouse.connection.execute(f"CREATE OR REPLACE TEMP VIEW {name} AS SELECT *, {added} FROM ({rows})")
