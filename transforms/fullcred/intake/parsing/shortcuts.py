"""Sparing the SQL readers most of a file's cells: the usual forms need none, and a repeated value needs them once."""

import threading
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fullcred.db import Connection
from fullcred.intake.formats.source import Shortcut, TypedCells
from fullcred.intake.layouts.fields import STORED_MONEY
from fullcred.intake.layouts.match import Match
from fullcred.intake.parsing.conventions import Conventions
from fullcred.intake.parsing.usual_forms import MONEY, REPEATED_TEXT, USUAL_FORMS, UsualForm
from fullcred.intake.parsing.values import Cell, sole_cells

_MOST_REMEMBERED = 20_000  # fifty years of days
_ARROW_TYPES = {
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "VARCHAR": pa.string(),
    STORED_MONEY: MONEY,
}


def shortcuts(connection: Connection, match: Match, conventions: Conventions) -> list[Shortcut]:
    readers = [
        _ColumnReader(connection, cell, conventions, _usual_form(cell, match, conventions))
        for cell in sole_cells(match)
    ]
    return [Shortcut(reader.cell.column, reader.type, reader.read) for reader in readers]


def _usual_form(cell: Cell, match: Match, conventions: Conventions) -> UsualForm | None:
    name = cell.field.type.usual_form
    holds = {"id": True, "date": not match.mapping.date_format, "money": not conventions.decimal_comma}
    return USUAL_FORMS[name] if name and holds[name] and cell.field.name not in match.mapping.codes else None


class _Memo:
    """The different texts of a column so far, with each one's value and fault."""

    def __init__(self, value_type: pa.DataType) -> None:
        self.known: tuple[pa.Array, ...] = tuple(pa.array([], kind) for kind in (pa.string(), value_type, pa.string()))
        self.lock = threading.Lock()


@lru_cache(maxsize=64)
def _memo(reader: str, value_type: pa.DataType, conventions: Conventions) -> _Memo:
    """One for each way of reading a column, so that a payer's monthly files share it."""
    return _Memo(value_type)


class _ColumnReader:
    """Reads a block in its usual form if it can, else from the texts met so far, else by SQL."""

    def __init__(self, connection: Connection, cell: Cell, conventions: Conventions, usual: UsualForm | None) -> None:
        self.cell, self._connection, self._conventions, self._usual = cell, connection, conventions, usual
        self._plain_type = _ARROW_TYPES[cell.field.type.sql_type]
        self._remembers = cell.field.type.usual_form not in ("id", "money")
        self.type = REPEATED_TEXT if self._remembers and self._plain_type == pa.string() else self._plain_type
        self._memo = _memo(cell.fault, self._plain_type, conventions)

    def read(self, cells: pa.Array) -> TypedCells:
        values = self._usual(cells) if self._usual else None
        if values is not None and (self.cell.field.blank_ok or not values.null_count):
            return TypedCells(values, all_usual_dates=values.type == pa.date32() and not values.null_count)
        while self._remembers:
            texts, values, faults = self._memo.known
            if not (places := pc.index_in(cells, texts)).null_count:
                found = faults.take(places) if faults.null_count < len(faults) else None
                return TypedCells(self._as_type(values).take(places), found)
            self._learn(cells.unique())
        values, faults = self._ask(cells)
        return TypedCells(self._as_type(values), faults)

    def _as_type(self, values: pa.Array) -> pa.Array:
        return values.dictionary_encode() if self.type == REPEATED_TEXT else values

    def _learn(self, met: pa.Array) -> None:
        with self._memo.lock:
            texts = self._memo.known[0]
            new = met.filter(pc.invert(pc.is_in(met, texts)))
            if len(texts) + len(new) > _MOST_REMEMBERED:
                self._remembers = False
            elif len(new):
                learnt = zip(self._memo.known, (new, *self._ask(new)), strict=True)
                self._memo.known = tuple(map(pa.concat_arrays, learnt))

    def _ask(self, texts: pa.Array) -> tuple[pa.Array, pa.Array]:
        """Each text's value and fault."""
        text = f"c{self.cell.column}"
        with self._connection.cursor() as connection:
            self._conventions.apply(connection)
            connection.register("texts", pa.table({text: texts, "n": np.arange(len(texts))}))
            read = f"SELECT *, {self.cell.value} AS value FROM texts"
            table = connection.sql(
                f"SELECT value, {self.cell.fault_if('value IS NULL')} FROM ({read}) ORDER BY n"
            ).to_arrow_table()
        values, faults = (column.combine_chunks() for column in table.columns)
        return values.cast(self._plain_type), faults.cast(pa.string())
