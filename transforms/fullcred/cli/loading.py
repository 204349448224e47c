"""The commands that load extracts and publish releases."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fullcred import threads
from fullcred.cli.options import Format, FormatOption, SettingsOption, WorkspaceOption
from fullcred.cli.output import SYNTHETIC, note, print_rows, progress, say
from fullcred.cli.warnings import note_if_nothing_is_usable
from fullcred.errors import DataError, UsageError
from fullcred.quality.validator import started_ahead
from fullcred.release.approvals import sign_off
from fullcred.release.diff import year_range
from fullcred.release.folder import REPORT
from fullcred.release.tables import TABLES
from fullcred.release.units import COUNT, TEXT
from fullcred.workspace import Workspace

if TYPE_CHECKING:
    from fullcred.pipeline import Published

app = typer.Typer()

Paths = Annotated[list[Path] | None, typer.Argument(metavar="PATH", help="Files or folders. Default: the inbox.")]
Year = Annotated[int | None, typer.Option(help="The last experience year. Default: the latest that is usable.")]
_FINDINGS_PRINTED = 40


@app.command()
def demo(root: WorkspaceOption = None, settings: SettingsOption = None) -> None:
    """Run the whole job on synthetic extracts, and print the three tables.

    Example: fullcred demo --workspace /tmp/try
    """
    from fullcred import pipeline
    from fullcred.demo import write_extracts

    workspace = Workspace.locate(root, settings)
    with _prompt_ctrl_c(), started_ahead(), progress():
        write_extracts(workspace)
        published = pipeline.refresh(workspace)
    say(SYNTHETIC)
    for name, columns in (
        ("credibility_guideline", "segment first_year last_year prior guideline decision reason"),
        ("mlr_tolerance", "segment pooling_point average_members adjustment simulated continuous"),
        ("rbc_factors", "factor current indicated recommended decision"),
    ):
        rows, units = published.release.table(name), TABLES[name].units
        if name == "mlr_tolerance":
            rows = rows.filter(rows["average_members"].is_in([1_000, 10_000, 100_000]))
        say(f"\n{name}{' (three of its sizes)' * (name == 'mlr_tolerance')}")
        print_rows(rows.to_dicts(), {column: units[column] for column in columns.split()}, Format.table)
    say()
    _announce(published)


@app.command()
def init(root: WorkspaceOption = None, settings: SettingsOption = None) -> None:
    """Write fullcred.toml with every default, and blank input templates.

    Example: fullcred init --workspace ~/credibility
    """
    from fullcred.cli.starter import write_starter_files

    workspace = Workspace.locate(root, settings)
    for path, is_new in write_starter_files(workspace):
        say(f"{'Wrote' if is_new else 'Kept '} {path}")
    say(f"Put extracts in {workspace.inbox}, then run `fullcred refresh`.")


@app.command()
def refresh(
    paths: Paths = None,
    year: Year = None,
    replace: Annotated[bool, typer.Option("--replace", help="Drop the old rows of every changed file.")] = False,
    add: Annotated[bool, typer.Option("--add", help="Keep the old rows of every changed file as well.")] = False,
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Load extracts, check them, and publish a release if anything has changed.

    Example: fullcred refresh extracts/ survey.xlsx --year 2024
    """
    if replace and add:
        raise UsageError("Give --replace or --add, not both.")
    with _prompt_ctrl_c(), started_ahead(), progress():
        from fullcred import pipeline

        on_overwrite: pipeline.OverwritePolicy = "replace" if replace else "add" if add else "ask"
        published = pipeline.refresh(Workspace.locate(root, settings), paths or (), year, on_overwrite)
    _announce(published)


