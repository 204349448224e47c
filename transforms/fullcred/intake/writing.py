"""Writing staged rows and their billings as Parquet, a block at a time."""

from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fullcred.db import Connection, sql
from fullcred.workspace import atomic

ROWS_AT_ONCE = 122_880  # as in DuckDB's own row groups
_ROWS_IN_A_PAGE = 20_000
_BYTES_UNFLUSHED = 32_000_000  # the disk takes these while the next blocks are read, and not all at the end
_IDS = ("claim_id", "member_id", "original_claim_id")
_SEARCHED = ["service_date", "year", "id_hash"]
_AS_DIFFERENCES = "DELTA_BINARY_PACKED"
_SMALL_STEPS = ("service_date", "paid_date", "lines", "numbering", "line_bits", "first_row")
_TEXT = (pa.types.is_string, pa.types.is_dictionary)
_WHOLE_NUMBERS = (pa.types.is_signed_integer, pa.types.is_date32, pa.types.is_decimal64)


def with_required(block: pa.RecordBatch, names: Collection[str]) -> pa.RecordBatch:
    """Declares that these columns are never blank, which makes them quicker to write and to read."""
    fields = [field.with_nullable(field.name not in names) for field in block.schema]
    return pa.RecordBatch.from_arrays(block.columns, schema=pa.schema(fields))


class RowWriter(AbstractContextManager["RowWriter"]):
    """Gathers blocks into row groups. The first block gives the columns; without one, no file is written."""

    def __init__(self, path: Path) -> None:
        self._path, self._flushed, self._flusher = path, 0, ThreadPoolExecutor(1)
        self._flushing: Future[None] | None = None
        self._file: pq.ParquetWriter | None = None
        self._waiting: list[pa.RecordBatch] = []

    def add(self, block: pa.RecordBatch) -> None:
        self._waiting.append(block)
        if sum(map(len, self._waiting)) >= ROWS_AT_ONCE:
            self._write()

    def __exit__(self, fault: object, *_: object) -> None:
        with self._flusher:
            if self._waiting and not fault:
                self._write()
            if self._file:
                self._file.close()
        if self._flushing and not fault:
            self._flushing.result()

    def _write(self) -> None:
        rows, self._waiting = self._completed(pa.Table.from_batches(self._waiting)), []
        self._file = self._file or self._open(rows.schema)
        self._file.write_table(rows)
        if (size := self._path.stat().st_size) > self._flushed + _BYTES_UNFLUSHED:
            self._start_flush(size)

    def _start_flush(self, size: int) -> None:
        """One at a time. The system reports a disk's fault only once, so each result must be looked at."""
        if self._flushing:
            self._flushing.result()
        self._flushing, self._flushed = self._flusher.submit(atomic.flush, self._path), size

    def _completed(self, rows: pa.Table) -> pa.Table:
        return rows

    def _open(self, schema: pa.Schema) -> pq.ParquetWriter:
        """With the quickest encoding for each type. Trying a dictionary on every id would double the time."""
        text = [field.name for field in schema if any(is_text(field.type) for is_text in _TEXT)]
        return pq.ParquetWriter(
            self._path,
            schema,
            use_dictionary=[name for name in text if name not in _IDS],
            write_statistics=_SEARCHED,
            store_decimal_as_integer=True,
            store_schema=False,
            write_batch_size=_ROWS_IN_A_PAGE,
            **self._packing(schema),
        )

    def _packing(self, schema: pa.Schema) -> dict[str, object]:
        whole = [field.name for field in schema if any(is_whole(field.type) for is_whole in _WHOLE_NUMBERS)]
        return {
            "column_encoding": dict.fromkeys(whole, _AS_DIFFERENCES),
            "compression": {name: "none" if name in whole else "snappy" for name in schema.names},
        }


class BillingWriter(RowWriter):
    """Is given a staged file's billings in their order. It adds where each begins in that file, and its id's hash."""

    def __init__(self, path: Path, connection: Connection) -> None:
        super().__init__(path)
        self._connection, self._lines = connection, 0

    def _packing(self, schema: pa.Schema) -> dict[str, object]:
        """Each roll-up reads them several times, so only the columns that shrink most are packed."""
        small = [name for name in schema.names if name in _SMALL_STEPS]
        return {"column_encoding": dict.fromkeys(small, _AS_DIFFERENCES), "compression": "none"}

    def _completed(self, billings: pa.Table) -> pa.Table:
        lines = billings["lines"].to_numpy()
        ends = self._lines + lines.cumsum(dtype=np.int64)
        self._lines = int(ends[-1])
        if "claim_id" in billings.column_names:
            billings = billings.append_column("id_hash", self._hashes(billings.select(["claim_id"])))
        return billings.append_column(pa.field("first_row", pa.int64(), nullable=False), [ends - lines])

    def _hashes(self, claim_ids: pa.Table) -> pa.ChunkedArray:
        with self._connection.cursor() as connection:
            connection.register("claim_ids", claim_ids)
            return connection.sql(sql("intake/id_hash")).to_arrow_table()["id_hash"]
