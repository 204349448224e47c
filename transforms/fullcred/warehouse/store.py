"""Opening the warehouse: the writer's lock, waiting for readers, migrations, and a new one if it is lost."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import duckdb
from filelock import FileLock, Timeout

from fullcred import db, resources
from fullcred.errors import DataError, TransientError
from fullcred.intake.folders import in_utf_8
from fullcred.warehouse import rebuilding
from fullcred.warehouse.entries import Catalog, Loaded, catalog_file
from fullcred.warehouse.mirror import mirror_releases, mirrored_releases
from fullcred.workspace import Workspace, atomic
from fullcred.workspace.settings import Settings

if TYPE_CHECKING:
    import polars as pl

log = logging.getLogger(__name__)
T = TypeVar("T")

_POLL_SECONDS = 0.2


class DamagedWarehouse(TransientError):
    """It has been moved aside, so the next opening rebuilds it."""


@dataclass
class Warehouse:
    workspace: Workspace
    connection: db.Connection
    catalog: Catalog = field(default_factory=Catalog)
    _in_transaction: bool = field(default=False, init=False)

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    def frame(self, query: str) -> "pl.DataFrame":
        rows: pl.DataFrame = self.connection.sql(query).pl()
        return rows

    def append(self, table: str, rows: "pl.DataFrame") -> None:
        self.connection.register("new_rows", rows.to_arrow())
        self.connection.execute(f"INSERT INTO {table} BY NAME FROM new_rows")
        self.connection.unregister("new_rows")

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[None]:
        """All or nothing. An inner transaction is part of the outer one."""
        if self._in_transaction:
            yield
            return
        self.connection.execute("BEGIN")
        self._in_transaction = True
        try:
            yield
            self.connection.execute("COMMIT" if keep else "ROLLBACK")
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.execute("ROLLBACK")
            raise
        finally:
            self._in_transaction = False

    def checkpoint(self) -> None:
        """Merge what is committed into the database file, which cannot be done inside a transaction."""
        if not self._in_transaction:
            self.connection.execute("CHECKPOINT")

    def derivations(self) -> dict[str, str]:
        return dict(self.connection.sql("SELECT name, digest FROM derivation").fetchall())

    def note_derivation(self, name: str, digest: str | None) -> None:
        with self.transaction():
            self.connection.execute(f"DELETE FROM derivation WHERE name = {db.literal(name)}")
            if digest:
                self.connection.execute(f"INSERT INTO derivation VALUES ({db.literal(name)}, {db.literal(digest)})")

    def save_catalog(self) -> None:
        """To its file first. If the run stops there, the next opening brings the warehouse's copy up to date."""
        record, file = self.catalog.to_json(), catalog_file(self.workspace)
        if not file.exists() or file.read_bytes() != record.encode():
            atomic.write_file(file, record.encode())
        if self.connection.sql("FROM catalog_copy").fetchall() == [(record,)]:
            return
        with self.transaction():
            self.connection.execute("DELETE FROM catalog_copy; DELETE FROM extract")
            self.connection.execute(f"INSERT INTO catalog_copy VALUES ({db.literal(record)})")
            if rows := ", ".join(map(_as_row, self.catalog.loaded)):
                self.connection.execute(f"INSERT INTO extract VALUES {rows}")


def _as_row(entry: Loaded) -> str:
    facts = (entry.extract.sha256, entry.load_number, entry.loaded_at, entry.last_path)
    paths = f"[{', '.join(map(db.literal, sorted(entry.paths)))}]"
    values = (*map(db.literal, facts), paths, db.literal(entry.extract.model_dump_json()))
    return in_utf_8(f"({', '.join(values)})")


@contextmanager
def open_warehouse(workspace: Workspace) -> Iterator[Warehouse]:
    """The warehouse, up to date and for this process alone."""
    run = workspace.settings.run
    workspace.create()
    deadline = time.monotonic() + run.wait_seconds

    def lock() -> FileLock | None:
        with suppress(Timeout):
            (held := FileLock(workspace.root / "writer.lock")).acquire(timeout=0)
            return held
        return None

    with ExitStack() as stack:
        stack.callback(_wait_for(lock, "another fullcred run to finish", deadline).release)
        workspace.sweep()
        scratch = stack.enter_context(workspace.scratch())
        stack.enter_context(_moved_aside_if_damaged(workspace, scratch))
        on_file = rebuilding.catalog_on_file(workspace)
        if not workspace.warehouse.exists():
            _build(workspace, scratch, on_file := on_file or rebuilding.catalog_from_releases(workspace))
        reader = f"the program that has {workspace.warehouse} open, such as a SQL client, to close it"
        connection = stack.enter_context(_wait_for(lambda: _connect(workspace, scratch), reader, deadline))
        _migrate(warehouse := Warehouse(workspace, connection))
        warehouse.catalog = rebuilding.best_catalog(workspace, on_file, connection, mirrored_releases(warehouse))
        warehouse.save_catalog()
        yield warehouse


