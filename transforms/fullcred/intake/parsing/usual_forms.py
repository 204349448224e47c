"""Readers of a whole block of cells in their usual form. Each gives what its SQL macro would, or else nothing."""

from collections.abc import Callable
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_LONGEST_BLANK_WORD = len("NULL")
_FIRST_DAY, _LAST_DAY = pa.scalar(date(1900, 1, 1)), pa.scalar(date(2199, 12, 31))
_DIGITS, _ID_CHARACTERS = (ord("0"), ord("9")), (ord("-"), ord("~"))  # the first and last of each
_CELLS_TRIED = 100
MONEY = pa.decimal64(18, 6)
REPEATED_TEXT = pa.dictionary(pa.int32(), pa.string())  # several times as fast as plain text to compare and hand on
_LARGEST_EXACT = 1e8  # below this a float is within a thirtieth of a millionth of its text

UsualForm = Callable[[pa.Array], pa.Array | None]


def _plain_ids(cells: pa.Array) -> pa.Array | None:
    """Empty cells stay blank. An id that read_id would change is a short word for a blank, or has a full stop or a
    character outside _ID_CHARACTERS."""
    _, offsets, text = cells.buffers()
    ends = np.frombuffer(offsets, np.int32)[cells.offset : cells.offset + len(cells) + 1]
    lengths = np.diff(ends)
    characters = np.frombuffer(text or b"", np.uint8)[ends[0] : ends[-1]]
    if len(characters):
        first, last = _DIGITS if ((lengths > 0) & (lengths <= _LONGEST_BLANK_WORD)).any() else _ID_CHARACTERS
        if characters.min() < first or characters.max() > last or (characters == ord(".")).any():
            return None
    return cells if lengths.all() else _empty_as_blank(cells)


def _iso_dates(cells: pa.Array) -> pa.Array | None:
    if (days := _cast(cells, pa.date32())) is None:
        return None
    span = pc.min_max(days)
    return days if _FIRST_DAY.value <= span["min"].value <= span["max"].value <= _LAST_DAY.value else None


def _plain_amounts(cells: pa.Array) -> pa.Array | None:
    """By way of floats, which are read three times as fast, where their error cannot change the rounding."""
    if (floats := _cast(cells, pa.float64())) is None:
        return None
    dollars = floats.fill_null(0).to_numpy()
    if not np.abs(dollars).max() < _LARGEST_EXACT:
        return None
    millionths = np.rint(unrounded := dollars * 10**MONEY.scale)
    if np.abs(unrounded - millionths).max() > 0.25:
        return None
    blank = floats.is_null().to_numpy(zero_copy_only=False) if floats.null_count else None
    return pa.array(millionths.astype(np.int64), mask=blank).view(MONEY)


def _empty_as_blank(cells: pa.Array) -> pa.Array:
    """Not by if_else, which in Arrow 22 garbles text that is a slice, as a file's first block is."""
    return cells.take(pa.array(np.arange(len(cells)), mask=pc.binary_length(cells).to_numpy() == 0))


def _cast(cells: pa.Array, to: pa.DataType) -> pa.Array | None:
    """Empty cells stay blank. A few others are tried first, since Arrow words an error for every one that fails."""
    lengths = pc.min_max(pc.binary_length(cells)).as_py()
    if not lengths["max"]:
        return None
    if not lengths["min"]:
        cells = _empty_as_blank(cells)
    try:
        cells.take(np.arange(0, len(cells), len(cells) // _CELLS_TRIED + 1)).cast(to)
        return cells.cast(to)
    except pa.ArrowInvalid:
        return None


USUAL_FORMS: dict[str, UsualForm] = {"id": _plain_ids, "date": _iso_dates, "money": _plain_amounts}
