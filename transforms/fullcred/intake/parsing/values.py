"""SQL that turns a table's text into a layout's typed fields, or finds the first value that is not one."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from fullcred.db import Connection, first_row, literal
from fullcred.errors import DataError, UsageError
from fullcred.intake.formats.source import UNCALCULATED, Scan, Source
from fullcred.intake.layouts.fields import (
    END_DATE,
    ID,
    MEMBER_ID,
    MONTH,
    NUMBER,
    STATUS,
    STORED_MONEY,
    UNREADABLE,
    Field,
    optional,
)
from fullcred.intake.layouts.match import Match
from fullcred.workspace.mapping import Range

ROW_ID = "row_id"  # the column of a scan that stands in for a member id
_SHOWN_CHARACTERS = 40
_BLANK, _NO_RESULT = "a blank", "a formula with no saved result"
_HINTS = {
    _BLANK: "Fill it in",
    _NO_RESULT: "Open the workbook in Excel and save it, or replace its formulas with their values",
    "number": "Correct it; a [[layout]] entry can set the decimal mark",
    "date": "Correct it, or give a date_format in a [[layout]] entry",
}


class Unreadable(DataError):
    """A value that cannot be read."""

    def __init__(self, message: str, *, is_other_layout: bool) -> None:
        super().__init__(message)
        self.is_other_layout = is_other_layout  # no row has a value for the field that identifies the layout


class Cell(NamedTuple):
    """SQL for one column of a field."""

    field: Field
    column: int
    text: str
    is_typed: bool = False  # a shortcut has read it already

    @property
    def value(self) -> str:
        return f"s{self.column}" if self.is_typed else self.field.type.reader.format(self.text)

    @property
    def fault(self) -> str:
        """The text that cannot be read, or else NULL."""
        return f"f{self.column}" if self.is_typed else self.fault_if(f"{self.value} IS NULL")

    def fault_if(self, has_no_value: str) -> str:
        may_stay_blank = self.field.type.blank.format(self.text) if self.field.blank_ok else "false"
        return f"CASE WHEN {has_no_value} AND NOT {may_stay_blank} THEN coalesce({self.text}, '') END"

    def read(self, strict: bool) -> str:
        if not strict or self.field.lenient:
            return self.value
        fault = self.fault if self.is_typed else self.fault_if("true")
        return f"coalesce({self.value}, CASE WHEN {fault} IS NOT NULL THEN error('unreadable') END)"


def _cells(match: Match, field: Field, typed: Collection[int] = ()) -> Iterator[Cell]:
    codes = match.mapping.codes.get(field.name, {})
    cases = " ".join(f"WHEN {literal(code.lower())} THEN {_setting(field, word)}" for code, word in codes.items())
    for column in match.columns.get(field.name, []):
        decoded = f"(CASE lower(squeezed(coalesce(c{column}, ''))) {cases} ELSE c{column} END)"
        yield Cell(field, column, decoded if codes else f"c{column}", column in typed)


def sole_cells(match: Match) -> list[Cell]:
    """Those whose column's text nothing else needs."""
    cells = [cell for field in match.layout.fields for cell in _cells(match, field)]
    uses = Counter([*(cell.column for cell in cells), *match.filters.values(), *match.table.from_folders])
    leaning = _completions(match)
    helpers = {field.completion.field for field in match.layout.fields if field.completion}
    return [c for c in cells if uses[c.column] == 1 and c.column not in leaning and c.field.name not in helpers]


def completed(scan: Scan, match: Match) -> Scan:
    """With the columns that folders give, and with each field's text completed from the field that it leans on."""
    query = scan.query
    if given := [f"{literal(value)} AS c{column}" for column, value in match.table.from_folders.items()]:
        query = f"SELECT *, {', '.join(given)} FROM ({query})"
    if texts := [f"{text} AS c{column}" for column, text in _completions(match).items()]:
        query = f"SELECT * REPLACE ({', '.join(texts)}) FROM ({query})"
    return replace(scan, query=query)