def with_warehouse(workspace: Workspace, work: Callable[[Warehouse], T]) -> T:
    """Do some work, which must be safe to repeat. Damage can lie in any table, so it may only show midway."""
    with suppress(DamagedWarehouse), open_warehouse(workspace) as warehouse:
        return work(warehouse)
    with open_warehouse(workspace) as rebuilt:
        return work(rebuilt)


def prepare(workspace: Workspace) -> None:
    """Before any staging, make sure of the catalog, so that a rebuild never has to guess about the new files."""
    workspace.create()
    if catalog_file(workspace).exists():
        return
    if rebuilding.is_unused(workspace):
        atomic.write_file(catalog_file(workspace), Catalog().to_json().encode(), replace=False)
    else:
        with_warehouse(workspace, lambda _: None)


def _build(workspace: Workspace, scratch: Path, catalog: Catalog) -> None:
    """Aside, so that a run killed here leaves no half-made database. The years are left to the next roll-up."""
    if catalog.loaded:
        log.warning("Rebuilding %s from the staged extracts and the releases.", workspace.warehouse)
    with db.connect(workspace.settings.run, scratch, new := scratch / workspace.warehouse.name) as connection:
        _migrate(warehouse := Warehouse(workspace, connection, catalog))
        warehouse.save_catalog()
        mirror_releases(warehouse)
        connection.execute("CHECKPOINT")  # closing would do it too, but would say nothing of a full disk
    _journal(workspace.warehouse).unlink(missing_ok=True)  # the lost warehouse's, which DuckDB would replay on this one
    new.rename(workspace.warehouse)


def _journal(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


@contextmanager
def _moved_aside_if_damaged(workspace: Workspace, scratch: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not _shows_damage(error, workspace.warehouse):
            raise
        if not catalog_file(workspace).exists():
            rebuilding.salvage_catalog(workspace, scratch)
        aside = workspace.warehouse.with_stem(f"damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}")
        workspace.warehouse.rename(aside)
        with suppress(FileNotFoundError):
            _journal(workspace.warehouse).rename(_journal(aside))
        log.warning("%s is damaged. It is now %s, which you may delete.", workspace.warehouse, aside.name)
        raise DamagedWarehouse(f"{workspace.warehouse} was damaged. Run again, and it will be rebuilt.") from None


def _shows_damage(error: BaseException | None, database: Path) -> bool:
    """DuckDB's words are the only sign, and a step may have put its own error in their place."""
    signs = (
        "Corrupt database file",
        "is not a valid DuckDB database file",
        "Failure while replaying WAL",
        f'Could not read enough bytes from file "{database}"',
    )
    while error and not (isinstance(error, duckdb.Error) and any(sign in str(error) for sign in signs)):
        error = error.__context__
    return error is not None


def _connect(workspace: Workspace, scratch: Path) -> db.Connection | None:
    try:
        return db.connect(workspace.settings.run, scratch, workspace.warehouse)
    except duckdb.Error as error:
        if "Could not set lock" in str(error):
            return None
        if "No space left" in str(error):
            raise
        raise DataError(
            f"{workspace.warehouse} cannot be opened ({error}). Put that right, or move the file away: the next "
            "refresh rebuilds it from the staged extracts and the releases."
        ) from None


def _wait_for(attempt: Callable[[], T | None], what: str, deadline: float) -> T:
    if (result := attempt()) is None:
        log.warning("Waiting up to %.0f s for %s.", max(0, deadline - time.monotonic()), what)
    while result is None:
        if time.monotonic() >= deadline:
            raise TransientError(
                f"Gave up waiting for {what}. Nothing was changed. Run again then, or raise wait_seconds under [run]."
            )
        time.sleep(_POLL_SECONDS)
        result = attempt()
    return result


def _migrate(warehouse: Warehouse) -> None:
    connection = warehouse.connection
    connection.execute("CREATE TABLE IF NOT EXISTS migration (number INTEGER NOT NULL)")
    (applied,) = db.first_row(connection, "SELECT coalesce(max(number), 0) FROM migration")
    migrations = sorted((resources.folder("sql") / "migrations").glob("*.sql"))
    if applied > len(migrations):
        raise DataError(
            f"{warehouse.workspace.warehouse} is from a newer fullcred. Nothing was changed. Upgrade to open it."
        )
    for number, migration in enumerate(migrations[applied:], applied + 1):
        with warehouse.transaction():
            connection.execute(migration.read_text(encoding="utf-8"))
            connection.execute(f"INSERT INTO migration VALUES ({number})")
