"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


WorkspaceOption = Annotated[
    Path | None, typer.Option("--workspace", metavar="DIR", help="Default: $FULLCRED_WORKSPACE, else ./workspace.")
]
SettingsOption = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE", help="Default: fullcred.toml in the workspace.")
]
FormatOption = Annotated[
    Format, typer.Option("--format", help="csv and json have full precision, and shares as fractions.")
]
ReleaseOption = Annotated[
    str | None, typer.Option("--release", metavar="ID", help="Default: the newest release of the latest year.")
]
