"""Delimited text, in any usual encoding and with any usual delimiter."""

import codecs
import csv
import shutil
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from fullcred.db import Connection, first_row
from fullcred.errors import DataError
from fullcred.intake.formats import limits
from fullcred.intake.formats.quoting import split, swallows_records
from fullcred.intake.formats.row_by_row import Row, first_records, is_header, notes_on, scan_row_by_row
from fullcred.intake.formats.source import Header, Scan, Shortcut
from fullcred.intake.formats.table_bounds import DOS_END, find_body
from fullcred.workspace.mapping import Mapping

_DELIMITERS = (",", ";", "\t", "|")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF_8 = "utf-8-sig"
_LARGE_BYTES = 250_000_000  # a smaller file is usually one of many, and leaves half the threads to the next
_ESCAPED_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def detect_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, or None if they are not text."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" not in start:
        return _UTF_8
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


@dataclass
class TextSource:
    name: str
    path: Path
    detected_encoding: str
    mapping: Mapping
    connection: Connection
    scratch: Path
    unit: str = "line"
    _met_cp1252: bool = False
    _slow_because: str = "it has repeated headers, or later values are not written like the first ones"

    @property
    def _encoding(self) -> str:
        return _UTF_8 if self.mapping.encoding == "utf-8" else self.mapping.encoding or self.detected_encoding

    def headers(self) -> Iterator[Header]:
        lines = list(islice(self.lines(), limits.TITLE_ROWS + 1))
        if self.mapping.header:
            yield from self._given_header(lines)
            return
        for number in range(1, len(lines) + 1):
            yield from self._readings(lines, number)

    def _readings(self, lines: list[str], number: int) -> Iterator[Header]:
        """A line's cells under each delimiter. One that was wrapped in a spreadsheet runs on into the next lines."""
        for delimiter in self.mapping.delimiter or _DELIMITERS:
            with suppress(csv.Error):
                cells = next(split(lines[number - 1 :], delimiter, self.mapping.quotes, strict=False))
                yield Header(cells, number, delimiter, self.mapping.quotes)

    def _given_header(self, lines: list[str]) -> Iterator[Header]:
        """The entry's names, with the delimiter that gives that many cells. The first line may repeat them."""
        names = list(self.mapping.header)
        first = next((number for number, line in enumerate(lines, 1) if line.strip()), 0)
        readings = self._readings(lines, first) if first else ()
        if best := max(readings, key=lambda each: (len(each.cells) == len(names), len(each.cells)), default=None):
            yield best._replace(cells=names, row=first if is_header(best.cells, names) else 0)

    def first_records(self, header: Header, count: int) -> list[list[str]]:
        return first_records(self._rows(header), header, count)

    def direct(self, header: Header, columns: list[int], shortcuts: list[Shortcut] | None) -> Scan | None:
        if not self._in_utf_8 or not (body := find_body(self._in_utf_8, header)):
            self._give_up("its last rows have totals, notes or repeated headers among them")
            return None
        from fullcred.intake.formats.arrow_csv import ArrowCsv

        (threads,) = first_row(self.connection, "SELECT current_setting('threads')")
        if body.end - body.start < _LARGE_BYTES:
            threads = max(threads // 2, 1)
        blocks = ArrowCsv(body, header, columns, shortcuts, threads, self._give_up)
        typed = [shortcut.column for shortcut in shortcuts or ()]
        return Scan(blocks.register(self.connection), notes_on(body.passed_over), typed, blocks=blocks)

    def _give_up(self, reason: str) -> None:
        self._slow_because = reason

    def careful(self, header: Header, columns: list[int], scratch: Path) -> Scan:
        scan = scan_row_by_row(self, self._rows(header), header, columns, scratch)
        return replace(scan, notes=(*scan.notes, *self.encoding_notes), slow_because=self._slow_because)

    @property
    def encoding_notes(self) -> list[str]:
        return ["read as cp1252"] if self._met_cp1252 else []

    @cached_property
    def _in_utf_8(self) -> Path | None:
        """The file or a copy, or None if the careful way has to say what is wrong with its encoding."""
        if self._encoding == _UTF_8:
            return self.path
        copy = self.scratch / f"{uuid.uuid4().hex}.txt"
        with (
            suppress(UnicodeError),
            self.path.open(encoding=self._encoding, newline="") as text,
            copy.open("w", encoding="utf-8", newline="") as written,
        ):
            shutil.copyfileobj(text, written)
            return copy
        return None

    def lines(self) -> Iterator[str]:
        """Bytes that are not UTF-8 are read as cp1252 one by one, since files joined together can hold both."""
        errors = "surrogateescape" if self._encoding == _UTF_8 and not self.mapping.encoding else "strict"
        with self.path.open(encoding=self._encoding, errors=errors, newline="") as file:
            try:
                for number, line in enumerate(iter(lambda: file.readline(limits.LINE_CHARACTERS + 1), ""), 1):
                    if len(line) > limits.LINE_CHARACTERS:
                        raise DataError(
                            f"{self.name}, line {number:,}: longer than {limits.LINE_CHARACTERS:,} characters. "
                            "Check that the file is a table with line breaks."
                        )
                    if not line.isascii() and (mended := line.translate(_ESCAPED_AS_CP1252)) != line:
                        line, self._met_cp1252 = mended, True
                    yield line.rstrip(DOS_END)
            except UnicodeError:
                raise DataError(
                    f"{self.name} is cut short, or is not in {self._encoding}. "
                    "Save it as UTF-8, or give its encoding in a [[layout]] entry."
                ) from None

    def _rows(self, header: Header) -> Iterator[Row]:
        number = first = max(header.row, 1)
        reader = split(islice(self.lines(), first - 1, None), header.delimiter, header.quotes)
        try:
            for cells in reader:
                last = first + reader.line_num - 1
                in_doubt = last > number > header.row and not header.quotes
                if in_doubt and swallows_records(cells, header.delimiter or ","):
                    raise DataError(
                        f"{self.name}, line {number:,}: a quote opens here and closes on line {last:,}, which would "
                        f"make one row of {last - number + 1:,} complete ones. If quotes are plain characters in this "
                        "file, give quotes = false in a [[layout]] entry. If it is one value, give quotes = true."
                    )
                yield number, cells
                number = last + 1
        except csv.Error:
            raise DataError(
                f"{self.name}, line {number:,}: a quoted value is not closed, or has text after its closing quote. "
                "Close it, and double any quote inside it. If quotes are plain characters in this file, give "
                "quotes = false in a [[layout]] entry."
            ) from None
