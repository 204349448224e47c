"""The dags, sql and expectations folders, and the identity of the code that uses them."""

import hashlib
import json
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).parent
_BLOCK_BYTES = 64 << 20
_LIBRARIES = ("duckdb", "polars", "pyarrow", "numpy", "great-expectations", "vl-convert-python", "xlsxwriter")


def folder(name: str) -> Path:
    """Inside the package when installed, else at the checkout's root."""
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


@cache
def sql(name: str) -> str:
    return (folder("sql") / f"{name}.sql").read_text(encoding="utf-8")


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    """In large blocks: after each one this thread must win Python's lock back from the warm-up."""
    sha256, block = hashlib.sha256(), bytearray(min(path.stat().st_size + 1, _BLOCK_BYTES))
    with path.open("rb", buffering=0) as file:
        while size := file.readinto(block):
            sha256.update(memoryview(block)[:size])
    return sha256.hexdigest()


@cache
def library_versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in _LIBRARIES}


@cache
def code_digest() -> str:
    """Changes with any code, query, suite or library, so that no stored result outlives what made it."""
    files = {*_PACKAGE.rglob("*.py"), *folder("sql").rglob("*.sql"), *folder("expectations").glob("*.yml")}
    return digest(sorted(file_digest(path) for path in files if path.parent.name != "dags"), library_versions())