def _completions(match: Match) -> dict[int, str]:
    texts = {}
    for field in (field for field in match.layout.fields if field.name in match.columns):
        if field.completion and (other := field.completion.field) in match.columns | match.constants:
            column = match.columns[field.name][0]
            given = f"c{match.columns[other][0]}" if other in match.columns else literal(match.constants[other])
            texts[column] = f"{field.completion.macro}(c{column}, {given})"
    return texts


def typed_fields(connection: Connection, match: Match, scan: Scan, *, strict: bool) -> str:
    """The select list of the layout's fields. Strictly, a value that cannot be read fails the query."""
    fields = []
    for field in match.layout.fields:
        values = [cell.read(strict) for cell in _cells(match, field, scan.shortcuts)]
        if len(values) > 1:
            values = [_joined(values) if field.type in (MEMBER_ID, ID) else f"list_sum([{', '.join(values)}])"]
        if field.type is MEMBER_ID and match.mapping.row_is_member:
            values = [ROW_ID]
        value = values[0] if values else constant(connection, match, field)
        fields.append(f'{_scaled(value, field, match.mapping.scale.get(field.name))} AS "{field.name}"')
    return ", ".join([*fields, f"{_first_unreadable(match, scan)} AS {UNREADABLE}"])


def _scaled(value: str, field: Field, scale: float | None) -> str:
    if scale is None:
        return value
    if field.type.sql_type == STORED_MONEY:
        return f"(({value})::DECIMAL(38, 6) * {scale:.12f})::{STORED_MONEY}"
    return f"round(({value}) * {scale!r}::DOUBLE, 9)"


def _first_unreadable(match: Match, scan: Scan) -> str:
    """The name of a lenient field that cannot be read. A status comes with its word, for the user to translate."""
    cases = [
        f"WHEN {cell.fault} IS NOT NULL THEN {literal(field.name)}"
        + (f" || ' ' || left({cell.fault}, {_SHOWN_CHARACTERS})" if field.type is STATUS else "")
        for field in match.layout.fields
        if field.lenient
        for cell in _cells(match, field, scan.shortcuts)
    ]
    return f"CASE {' '.join(cases)} END" if cases else "NULL::VARCHAR"


def _joined(parts: list[str]) -> str:
    """An id in parts, with a mark between them so that 12 and 3 is not 1 and 23."""
    marked = ", ".join(f"coalesce({part}, '')" for part in parts)
    return f"nullif(concat_ws(' / ', {marked}), {literal(' / ' * (len(parts) - 1))})"


def _setting(field: Field, value: object) -> str:
    """A setting's value as a cell's text. A number is written so that the file's decimal mark cannot change it."""
    is_number = isinstance(value, float) and field.type.convention == "number"
    return literal(f"{Decimal(repr(value)):f}e0" if is_number else value)


def constant(connection: Connection, match: Match, field: Field) -> str:
    if field.name not in match.constants:
        return f"NULL::{field.type.sql_type}"
    given = match.mapping.constants.get(field.name, match.constants[field.name])
    value = field.type.reader.format(_setting(field, given))
    if first_row(connection, f"SELECT {value} IS NULL")[0]:
        raise UsageError(f"{match.mapping.place}: {field.name} must be {field.type.expected}.")
    return value


def row_filter(match: Match, *, strict: bool = False) -> str:
    """True for the rows that the mapping keeps."""
    tests = ["true"]
    for name, wanted in match.mapping.filter.items():
        cell = f"c{match.filters[name]}"
        if not isinstance(wanted, Range):
            texts = [literal(str(value).lower()) for value in wanted]
            numbers = [str(value) for value in wanted if type(value) in (int, float)] or ["NULL"]
            as_text = " OR ".join(
                f"coalesce(lower({reader}({cell})), '') IN ({', '.join(texts)})" for reader in ("read_id", "squeezed")
            )
            tests.append(f"({as_text} OR read_number({cell}) IN ({', '.join(numbers)}))")
            continue
        value = Cell(_ranged(name, wanted), match.filters[name], cell).read(strict)
        bounds = {">=": wanted.min, "<=": wanted.max}
        tests += [f"{value} {comparison} {literal(bound)}" for comparison, bound in bounds.items() if bound is not None]
    return f"coalesce({' AND '.join(tests)}, false)"


