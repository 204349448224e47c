"""Writes that are whole or absent, whenever the process or the machine stops."""

import errno
import os
import uuid
from pathlib import Path


def write_file(path: Path, content: bytes, *, replace: bool = True) -> None:
    """With `replace=False` the first writer wins, and later ones change nothing."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        flush(partial)
        if replace:
            partial.replace(path)
        elif not path.exists():
            _place_first(partial, path)
        flush(path.parent)
    finally:
        partial.unlink(missing_ok=True)


def _place_first(partial: Path, path: Path) -> None:
    try:
        os.link(partial, path)
    except FileExistsError:
        pass
    except OSError:  # many network shares and removable disks allow no hard link
        from filelock import FileLock

        with FileLock(path.with_name(".first-writer.lock")):
            if not path.exists():
                partial.rename(path)


def move_file(finished: Path, destination: Path) -> None:
    flush(finished)
    finished.replace(destination)


def move_folder(finished: Path, destination: Path) -> None:
    """Make a finished folder visible in one step."""
    for path in (*finished.iterdir(), finished):
        flush(path)
    finished.rename(destination)
    flush(destination.parent)


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some network shares cannot flush a folder
            raise
    finally:
        os.close(descriptor)
