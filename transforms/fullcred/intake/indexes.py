"""The workspace's indexes/, which keeps the billings of each staged claims file."""

from collections.abc import Iterable
from pathlib import Path

from fullcred.intake.engine import ReadingEngine
from fullcred.resources import code_digest
from fullcred.workspace import Workspace, atomic


def unfiled_billings(scratch: Path, staged_name: str) -> Path:
    return scratch / f"billings-{staged_name}"


def file_billings(workspace: Workspace, staged: Path, scratch: Path) -> None:
    """Keep any billings of this staged file that were left in `scratch`."""
    if (billings := unfiled_billings(scratch, staged.name)).exists():
        workspace.indexes.mkdir(exist_ok=True)
        atomic.move_file(billings, _index(workspace, staged))


def billings_file(workspace: Workspace, staged: Path) -> Path:
    """Made now if it was deleted, or if other code staged the file."""
    if not (index := _index(workspace, staged)).exists():
        from fullcred.intake.storing import write_billings  # Arrow is slow to import

        with workspace.scratch() as scratch, ReadingEngine(workspace.settings.run, scratch).connect() as connection:
            write_billings(connection, staged, unfiled_billings(scratch, staged.name))
            file_billings(workspace, staged, scratch)
    return index


def sweep_indexes(workspace: Workspace, staged: Iterable[Path]) -> None:
    """They hold member ids, so none outlives its extract."""
    for index in set(workspace.indexes.glob("*")) - {_index(workspace, file) for file in staged}:
        workspace.discard(index)


def _index(workspace: Workspace, staged: Path) -> Path:
    return workspace.indexes / f"{staged.parent.name}-{code_digest('stage')[:12]}-{staged.name}"
