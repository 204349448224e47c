"""The DuckDB that reads files. Starting one takes as long as reading 10 MB, so a run's files share it."""

import threading
from pathlib import Path

from fullcred import db
from fullcred.intake.parsing.conventions import Conventions
from fullcred.workspace.settings import Run

# A claim's lines must stay together, and the newer Arrow format has the narrow decimals that dollars are kept in.
_SETTINGS = "SET GLOBAL preserve_insertion_order = true; SET GLOBAL arrow_output_version = '1.5'"


class ReadingEngine:
    """Starts when a file first needs it."""

    def __init__(self, run: Run, scratch: Path) -> None:
        self._run, self._scratch = run, scratch
        self._database: db.Connection | None = None
        self._starting = threading.Lock()

    def connect(self) -> db.Connection:
        """Each connection has its own tables and variables."""
        with self._starting:
            if self._database is None:
                database = db.connect(self._run, self._scratch)
                self._database = database.execute(f"{_SETTINGS}; {db.sql('intake/values', Conventions._fields)}")
            return self._database.cursor().execute("SET enable_progress_bar = false")
