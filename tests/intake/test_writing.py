"""A large file is flushed to disk while it is written, and a failed flush is never missed."""

import errno
import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fullcred.intake import writing

BLOCKS = 5


@pytest.fixture(autouse=True)
def every_block_is_flushed(monkeypatch):
    monkeypatch.setattr(writing, "ROWS_AT_ONCE", 1)
    monkeypatch.setattr(writing, "_BYTES_UNFLUSHED", 0)


def write(path):
    with writing.RowWriter(path) as writer:
        for number in range(BLOCKS):
            writer.add(pa.record_batch({"lines": [number]}))


def fail_once(monkeypatch, failing):
    calls = iter(range(BLOCKS))

    def fsync(_):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)


def test_every_block_is_written(tmp_path):
    write(tmp_path / "rows.parquet")
    assert pq.read_table(tmp_path / "rows.parquet")["lines"].to_pylist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("failing", [0, BLOCKS - 1])
def test_a_failed_flush_fails_the_file(tmp_path, monkeypatch, failing):
    fail_once(monkeypatch, failing)
    with pytest.raises(OSError, match="No space"):
        write(tmp_path / "rows.parquet")


def test_ctrl_c_is_not_hidden_by_a_failed_flush(tmp_path, monkeypatch):
    fail_once(monkeypatch, 0)
    with pytest.raises(KeyboardInterrupt), writing.RowWriter(tmp_path / "rows.parquet") as writer:
        writer.add(pa.record_batch({"lines": [1]}))
        raise KeyboardInterrupt