@app.command()
def backfill(
    first_year: Annotated[int, typer.Option("--from", help="The first release year.")],
    last_year: Annotated[int, typer.Option("--to", help="The last release year.")],
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Publish one release for each year, from what is loaded.

    Example: fullcred backfill --from 2011 --to 2013
    """
    from fullcred import pipeline

    with progress():
        for published in pipeline.backfill(Workspace.locate(root, settings), first_year, last_year):
            _announce(published)


@app.command()
def check(
    paths: Paths = None,
    year: Year = None,
    form: FormatOption = Format.table,
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Write the data-quality report, with real names. Loads and publishes nothing.

    Exits 1 if a finding would stop a release.

    Example: fullcred check new/survey.xlsx
    """
    from fullcred import pipeline
    from fullcred.report.staff import named_findings

    with started_ahead(), progress():
        report, draft = pipeline.dry_run(Workspace.locate(root, settings), paths or (), year)
    findings, units = named_findings(draft), TABLES["findings"].units | {"organization": TEXT, "detail": TEXT}
    if form is Format.table:
        units = {
            name: units[name] for name in ("severity", "check", "subject", "organization", "year", "effect", "message")
        }
        print_rows(findings.head(_FINDINGS_PRINTED).to_dicts(), units, form)
        say(f"\nFindings: {findings.height:,}. Report: {report}")
    else:
        print_rows(findings.to_dicts(), units, form)
        note(f"Report: {report}")
    if not draft.stops.is_empty():
        raise DataError(f"Findings that would stop a release: {draft.stops.height:,}.")


@app.command()
def extracts(form: FormatOption = Format.table, root: WorkspaceOption = None, settings: SettingsOption = None) -> None:
    """List the extracts that are loaded.

    Example: fullcred extracts --format csv
    """
    from fullcred import pipeline

    workspace = Workspace.locate(root, settings)
    with progress():
        loaded = pipeline.extracts(workspace)
    rows = [
        {
            "file": entry.last_path,
            "layout": ", ".join(sorted({part.layout for part in entry.extract.parts})),
            "years": year_range(entry.extract.years),
            "rows": sum(part.rows for part in entry.extract.parts),
            "sha256": entry.short_hash if form is Format.table else entry.extract.sha256,
            "loaded": entry.loaded_at,
            "on_disk": "yes" if entry.is_present(workspace) else "no",
            "data": "synthetic" if any(part.synthetic for part in entry.extract.parts) else None,
        }
        for entry in loaded
    ]
    columns = ("file", "layout", "years", "rows", "sha256", "loaded", "on_disk", "data")
    print_rows(rows, dict.fromkeys(columns, TEXT) | {"rows": COUNT}, form)


@app.command()
def forget(
    file: Annotated[str, typer.Argument(help="An extract's path, file name, or the start of its hash.")],
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Take an extract out of the warehouse. Published releases stay as they are.

    Example: fullcred forget claims_2019.csv
    """
    from fullcred import pipeline

    workspace = Workspace.locate(root, settings)
    with progress():
        forgotten = pipeline.forget(workspace, file)
    say(f"Forgot {forgotten.name} ({forgotten.short_hash}).")
    if forgotten.is_present(workspace):
        note("The file itself is still there. Move it, or the next refresh of its folder will load it again.")


@app.command()
def restore(
    sha256: Annotated[str, typer.Argument(metavar="HASH", help="The start of the extract's hash.")],
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Count a staged extract that was left out when the warehouse was rebuilt.

    Example: fullcred restore 83083b951d35
    """
    from fullcred import pipeline

    with progress():
        restored = pipeline.restore(Workspace.locate(root, settings), sha256)
    say(f"Restored {restored.short_hash}. Run `fullcred refresh` to publish with it.")


@contextmanager
def _prompt_ctrl_c() -> Iterator[None]:
    """A normal exit would wait for the threads that are reading files. The next run clears what they leave."""
    try:
        yield
    except KeyboardInterrupt:
        if threads.any_running():
            sys.stdout.flush()
            os._exit(128 + signal.SIGINT)
        raise


def _announce(published: "Published") -> None:
    release, is_new = published
    label = " (synthetic data)" if release.manifest["synthetic"] else ""
    if is_new:
        from fullcred.report.evidence import standing

        left_out, warnings = standing(release.table("findings"))
        say(f"Published {release.id}{label}. Exclusions: {left_out:,}. Warnings: {warnings:,}.")
        note_if_nothing_is_usable(release)
    else:
        signed = sign_off(release.workspace, release)
        say(f"Nothing has changed: {release.id}{label} stands." + f" It is {signed}." * (signed.state != "unsigned"))
    say(f"Report: {release.folder / REPORT}")
