"""What every file format offers: rows that may be a header, and a scan of the text below one."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from fullcred.errors import DataError

if TYPE_CHECKING:
    import pyarrow as pa

    from fullcred.intake.formats.arrow_csv import ArrowCsv

UNCALCULATED = "#FORMULA!"  # stands for a formula with no saved result, and no reader takes it for a value
_LOOKS_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")


class NotRead(DataError):
    """A file that holds no table which can be read. In a folder or an archive it is skipped."""


class Header(NamedTuple):
    cells: list[str]
    row: int  # 0 where the names are not one of the rows
    delimiter: str | None = None
    quotes: bool | None = None  # as the [[layout]] entry says
    days_from_1904: bool = False  # as in some workbooks


class TypedCells(NamedTuple):
    values: "pa.Array"
    faults: "pa.Array | None" = None  # the text of each cell that cannot be read
    all_usual_dates: bool = False


class Shortcut(NamedTuple):
    """Reads a whole block of a column's cells as SQL would."""

    column: int
    type: "pa.DataType"
    read: "Callable[[pa.Array], TypedCells]"


@dataclass(frozen=True)
class Scan:
    """A query with the text of column n as cn. A careful scan also has `place`, the line or row."""

    query: str
    notes: tuple[str, ...] = ()
    shortcuts: Collection[int] = ()  # columns that come as their value, sn, and any text that cannot be read, fn
    slow_because: str | None = None  # why text had to be read row by row
    blocks: "ArrowCsv | None" = None  # what the query reads, if that comes a block at a time


class Source(Protocol):
    """One table: a text file, a sheet, or a Parquet, SAS or Stata file."""

    @property
    def name(self) -> str: ...

    @property
    def unit(self) -> str:
        """What its rows are called in a message: line or row."""

    def headers(self) -> Iterable[Header]: ...

    def first_records(self, header: Header, count: int) -> Sequence[Sequence[str]]:
        """The text of the first rows below a header, unchecked."""

    def direct(self, header: Header, columns: list[int], shortcuts: list[Shortcut] | None) -> Scan | None:
        """A scan that leaves no row to Python and fails on anything irregular, if the format has one.

        With None for `shortcuts` it is only for looking at the text, and may hold a totals row.
        """

    def careful(self, header: Header, columns: list[int], scratch: Path) -> Scan:
        """A scan of these columns that puts up with what people add, and can say where a fault is."""


def cell_text(value: object, number_format: str | None = None) -> str:
    """A typed cell as text that can be read back in only one way."""
    if isinstance(value, datetime):
        return value.date().isoformat()
    if value is None or value != value:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if abs(value) >= 1e15:
        return f"{value:.14E}"  # a float keeps 15 digits, so a longer id is already damaged
    if value == int(value):
        # A format such as 00000000 is how a spreadsheet shows an id's zeros.
        return str(int(value)).zfill(len(number_format) if number_format and not number_format.strip("0") else 0)
    # One more zero, so that 1.032 is never taken for a thousand and thirty-two.
    return f"{value!r}0" if _LOOKS_LIKE_THOUSANDS.fullmatch(repr(value)) else repr(value)
