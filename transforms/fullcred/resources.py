"""The dags, sql and expectations folders, and the identity of the code that uses them."""

import hashlib
import json
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).parent
_SHIPPED_FOLDERS = ("dags", "sql", "expectations")


class _Code(NamedTuple):
    paths: str
    libraries: str


# What each step's result depends on, beside its inputs. A test holds this to the steps' imports.
_STEPS = {
    "stage": _Code(
        "steps/stage.py intake db.py workspace/mapping.py methods/segments.py sql/intake sql/layouts sql/tallies",
        "duckdb numpy openpyxl pyarrow pyreadstat xlrd",
    ),
    "load": _Code(
        "steps/load.py warehouse intake db.py sql/rollup sql/queries",
        "duckdb numpy polars pyarrow",
    ),
    "check": _Code(
        "steps/check.py quality methods warehouse release/draft.py workspace expectations",
        "great-expectations numpy pandas polars",
    ),
    "compute": _Code("steps/compute.py methods quality warehouse expectations", "numpy polars"),
    "publish": _Code("steps/publish.py release report reference", "jinja2 polars xlsxwriter"),
}


def folder(name: str) -> Path:
    """Inside the package when installed, else at the checkout's root."""
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


_version = cache(metadata.version)  # each call parses a file


def library_versions(*steps: str) -> dict[str, str]:
    """Of the libraries behind these steps, or behind all."""
    names = {name for step in steps or _STEPS for name in _STEPS[step].libraries.split()}
    return {name: _version(name) for name in sorted(names)}


def code_files(*steps: str) -> set[Path]:
    """The modules, queries, suites and templates behind these steps, or behind all."""
    found = set()
    for name in {name for step in steps or _STEPS for name in _STEPS[step].paths.split()}:
        top, _, rest = name.partition("/")
        path = folder(top) / rest if top in _SHIPPED_FOLDERS else _PACKAGE / name
        found |= {*path.rglob("*.*")} if path.is_dir() else {path}
    return {path for path in found if path.suffix != ".pyc" and not path.name.startswith(".")}


@cache
def code_digest(*steps: str) -> str:
    """Part of every cache key, so that no stored result outlives the code that made it."""
    return digest(sorted(map(file_digest, code_files(*steps))), library_versions(*steps))