def _ranged(name: str, wanted: Range) -> Field:
    return optional(name, END_DATE if isinstance(wanted.min or wanted.max, date) else NUMBER)


def _range_cells(match: Match) -> list[Cell]:
    """The columns that a range is asked of: a value there that cannot be read must not pass for one outside it."""
    ranges = {name: wanted for name, wanted in match.mapping.filter.items() if isinstance(wanted, Range)}
    return [
        Cell(_ranged(name, wanted), match.filters[name], f"c{match.filters[name]}") for name, wanted in ranges.items()
    ]


def require_readable(connection: Connection, source: Source, match: Match, rows: str) -> None:
    """Name the first value that cannot be read, and count the others in its column."""
    asked = [
        (cell, row_filter(match)) for field in match.layout.fields if not field.lenient for cell in _cells(match, field)
    ]
    faults = [
        (cell.column, f"{applies} AND {cell.fault} IS NOT NULL", cell.field)
        for cell, applies in asked + [(cell, "true") for cell in _range_cells(match)]
    ]
    surveys = ", ".join(f"(min(place) FILTER ({fault}), count(*) FILTER ({fault}))" for _, fault, _ in faults)
    total, *found = first_row(
        connection, f"SELECT count(*) FILTER ({row_filter(match)}), {surveys or 'NULL'} FROM ({rows})"
    )
    bad = [
        (place, count, column, field)
        for (place, count), (column, _, field) in zip(found, faults, strict=False)
        if count
    ]
    if not bad:
        return
    place, count, column, field = min(bad, key=lambda fault: fault[0])
    others = f" ({count - 1:,} more like it)" if count > 1 else ""
    shown = _shown(connection, match, rows, place, column)
    raise Unreadable(
        f'{source.name}, {source.unit} {place:,}, column "{match.names[column].strip()}": '
        f"expected {field.type.expected}, found {shown}{others}.\n{_hint(field, shown)}.",
        is_other_layout=any(field.identifies and count == total for _, count, _, field in bad),
    )


def _hint(field: Field, shown: str) -> str:
    if shown in _HINTS:
        return _HINTS[shown]
    if field.type is MONTH:
        return "Correct it. A month's number or name needs a year, as a column or as a constant in a [[layout]] entry"
    if field.type.spellings:
        return f"Correct it, or translate it in a [[layout]] entry: codes = {{ {field.name} = {{ ... }} }}"
    return _HINTS.get((field.type.convention or "").removeprefix("end_"), "Correct it")


def _shown(connection: Connection, match: Match, rows: str, place: int, column: int) -> str:
    """The value in quotes, unless it is or may hold a member's id."""
    value, blank = first_row(connection, f"SELECT c{column}, is_blank(c{column}) FROM ({rows}) WHERE place = {place}")
    if blank:
        return _BLANK
    if value == UNCALCULATED:
        return _NO_RESULT
    ids = [
        c for field in match.layout.fields if field.type in (MEMBER_ID, ID) for c in match.columns.get(field.name, [])
    ]
    if len(value) > _SHOWN_CHARACTERS or column in ids:
        return "something else"
    text = literal(value.replace("\0", ""))
    for id_column in ids:
        held = f"c{id_column} = {text} OR (length(c{id_column}) > 3 AND contains({text}, c{id_column}))"
        if first_row(connection, f"SELECT count(*) FROM ({rows}) WHERE {held}")[0]:
            return "an id"
    return f'"{value}"'
