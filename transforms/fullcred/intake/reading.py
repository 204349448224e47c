"""One delivered file in: each of its tables as typed Parquet, or the reason that it was skipped."""

import shlex
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fullcred import db
from fullcred.errors import DataError
from fullcred.intake.engine import ReadingEngine
from fullcred.intake.extract import Part
from fullcred.intake.folders import is_companion, is_marker, partition_of
from fullcred.intake.formats.archives import File, Unpacker
from fullcred.intake.formats.detection import sources
from fullcred.intake.formats.source import NotRead, Source
from fullcred.intake.formats.workbooks import Sheet
from fullcred.intake.layouts.fields import Layout
from fullcred.intake.layouts.kinds import staged_rows
from fullcred.intake.layouts.match import Match, Origin
from fullcred.intake.layouts.recognition import (
    describe_miss,
    is_in_doubt,
    mappings_for,
    recognise,
    records_above,
    require_fields,
    validate,
    year_in,
)
from fullcred.intake.layouts.study_fields import refuse_groups_by_member, with_study_fields
from fullcred.intake.parsing.values import Unreadable
from fullcred.intake.table_reader import TableReader
from fullcred.resources import digest, file_digest
from fullcred.workspace.mapping import Mapping
from fullcred.workspace.settings import Settings

if TYPE_CHECKING:
    import polars as pl


class Unrecognised(DataError):
    """A file in which no table matches a layout."""


@dataclass
class Contents:
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


class _Miss(NamedTuple):
    """A table that one [[layout]] entry did not read."""

    name: str
    mapping: Mapping
    reason: str
    matters: bool  # false for a read-me, or a sheet of instructions
    match: Match | None = None

    @property
    def sentence(self) -> str:
        is_subject = self.reason.startswith(f"{self.name} ")
        return f"{self.name} was skipped: " + (
            f"it{self.reason.removeprefix(self.name)}" if is_subject else self.reason
        )


def read_file(
    path: Path, layouts: Sequence[Layout], settings: Settings, scratch: Path, output: Path, engine: ReadingEngine
) -> Contents:
    """Write each recognised table of a file to a Parquet file in `output`. Any billings are left in `scratch`."""
    layouts = [with_study_fields(layout, settings.study) for layout in layouts]
    with engine.connect() as connection:
        reader = _FileReader(connection, path, layouts, settings, scratch, output)
        for file in Unpacker(File(path, (path.name,)), scratch).files():
            for entry, mapping in enumerate(mappings_for([path.as_posix(), *file.names[1:]], settings.layout)):
                reader.read(file, mapping, entry)
    return reader.finish()


@dataclass
class _FileReader:
    connection: db.Connection
    path: Path
    layouts: Sequence[Layout]
    settings: Settings
    scratch: Path
    output: Path
    _contents: Contents = field(default_factory=Contents)
    _read: list[tuple[str, Match]] = field(default_factory=list)
    _misses: list[_Miss] = field(default_factory=list)

    def read(self, file: File, mapping: Mapping, entry: int) -> None:
        if is_marker(file.names[-1]):
            return
        origin = Origin(year_in(file.names[-1]) or year_in(self.path.name), partition_of(self.path, file.names[1:]))
        matters = not is_companion(file.names[-1])
        try:
            for source in sources(file, mapping, self.connection, self.scratch):
                match = None
                try:
                    if not ((match := recognise(source, mapping, self.layouts, origin)) and match.fits):
                        raise NotRead(f"{source.name} {describe_miss(match)}. {self._how_to_map}")
                    part = self._read_table(file, source, match)
                    self._contents.parts.append(part.model_copy(update={"unpacked": file.names[1:], "entry": entry}))
                except NotRead as reason:
                    self._misses.append(_Miss(source.name, mapping, str(reason), matters and is_data(source), match))
        except NotRead as reason:
            self._misses.append(_Miss(file.name, mapping, str(reason), matters))

    def _read_table(self, file: File, source: Source, match: Match) -> Part:
        refuse_groups_by_member(match, self.settings.study, source.name)
        parquet = self.output / f"{len(self._contents.parts) + 1}.parquet"
        row_ids = _row_ids(file, source, match) if match.mapping.row_is_member else None
        try:
            part, notes = TableReader(self.connection, source, match, self.scratch, parquet, row_ids).read()
        except DataError as error:
            if is_in_doubt(match) or (isinstance(error, Unreadable) and error.is_other_layout):
                parquet.unlink(missing_ok=True)
                problem = str(error).replace("\n", " ")
                raise NotRead(f"{problem} It may not be a {match.layout.name} file. {self._how_to_map}") from None
            raise
        self._read.append((source.name, match))
        if count := records_above(source, match):
            self._contents.skipped.append(
                f"{source.name}: rows above its header ({source.unit} {match.header.row}) that look like records were "
                f"skipped: {count}. Move the header to the top, or remove them."
            )
        self._contents.notes += [f"{source.name}: {note}" for note in notes]
        return part

    @property
    def _how_to_map(self) -> str:
        return f"`fullcred map {shlex.quote(str(self.path))}` proposes a [[layout]] entry for the settings."

    def finish(self) -> Contents:
        if not self._read:
            raise self._nothing_read()
        for mapping in self.settings.layout:
            require_fields(mapping, [match for _, match in self._read if match.mapping == mapping], self.path.name)
        # Two entries may each take their own sheet of one workbook.
        names, mappings = {name for name, _ in self._read}, [match.mapping for _, match in self._read]
        misses = [m for m in self._misses if m.matters and not (m.name in names and m.mapping in mappings)]
        self._contents.skipped = list(dict.fromkeys([*self._contents.skipped, *(miss.sentence for miss in misses)]))
        self._contents.notes += [sentence.removesuffix(".") for sentence in self._contents.skipped]
        return self._contents

    def _nothing_read(self) -> DataError:
        if not self._misses:
            return Unrecognised(f"{self.path.name} holds no table. Export it again.")
        nearest = max(self._misses, key=lambda miss: (miss.matters, miss.match.found if miss.match else -1))
        return (DataError if nearest.match and nearest.mapping.kind else Unrecognised)(nearest.reason)


def is_data(source: Source) -> bool:
    return not isinstance(source, Sheet) or (not is_companion(source.title) and source.holds_a_table())


def _row_ids(file: File, source: Source, match: Match) -> str:
    """Rows of different tables are different members. A file's name plays no part, so that it can be renamed."""
    return f"row-{digest(file_digest(file.path), source.name.removeprefix(file.name), match.partition)[:12]}-"


def read_frame(path: Path, layout: Layout, settings: Settings) -> tuple["pl.DataFrame", list[str]]:
    """A small file of one layout as a frame, and the notes on reading it. Needs no workspace."""
    for mapping in settings.layout:
        validate(mapping)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        engine = ReadingEngine(settings.run, scratch)
        contents = read_file(path, [layout], settings, scratch, scratch, engine)
        if not any(part.rows for part in contents.parts):
            raise DataError(f"{path.name} has a header and no rows.")
        with engine.connect() as connection:
            files = [scratch / part.parquet for part in contents.parts]
            return connection.sql(staged_rows(layout.kind, files)).pl(), contents.notes
