"""The fast way through delimited text: Arrow splits it a block at a time, and DuckDB reads the blocks as a table.

It takes only text that can be split in one way. Anything else fails the query, and is left to the careful way.
"""

import os
import struct
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, repeat
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fullcred.db import Connection
from fullcred.errors import DataError
from fullcred.intake.formats import limits
from fullcred.intake.formats.source import Header, Shortcut
from fullcred.intake.formats.table_bounds import Body

T = TypeVar("T")

BLOCK_BYTES = 16_000_000
_SMALL_BLOCK_BYTES, _SMALL_BLOCKS = 500_000, 4
_SPARE_BLOCKS = 2  # read ahead, so that splitting goes on while earlier blocks are written
_FAULTS = pa.string()


class Irregular(DataError):
    """Why a file is left to the careful way, which says where the fault is if it cannot put up with it."""


@dataclass(frozen=True)
class ArrowCsv:
    """The columns of a `Scan`. DuckDB can scan it any number of times."""

    body: Body
    header: Header
    columns: Sequence[int]
    shortcuts: Sequence[Shortcut] | None
    threads: int
    give_up: Callable[[str], object]  # is told the reason, which DuckDB would not hand on

    def register(self, connection: Connection, only: pa.RecordBatch | None = None) -> str:
        """A query for all the blocks, or for `only` one of them."""
        connection.register("arrow_csv", self if only is None else only)
        return "FROM arrow_csv"

    def __arrow_c_schema__(self) -> object:
        return self.schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        batches = self.map(lambda batch: batch, read_ahead=True)
        return pa.RecordBatchReader.from_batches(self.schema, batches).__arrow_c_stream__(requested_schema)

    @property
    def schema(self) -> pa.Schema:
        typed = {shortcut.column: shortcut.type for shortcut in self.shortcuts or ()}
        return pa.schema(
            [(f"c{column}", pa.string()) for column in self.columns if column not in typed]
            + [field for column, kind in typed.items() for field in ((f"s{column}", kind), (f"f{column}", _FAULTS))]
        )

    def map(self, work: Callable[[pa.RecordBatch], T], *, read_ahead: bool = False) -> Generator[T, None, None]:
        """What the work makes of each block, in the file's order. It runs on the thread that split the block."""

        def split_and_work(number: int, block: _Block) -> list[T]:
            return list(map(work, self._split(block, 0 if number else self.body.header_rows)))

        try:
            if read_ahead or self.threads > 1:
                yield from self._on_other_threads(split_and_work)
            else:  # handing the blocks to a single other thread would cost more than it saves
                for number, block in enumerate(_blocks(self.body, held=1, start_small=False)):
                    yield from split_and_work(number, block)
        except Irregular as reason:
            self.give_up(str(reason))
            raise

    def _on_other_threads(self, work: Callable[[int, "_Block"], list[T]]) -> Iterator[T]:
        ahead: deque[Future[list[T]]] = deque()
        most_ahead = self.threads + _SPARE_BLOCKS
        is_only_looking = self.shortcuts is None  # and then often at the first rows alone
        with ThreadPoolExecutor(self.threads) as pool:
            for number, block in enumerate(_blocks(self.body, most_ahead + 1, start_small=is_only_looking)):
                ahead.append(pool.submit(work, number, block))
                if len(ahead) > most_ahead or (is_only_looking and len(ahead) > number // 2):
                    yield from ahead.popleft().result()
            while ahead:
                yield from ahead.popleft().result()

    def _split(self, block: "_Block", header_rows: int) -> list[pa.RecordBatch]:
        delimiter = self.header.delimiter or ","
        quoted = block.has_quotes and self.header.quotes is not False
        if quoted and not _is_quoted_properly(block.text, self.header):
            raise Irregular("it has line breaks inside quotes, or quotes in unusual places")
        names, wanted = [f"c{n}" for n in range(len(self.header.cells))], [f"c{n}" for n in self.columns]
        reading = pyarrow.csv.ReadOptions(column_names=names, block_size=block.text.size + 1, use_threads=False)
        parsing = pyarrow.csv.ParseOptions(
            delimiter=delimiter, quote_char='"' if quoted else False, newlines_in_values=quoted
        )
        as_text = pyarrow.csv.ConvertOptions(
            include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string()), check_utf8=not block.is_ascii
        )
        try:
            table = pyarrow.csv.read_csv(block.text, reading, parsing, as_text)
        except pa.ArrowInvalid as error:  # whose own words would quote the row
            is_encoding = "invalid UTF8" in str(error) and not block.is_ascii
            raise Irregular(
                "it is not in UTF-8, and no [[layout]] entry gives its encoding"
                if is_encoding
                else "some lines have more or fewer fields than the header"
            ) from None
        batches = [self._with_shortcuts(batch) for batch in table.slice(header_rows).to_batches() if batch.num_rows]
        # A totals row can be as well formed as a member's, but it has nothing like 2014-07-10.
        if (
            self.shortcuts is not None
            and not all(dated for _, dated in batches)
            and _may_hold_a_total(block.text, delimiter, header_rows)
        ):
            raise Irregular("a row may be a total")
        return [batch for batch, _ in batches]

    def _with_shortcuts(self, batch: pa.RecordBatch) -> tuple[pa.RecordBatch, bool]:
        """Also whether each row has a date in the usual form."""
        columns, dated = dict(zip(batch.column_names, batch.columns, strict=True)), False
        no_faults = pa.nulls(batch.num_rows, _FAULTS)
        for column, _, read in self.shortcuts or ():
            values, faults, all_usual_dates = read(columns[f"c{column}"])
            columns |= {f"s{column}": values, f"f{column}": no_faults if faults is None else faults}
            dated |= all_usual_dates
        schema = self.schema
        return pa.RecordBatch.from_arrays([columns[name] for name in schema.names], schema=schema), dated


