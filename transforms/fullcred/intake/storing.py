"""From a query for a table's staged rows to its Parquet file and, if they are claims, their billings."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from fullcred import db
from fullcred.intake.billings import billings_of
from fullcred.intake.formats.arrow_csv import ArrowCsv
from fullcred.intake.parsing.conventions import Conventions
from fullcred.intake.parsing.usual_claims import UsualClaims
from fullcred.intake.writing import ROWS_AT_ONCE, BillingWriter, RowWriter


class _Block(NamedTuple):
    rows: pa.RecordBatch
    billings: pa.RecordBatch | None


class Store(NamedTuple):
    connection: db.Connection
    staged: Path
    billings: Path
    is_claims: bool

    def query(self, rows: str) -> None:
        with db.streamed(self.connection, rows, ROWS_AT_ONCE) as (schema, batches):
            self._write(schema, map(self._block, batches))

    def usual_claims(self, usual: UsualClaims, text: ArrowCsv, rows: str, conventions: Conventions) -> None:
        """The query `rows` is run on only the blocks in which some cell cannot be read."""
        schema = usual.staged(pa.RecordBatch.from_pylist([], text.schema)).schema

        def staged(block: pa.RecordBatch) -> _Block:
            if usual.can_stage(block):
                return self._block(usual.staged(block))
            with self.connection.cursor() as connection:
                conventions.apply(connection)
                text.register(connection, only=block)
                table = connection.sql(rows).to_arrow_table().select(schema.names)
            return self._block(table.combine_chunks().cast(schema).to_batches()[0])

        with closing(text.map(staged)) as blocks:
            self._write(schema, blocks)

    def _block(self, rows: pa.RecordBatch) -> _Block:
        return _Block(rows, billings_of(rows) if self.is_claims else None)

    def _write(self, schema: pa.Schema, blocks: Iterable[_Block]) -> None:
        with RowWriter(self.staged) as rows, BillingWriter(self.billings, self.connection) as billings:
            rows.add(pa.RecordBatch.from_pylist([], schema))  # a table without rows has a file too
            for block in blocks:
                rows.add(block.rows)
                if block.billings is not None:
                    billings.add(block.billings)


def write_billings(connection: db.Connection, staged: Path, billings: Path) -> None:
    """For a claims file that is already staged."""
    with (
        db.streamed(connection, f"FROM {db.parquet_scan([staged])}", ROWS_AT_ONCE) as (_, batches),
        BillingWriter(billings, connection) as writer,
    ):
        for lines in batches:
            writer.add(billings_of(lines))
