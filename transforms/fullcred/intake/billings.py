"""Summing each run of claim lines that differ only in their line numbers and amounts: a billing.

A claim's lines are usually adjacent, so a file has about a quarter as many billings as lines. Lines in any other order
only make more billings; sql/rollup/2_claim_lines/ brings those of one claim together.
"""

import zlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fullcred.intake.layouts.fields import UNREADABLE
from fullcred.intake.parsing.usual_forms import MONEY
from fullcred.intake.writing import with_required

Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]

_SUMMED_BELOW = 10**12  # millionths of a dollar: a larger line stands alone, so that no sum can overflow
_BITS = 64
_HALF, _ODD_MULTIPLIER = np.uint64(32), np.uint64(0x9E3779B97F4A7C15)
_UNNUMBERED, _PLAIN_NUMBER, _OTHER_NUMBER = 0, 1, 2


def billings_of(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Staged lines leave out any column that is blank throughout their file, and so do their billings."""
    columns, count = {name: batch[name] for name in batch.column_names if name != UNREADABLE}, batch.num_rows
    (allowed, no_allowed), (paid, no_paid) = (
        _millionths(columns.pop(name, None), count) for name in ("allowed", "paid")
    )
    numbering, bits = _line_bits(columns.pop("line", pa.nulls(count, pa.string())), allowed)
    overpaid = (np.abs(paid) > np.abs(allowed)) & ~no_allowed
    alone = (np.abs(allowed) >= _SUMMED_BELOW) | (np.abs(paid) >= _SUMMED_BELOW)
    alone |= _is_blank(columns["claim_id"]) if "claim_id" in columns else True

    begins = alone.copy()
    begins[0] = True
    for flags in (alone, no_allowed, no_paid, overpaid, numbering, allowed < 0, paid < 0):
        begins[1:] |= flags[1:] != flags[:-1]
    for column in (column for column in columns.values() if column.null_count < count):
        begins[1:] |= _differs_from_previous(column)
    starts = np.flatnonzero(begins)
    lines = np.diff(starts, append=count)

    billings = {name: column.take(starts) for name, column in columns.items()}
    repeats_beside_zeros = np.zeros(len(starts), np.bool_)
    for name, amounts, blank in (("allowed", allowed, no_allowed), ("paid", paid, no_paid)):
        if name in batch.column_names:
            blank, varies = blank.take(starts), _varies(amounts, begins, starts)
            billings[name] = _money(_sums(amounts, starts), blank)
            billings[f"each_{name}"] = _money(amounts.take(starts), blank | varies)
            repeats_beside_zeros |= _repeats_beside_zeros(amounts, starts, lines)
    never_blank = {
        "lines": lines.astype(np.int32),
        "overpaid": overpaid.take(starts),
        "numbering": numbering.take(starts),
        "line_bits": np.bitwise_or.reduceat(bits, starts),
        "line_checksum": _sums(_line_hashes(bits, allowed, paid), starts),
        "repeats_beside_zeros": repeats_beside_zeros,
    }
    required = [field.name for field in batch.schema if not field.nullable]
    return with_required(pa.record_batch(billings | never_blank), [*required, *never_blank])


def _money(millionths: Integers, blank: Flags) -> pa.Array:
    return pa.array(millionths, mask=blank if blank.any() else None).view(MONEY)


def _sums(values: Integers | Flags, starts: Integers) -> Integers:
    """From running totals, which is quicker than billing by billing. They may wrap round; their differences hold."""
    running = values.cumsum().take(np.append(starts[1:], len(values)) - 1)
    return np.asarray(np.diff(running, prepend=0))


def _varies(amounts: Integers, begins: Flags, starts: Integers) -> Flags:
    changes = np.append(False, amounts[1:] != amounts[:-1]) & ~begins
    return _sums(changes, starts) > 0


def _repeats_beside_zeros(amounts: Integers, starts: Integers, lines: Integers) -> Flags:
    """Whether one amount is on several of a billing's lines, and 0 on the rest."""
    if amounts.all() or not amounts.any():
        return np.zeros(len(starts), np.bool_)
    filled = _sums(amounts != 0, starts)
    is_one_amount = _sums(amounts, starts) == np.maximum.reduceat(amounts, starts) * filled
    return np.asarray(is_one_amount & (filled > 1) & (filled < lines))


def _line_hashes(*columns: Integers) -> Integers:
    """Their sum is the same for two billings that have the same lines, in any order."""
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes += column.view(np.uint64)
        hashes ^= hashes >> _HALF
        hashes *= _ODD_MULTIPLIER
    return (hashes ^ (hashes >> _HALF)).view(np.int64)


def _is_blank(column: pa.Array) -> Flags:
    return _flags(column.is_null()) if column.null_count else np.zeros(len(column), np.bool_)


def _flags(column: pa.BooleanArray) -> Flags:
    """From Arrow's bits, which NumPy unpacks several times as fast."""
    bits = np.unpackbits(np.frombuffer(column.buffers()[1], np.uint8), bitorder="little")
    return bits[column.offset : column.offset + len(column)].view(np.bool_)


def _millionths(column: pa.Array | None, count: int) -> tuple[Integers, Flags]:
    """The amounts, with 0 for a blank, and which are blank."""
    if column is None:
        return np.zeros(count, np.int64), np.ones(count, np.bool_)
    return column.cast(MONEY).view(pa.int64()).fill_null(0).to_numpy(), _is_blank(column)


def _differs_from_previous(column: pa.Array) -> Flags:
    column = column.indices if isinstance(column, pa.DictionaryArray) else column
    differs, blank = _flags(pc.not_equal(column[1:], column[:-1]).fill_null(False)), _is_blank(column)
    return np.asarray(differs | (blank[1:] != blank[:-1]))


def _line_bits(numbers: pa.Array, allowed: Integers) -> tuple[NDArray[np.int8], Integers]:
    """How each line is numbered, and one of 64 bits for it. Lines that may be the same always have the same bit.

    Numbers below 64 have bits of their own. Other numbers share them, and unnumbered lines go by their amounts.
    """
    coded = numbers.dictionary_encode()
    kinds, places = zip(*map(_place_of, [*coded.dictionary.to_pylist(), None]), strict=True)
    codes = coded.indices.fill_null(len(coded.dictionary)).to_numpy()
    numbering, place = (np.array(values, np.int8).take(codes) for values in (kinds, places))
    if coded.null_count:
        place = np.where(numbering == _UNNUMBERED, allowed % (_BITS - 3), place)  # a prime, as cents end in zeros
    return numbering, np.int64(1) << place.astype(np.int64)


def _place_of(number: str | None) -> tuple[int, int]:
    if number is None:
        return _UNNUMBERED, 0
    if not (number.isascii() and number.isdigit()):
        return _OTHER_NUMBER, zlib.crc32(number.encode()) % _BITS
    return _PLAIN_NUMBER if int(number) < _BITS else _OTHER_NUMBER, int(number) % _BITS