@dataclass(frozen=True)
class _Block:
    text: pa.Buffer
    has_quotes: bool
    is_ascii: bool


def _blocks(body: Body, held: int, *, start_small: bool) -> Iterator[_Block]:
    """Whole lines. A cut inside a quoted value leaves its block improperly quoted.

    Fresh memory is slow to get, so each block is read over the one that came `held` blocks before it.
    """
    stretch = limits.LINE_CHARACTERS // 2  # a line over the limit covers one of these entirely
    sizes = chain([_SMALL_BLOCK_BYTES] * _SMALL_BLOCKS * start_small, repeat(BLOCK_BYTES))
    buffers: deque[bytearray] = deque(maxlen=held)
    with body.path.open("rb") as file:
        file.seek(body.start)
        while size := min(next(sizes), BLOCK_BYTES, body.end - file.tell()):
            text = buffers[0] if len(buffers) == held and len(buffers[0]) >= size else bytearray(size)
            if file.readinto(memoryview(text)[:size]) < size:
                raise Irregular("it was cut short while it was read")
            buffers.append(text)
            end = size if file.tell() == body.end else _after_last_line(text, 0, size)
            starts = range(0, size - stretch + 1, stretch)
            if not end or not all(_after_last_line(text, start, start + stretch) for start in starts):
                raise Irregular("it has a very long line")
            file.seek(end - size, os.SEEK_CUR)
            is_ascii = bool(np.frombuffer(text, np.uint8, end).max() < 128)  # bytes.isascii holds Python's lock
            yield _Block(pa.py_buffer(text).slice(0, end), text.find(b'"', 0, end) >= 0, is_ascii)


def _after_last_line(text: bytearray, start: int, end: int) -> int:
    return text.rfind(b"\n", start, end) + 1 or text.rfind(b"\r", start, end) + 1


def _is_quoted_properly(text: pa.Buffer, header: Header) -> bool:
    """Arrow would let a quote that is never closed swallow the lines after it, and keep one that follows a space.

    A quoted value with both a line break and a delimiter may be whole records between two stray quotes.
    """
    ends = _cell_ends(delimiter := header.delimiter or ",")
    quoted = [r'"(?:[^"\r\n]|"")*"']
    if header.quotes:
        quoted = ['"(?:[^"]|"")*"']
    elif len(header.cells) > 1:
        quoted.append(rf'"(?:[^"\x{ord(delimiter):02x}]|"")*"')
    cell = rf'(?:{"|".join(quoted)}| *(?:[^ "{ends}][^{ends}]*)?)'
    return _matches(text, rf"^(?:{cell}[{ends}])*{cell}$")


def _may_hold_a_total(text: pa.Buffer, delimiter: str, header_rows: int) -> bool:
    """Whether some row's first filled cell has the word in it."""
    ends, row_start = _cell_ends(delimiter), r"[\r\n]" if header_rows else r"(?:^|[\r\n])"
    return _matches(text, rf'(?i){row_start}[\s"{ends}]*(?:"[^"\r\n]*|[^{ends}]*)(?:totals?|\bsum)\b')


def _cell_ends(delimiter: str) -> str:
    return rf"\x{ord(delimiter):02x}\r\n"


def _matches(text: pa.Buffer, pattern: str) -> bool:
    whole = pa.Array.from_buffers(pa.binary(), 1, [None, pa.py_buffer(struct.pack("ii", 0, text.size)), text])
    return bool(pc.match_substring_regex(whole, pattern)[0].as_py())
