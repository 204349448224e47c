"""The stage step: one file at a time, with no lock, so that any number of workers can share it."""

import errno
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from fullcred.intake.engine import ReadingEngine
from fullcred.intake.extract import Delivery, Extract
from fullcred.intake.files import Found, Snapshot
from fullcred.intake.folders import in_utf_8, is_companion, partition_of
from fullcred.intake.indexes import file_billings
from fullcred.intake.layouts.recognition import recipe, validate, year_in
from fullcred.intake.layouts.registry import EXTRACT_LAYOUTS
from fullcred.intake.layouts.study_fields import study_fields
from fullcred.intake.reading import Contents, Unrecognised, read_file
from fullcred.resources import code_digest, digest
from fullcred.workspace import Workspace, atomic

log = logging.getLogger(__name__)

RECORD = "extract.json"


def stage(workspace: Workspace, found: Found) -> Delivery:
    """Stage a file, unless the same content has already been read in the same way."""
    with staging(workspace) as stage_file:
        return stage_file(found)


@contextmanager
def staging(workspace: Workspace) -> Iterator[Callable[[Found], Delivery]]:
    """`stage` for many files, from any number of threads."""
    with workspace.scratch() as scratch:
        yield partial(_stage, workspace, ReadingEngine(workspace.settings.run, scratch))


def _stage(workspace: Workspace, engine: ReadingEngine, found: Found) -> Delivery:
    settings = workspace.settings
    for mapping in settings.layout:
        validate(mapping)
    snapshot = Snapshot.take(found.path, workspace.hashes)
    its_recipe = recipe(found.path, settings)
    for_studies = [field.name for kind in ("eligibility", "claims") for field in study_fields(settings.study, kind)]
    origin = year_in(found.path.name), partition_of(found.path)
    extract_id = digest(snapshot.sha256, its_recipe, origin, for_studies, code_digest("stage"))[:32]
    if extract := staged_extract(workspace, extract_id):
        snapshot.require_unchanged()
        return Delivery(found.path, extract)

    with workspace.scratch() as scratch:
        (output := scratch / extract_id).mkdir()
        try:
            contents = read_file(found.path, EXTRACT_LAYOUTS, settings, scratch, output, engine)
        except Unrecognised as error:
            if is_companion(found.path.name):
                return Delivery(found.path, None)
            if found.named:
                raise
            log.warning("Skipped: %s", in_utf_8(str(error)))
            return Delivery(found.path, None, str(error))
        finally:
            snapshot.require_unchanged()  # which also explains any fault met in a half-written file
        extract = _record(extract_id, snapshot.sha256, its_recipe, contents)
        (output / RECORD).write_text(extract.model_dump_json(), encoding="utf-8")
        try:
            atomic.move_folder(output, workspace.staged / extract_id)
        except OSError as error:
            if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):  # else another worker finished the same file first
                raise
        else:
            for part in extract.parts:
                file_billings(workspace, extract.file(workspace.staged, part), scratch)
    return Delivery(found.path, extract)


def _record(extract_id: str, sha256: str, its_recipe: str, contents: Contents) -> Extract:
    """The same bytes under year=2012/ and year=2013/ are different rows, so they are known as different content."""
    partitions = [part.partition for part in contents.parts if part.partition]
    return Extract(
        id=extract_id,
        sha256=digest(sha256, partitions) if partitions else sha256,
        bytes_sha256=sha256 if partitions else None,
        recipe=its_recipe,
        parts=contents.parts,
        notes=list(map(in_utf_8, contents.notes)),
        skipped=list(map(in_utf_8, contents.skipped)),
    )


def staged_extract(workspace: Workspace, extract_id: str) -> Extract | None:
    record = workspace.staged / extract_id / RECORD
    return Extract.model_validate_json(record.read_bytes()) if record.exists() else None
