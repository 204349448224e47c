"""One recognised table in, one typed Parquet file out."""

import logging
from collections import Counter
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from fullcred import db
from fullcred.db import sql
from fullcred.errors import DataError
from fullcred.intake.extract import FILTERED_OUT, Part, Tally
from fullcred.intake.formats.source import Scan, Source
from fullcred.intake.indexes import unfiled_billings
from fullcred.intake.layouts.fields import DEMO_COLUMN, EXTRA, UNREADABLE, header_key
from fullcred.intake.layouts.ignored import ignored_columns, notable_columns, note_on_ignored
from fullcred.intake.layouts.kinds import KINDS, as_kind, staged_rows
from fullcred.intake.layouts.match import Match
from fullcred.intake.parsing.conventions import Conventions, judge
from fullcred.intake.parsing.values import ROW_ID, completed, require_readable, row_filter, typed_fields

log = logging.getLogger(__name__)

_SAMPLE_ROWS = 2000
_FAULTS_LISTED = 10


@dataclass(frozen=True)
class TableReader:
    connection: db.Connection
    source: Source
    match: Match
    scratch: Path
    parquet: Path
    row_ids: str | None  # what its rows' numbers are prefixed with, where each row is a member

    def read(self) -> tuple[Part, list[str]]:
        """Try the file as it stands. Only if that fails does Python look at every row."""
        name, match = self.source.name, self.match
        if not self.row_ids and (scan := self._direct(None)):
            with suppress(DataError), self._blame(tested=False):
                self.connection.execute(f"CREATE OR REPLACE TEMP TABLE sample AS {scan.query} LIMIT {_SAMPLE_ROWS}")
                conventions = judge(self.connection, name, match, "FROM sample", is_sample=True)
                # A later row that the first ones misjudge will not be readable, unless a filter leaves it out.
                if not conventions.proven or match.filters:
                    conventions = judge(self.connection, name, match, scan.query)
                conventions.apply(self.connection)
                return self._write(self._direct(conventions) or scan, conventions)

        scan = self._careful()
        with self._blame(tested=False):
            conventions = judge(self.connection, name, match, scan.query)
            conventions.apply(self.connection)
            require_readable(self.connection, self.source, match, scan.query)
        if scan.slow_because and not self.row_ids:
            log.warning("%s was read row by row, which is slower, because %s.", name, scan.slow_because)
        with self._blame(tested=True):
            return self._write(scan, conventions)

    def _direct(self, conventions: Conventions | None) -> Scan | None:
        from fullcred.intake.parsing.shortcuts import shortcuts  # Arrow is slow to import

        found = shortcuts(self.connection, self.match, conventions) if conventions else None
        scan = self.source.direct(self.match.header, self.match.file_columns, found)
        return scan and completed(scan, self.match)

    def _careful(self) -> Scan:
        scan = completed(self.source.careful(self.match.header, self.match.file_columns, self.scratch), self.match)
        if self.row_ids:
            return replace(scan, query=f"SELECT *, {db.literal(self.row_ids)} || place AS {ROW_ID} FROM ({scan.query})")
        return scan

    def _blame(self, *, tested: bool) -> AbstractContextManager[None]:
        """Once every value has been `tested`, a failure is the query's own."""
        return db.blame(
            f"layouts/{self.match.layout.name}",
            overflow=f"{self.source.name} has amounts that add up to a trillion or more. Look for filler such as "
            "999999999999 among them, and correct it.",
            unreadable=None if tested else f"{self.source.name} is damaged. Export it again.",
        )

    def _write(self, scan: Scan, conventions: Conventions) -> tuple[Part, list[str]]:
        layout = self.match.layout
        self._store(scan, conventions)
        tallies = self._tallies(staged_rows(layout.kind, [self.parquet]))
        if self.match.filters:
            left_out = self._rows(scan, f"NOT {row_filter(self.match)}", strict=False)
            tallies += [tally._replace(outcome=FILTERED_OUT) for tally in self._tallies(left_out)]
        demo = header_key(DEMO_COLUMN) in map(header_key, self.match.header.cells)
        part = Part(
            layout=layout.name,
            kind=layout.kind,
            parquet=self.parquet.name,
            tallies=tallies,
            synthetic=layout.synthetic or demo,
            demo=demo,
            extras=[name for name in self._extras if name != UNREADABLE],
            unreadable=self._unreadable(),
            ignored=ignored_columns(self.match),
            notable=notable_columns(self.match),
            date_order=conventions.date_order,
            partition=self.match.partition,
        )
        return part, [*scan.notes, *conventions.notes, *note_on_ignored(self.match)]

    def _store(self, scan: Scan, conventions: Conventions) -> None:
        from fullcred.intake.parsing.usual_claims import UsualClaims
        from fullcred.intake.storing import Store

        billings = unfiled_billings(self.scratch, self.parquet.name)
        store = Store(self.connection, self.parquet, billings, self.match.layout.kind == "claims")
        kept = self._rows(scan, row_filter(self.match, strict=True), strict=True)
        if scan.blocks and (usual := UsualClaims.of(self.connection, self.match, scan, UNREADABLE in self._extras)):
            store.usual_claims(usual, scan.blocks, kept, conventions)
        else:
            columns = ", ".join(f'"{name}"' for name in self._filled_columns(scan))
            store.query(f"SELECT {columns} FROM ({kept})")

    @property
    def _extras(self) -> list[str]:
        """The studies' columns that this table has, and the one for lenient fields if it has any."""
        fields = [field for field in self.match.layout.fields if field.name in self.match.columns]
        extras = [field.name for field in fields if field.name.startswith(EXTRA)]
        return extras + [UNREADABLE] * (any(field.lenient for field in fields))

    def _unreadable(self) -> dict[str, int]:
        if UNREADABLE not in self._extras:
            return {}
        counts = f"SELECT {UNREADABLE}, count(*) FROM {db.parquet_scan([self.parquet])} WHERE {UNREADABLE} NOT NULL"
        found = Counter(dict(self.connection.sql(f"{counts} GROUP BY ALL ORDER BY ALL").fetchall()))
        listed = Counter(dict(found.most_common(_FAULTS_LISTED)))
        for fault in found.keys() - listed.keys():
            listed[fault.split()[0]] += found[fault]
        return dict(sorted(listed.items()))

    def _filled_columns(self, scan: Scan) -> list[str]:
        """Those that DuckDB cannot prove blank from the query alone. A blank one is as slow to write as any other."""
        import pyarrow as pa

        columns = self.connection.sql(f"FROM ({scan.query}) WHERE false").to_arrow_table().schema
        self.connection.register("any_row", pa.table([pa.nulls(1, column.type) for column in columns], columns))
        rows = self._rows(replace(scan, query="FROM any_row"), "true", strict=False)
        found = self.connection.sql(f"SELECT stats(COLUMNS(*)).has_no_null FROM ({rows}) LIMIT 1").fetchall()
        names = KINDS[self.match.layout.kind]
        return [name for number, name in enumerate(names) if not found or found[0][number] is not False] + self._extras

    def _rows(self, scan: Scan, condition: str, *, strict: bool) -> str:
        fields = typed_fields(self.connection, self.match, scan, strict=strict)
        layout = self.match.layout
        return f"WITH source AS (SELECT {fields} FROM ({scan.query}) WHERE {condition}) " + as_kind(
            layout.kind, sql(f"layouts/{layout.name}"), self._extras
        )

    def _tallies(self, rows: str) -> list[Tally]:
        self.connection.execute(f"CREATE OR REPLACE TEMP VIEW staged AS {rows}")
        query = sql(f"tallies/{self.match.layout.tally or self.match.layout.kind}")
        return [Tally(*row) for row in self.connection.sql(query).fetchall()]
