"""DuckDB, set up the same way wherever it is used."""

import glob
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from fullcred import resources
from fullcred.errors import BrokenQuery, DataError, UsageError, is_ctrl_c
from fullcred.workspace.settings import Run

if TYPE_CHECKING:
    import pyarrow as pa

Connection = duckdb.DuckDBPyConnection

_DUCKDB_SHARE = 0.5  # of the memory setting; polars, NumPy and the libraries have the rest
_OLDEST_CLIENT = "v1.2.0"
_MACHINE_FAULTS = (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.InterruptException)
_STREAMED_FAULTS = {
    "IO": duckdb.IOException,
    "Out of Memory": duckdb.OutOfMemoryException,
    "INTERRUPT": duckdb.InterruptException,
    "Conversion": duckdb.ConversionException,
}
_MISWRITTEN = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException)
_OVERFLOW = re.compile(r"(?i)overflow.*DECIMAL|DECIMAL\(18, ?6\).*out of range|Could not cast value .* to DECIMAL\(18")


def connect(run: Run, scratch: Path, database: Path | None = None) -> Connection:
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "enable_external_file_cache": False,
        "memory_limit": f"{run.memory_gb * _DUCKDB_SHARE * 1000:.0f}MB",
        "preserve_insertion_order": False,
        "storage_compatibility_version": _OLDEST_CLIENT,
        "temp_directory": str(scratch / "spill"),
    }
    config |= {"threads": run.threads} if run.threads else {}
    connection = duckdb.connect(database or ":memory:", config=config)
    return connection.execute("SET enable_progress_bar = false; SET GLOBAL TimeZone = 'UTC'")


def literal(value: object) -> str:
    """Text as a SQL string, for the places that take no parameter."""
    if "\0" in str(value):
        raise UsageError("A setting or path holds a NUL character. Remove it.")
    return "'" + str(value).replace("'", "''") + "'"


def path_literal(path: Path) -> str:
    """A path for DuckDB to read, with its wildcards made plain characters."""
    return literal(glob.escape(str(path)))


def parquet_scan(paths: Iterable[Path], *, by_name: bool = False) -> str:
    return (
        f"read_parquet([{', '.join(map(path_literal, paths))}], hive_partitioning = false, union_by_name = {by_name})"
    )


def set_variables(connection: Connection, **values: str | float | None) -> None:
    """Values for the SQL files to read with getvariable()."""

    def written(value: str | float | None) -> object:
        """As a literal: binding a parameter makes DuckDB import pandas."""
        return "NULL::VARCHAR" if value is None else literal(value) if isinstance(value, str) else value

    connection.execute("; ".join(f"SET VARIABLE {name} = {written(value)}" for name, value in values.items()))


def first_row(connection: Connection, query: str) -> tuple[Any, ...]:
    return tuple(connection.sql(query).fetchall()[0])


@contextmanager
def streamed(connection: Connection, query: str, rows: int) -> Iterator[tuple["pa.Schema", Iterator["pa.RecordBatch"]]]:
    """A query's columns, and its result so many rows at a time."""

    def batches() -> Iterator["pa.RecordBatch"]:
        try:
            yield from reader
        except OSError as error:  # Arrow keeps only the words of DuckDB's error
            kind = _STREAMED_FAULTS.get(str(error).partition(" Error")[0], duckdb.InvalidInputException)
            raise kind(str(error)) from None

    with connection.sql(query).to_arrow_reader(rows) as reader:
        yield reader.schema, batches()


def sql_text(name: str) -> str:
    return (resources.folder("sql") / f"{name}.sql").read_text(encoding="utf-8")


@cache
def sql(name: str, variables: tuple[str, ...] = ()) -> str:
    """A file of sql/, which may read only these variables: DuckDB would take a misspelt one for NULL."""
    text = sql_text(name)
    if unknown := set(re.findall(r"(?i)getvariable\(\s*'([^']*)'", text)) - set(variables):
        raise BrokenQuery(name, f"it reads the unknown variable {min(unknown)}")
    return text


@contextmanager
def blame(query: str, *, overflow: str, unreadable: str | None = None) -> Iterator[None]:
    """Say whose fault an error of DuckDB's is. Its own words are kept only where they cannot quote a row.

    A sum that is too large is the data's fault. So is any other failure on a value, where there is an `unreadable`
    message: that is for queries which meet values that nothing has tested yet.
    """
    try:
        yield
    except _MACHINE_FAULTS:
        raise
    except _MISWRITTEN as error:
        raise BrokenQuery(query, str(error).splitlines()[0]) from None
    except duckdb.Error as error:
        if is_ctrl_c(error):
            raise KeyboardInterrupt from None
        if _OVERFLOW.search(str(error).splitlines()[0]):
            raise DataError(overflow) from None
        raise (DataError(unreadable) if unreadable else BrokenQuery(query, type(error).__name__)) from None
