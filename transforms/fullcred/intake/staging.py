"""The stage step: one file at a time, with no lock, so that any number of workers can share it."""

import errno
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from fullcred import durable, engine
from fullcred.errors import DataError
from fullcred.intake.extract import Delivery, Extract
from fullcred.intake.fields import Layout
from fullcred.intake.files import Found, Snapshot
from fullcred.intake.kinds import staged_rows
from fullcred.intake.layouts import EXTRACT_LAYOUTS
from fullcred.intake.reading import Unrecognised, read_file
from fullcred.intake.recognition import mappings_for, validate, year_in
from fullcred.resources import code_digest, digest
from fullcred.settings import Settings
from fullcred.workspace import Workspace

if TYPE_CHECKING:
    import polars as pl

RECORD = "extract.json"
MEMOS = "hashes"


def stage(workspace: Workspace, found: Found, before_reading: Callable[[], None] = lambda: None) -> Delivery:
    """Stage a file, unless the same content has already been read in the same way."""
    settings = workspace.settings
    for mapping in settings.layout:
        validate(mapping)
    snapshot = Snapshot.take(found.path, workspace.staged / MEMOS)
    its_recipe = recipe(found.path, settings)
    extract_id = digest(snapshot.sha256, its_recipe, year_in(found.path.name), code_digest())[:32]
    if extract := staged_extract(workspace, extract_id):
        snapshot.require_unchanged()
        return Delivery(found.path, extract)

    before_reading()
    with workspace.scratch() as scratch:
        (output := scratch / extract_id).mkdir()
        try:
            contents = read_file(found.path, EXTRACT_LAYOUTS, settings, scratch, output)
        except Unrecognised as error:
            if found.named:
                raise
            return Delivery(found.path, None, str(error))
        finally:
            snapshot.require_unchanged()  # which also explains any fault met in a half-written file
        extract = Extract(
            id=extract_id, sha256=snapshot.sha256, recipe=its_recipe, parts=contents.parts, notes=contents.notes
        )
        (output / RECORD).write_text(extract.model_dump_json(), encoding="utf-8")
        try:
            durable.move_folder(output, workspace.staged / extract_id)
        except OSError as error:
            if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):  # else another worker finished the same file first
                raise
    return Delivery(found.path, extract)


def recipe(path: Path, settings: Settings) -> str:
    """A digest of the [[layout]] entries that bear on a file. Any entry may match a file inside an archive."""
    packed = path.suffix.lower() in (".zip", ".gz")
    mappings = settings.layout if packed else mappings_for([path.as_posix()], settings.layout)
    return digest(
        [entry.model_dump(exclude_defaults=True, exclude=None if packed else {"match"}) for entry in mappings]
    )


def staged_extract(workspace: Workspace, extract_id: str) -> Extract | None:
    record = workspace.staged / extract_id / RECORD
    return Extract.model_validate_json(record.read_bytes()) if record.exists() else None


def read_frame(path: Path, layout: Layout, settings: Settings) -> tuple["pl.DataFrame", list[str]]:
    """A small file of one layout as a frame, and the notes on reading it. Needs no workspace."""
    for mapping in settings.layout:
        validate(mapping)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        contents = read_file(path, [layout], settings, scratch, scratch)
        if not any(part.rows for part in contents.parts):
            raise DataError(f"{path.name} has a header and no rows.")
        with engine.connect(settings.run, scratch) as connection:
            connection.execute("SET preserve_insertion_order = true")
            files = [scratch / part.parquet for part in contents.parts]
            return connection.sql(staged_rows(layout.kind, files)).pl(), contents.notes
