"""The steps, in order: stage, load, check, compute, publish. The command line and the DAGs call the same ones.

Each later step makes sure of the one before, and finds its result on disk if nothing has changed since. So a step can
be retried, or run on another machine, with only the year handed on. The heavy libraries are imported inside the steps
that need them, which lets a refresh with nothing to do finish without them.
"""

import importlib
import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fullcred import threads
from fullcred.errors import DataError, UsageError, machine_faults_explained
from fullcred.intake import files
from fullcred.intake.extract import Delivery
from fullcred.intake.folders import in_utf_8
from fullcred.release.approvals import changes, sign_off
from fullcred.release.folder import Release, find_release, list_releases
from fullcred.resources import code_digest, digest
from fullcred.steps.load import load as load
from fullcred.steps.load import nothing_loaded
from fullcred.steps.stage import stage as stage
from fullcred.steps.stage import staging
from fullcred.warehouse import catalog, overwrites
from fullcred.warehouse.mirror import mirror_releases
from fullcred.warehouse.rebuilding import is_unused
from fullcred.warehouse.rollup import roll_up
from fullcred.warehouse.store import Warehouse, prepare, with_warehouse
from fullcred.warehouse.store import open_warehouse as open_warehouse
from fullcred.workspace import Workspace
from fullcred.workspace.decisions import read_decisions

if TYPE_CHECKING:
    from fullcred.release.draft import Draft

log = logging.getLogger(__name__)

_AFTER_STAGING = ("load", "check", "compute", "publish")
_FILES_AT_ONCE = 3  # enough to keep two cores busy while one file waits for the disk

Found = files.Found
OverwritePolicy = overwrites.OverwritePolicy


class Published(NamedTuple):
    release: Release
    is_new: bool


class DryRun(NamedTuple):
    report: Path
    draft: "Draft"


def find(workspace: Workspace, paths: Sequence[Path] = ()) -> list[Found]:
    """The files to stage. Faults in the settings and decisions are met here, before any long work."""
    _ = workspace.settings, read_decisions(workspace)
    named = files.find(paths)
    prepare(workspace)
    return named if paths else files.find([workspace.inbox])


def check(warehouse: Warehouse, year: int | None) -> "Draft":
    from fullcred.release.draft import cached
    from fullcred.steps import check as checking

    roll_up(warehouse)
    log.info("Checking")
    decisions = read_decisions(warehouse.workspace)
    draft = cached(
        warehouse.workspace, _cache_key(warehouse, year, "check"), lambda: checking.check(warehouse, decisions, year)
    )
    draft.require_no_stops()
    return draft


def require_arrived(checked: "Draft") -> None:
    """For a run that nobody watches: a few stray claims in a year do not mean that its extracts have come."""
    segments, plans = (checked[name].filter(year=checked.year) for name in ("segment_years", "plans"))
    if plans.is_empty() and segments["status"].is_in(["undefined", "incomplete"]).all():
        raise DataError(
            f"The extracts for {checked.year} have not come, or are incomplete. Put them in the inbox and run again; "
            "`fullcred check` says what is lacking."
        )


def compute(warehouse: Warehouse, year: int | None) -> "Draft":
    from fullcred.release.draft import cached
    from fullcred.steps import compute as computing

    checked, decisions = check(warehouse, year), read_decisions(warehouse.workspace)
    log.info("Computing")
    draft = cached(
        warehouse.workspace,
        _cache_key(warehouse, year, "compute"),
        lambda: computing.compute(warehouse, checked, decisions),
    )
    draft.require_no_stops()
    return draft


def publish(warehouse: Warehouse, year: int | None) -> Published:
    workspace, key, is_new = warehouse.workspace, _cache_key(warehouse, year, "publish"), False
    newest = {release.year: release for release in list_releases(workspace)}
    derived = warehouse.derivations()
    same = [r for r in newest.values() if derived.get(f"release {r.id} of {year}") == key]
    if same and not changes(workspace, same[0]):
        release = same[0]
    else:
        from fullcred.steps import publish as publishing

        draft = compute(warehouse, year)
        log.info("Publishing")
        release, is_new = publishing.publish(warehouse, draft)
        warehouse.note_derivation(f"release {release.id} of {year}", key)
    mirror_releases(warehouse)
    workspace.discard(workspace.drafts)
    return Published(release, is_new)


def refresh(
    workspace: Workspace, paths: Sequence[Path] = (), year: int | None = None, on_overwrite: OverwritePolicy = "ask"
) -> Published:
    def load_and_publish(warehouse: Warehouse) -> Published:
        loaded = {entry.extract.id for entry in catalog.loaded_extracts(warehouse)}
        if any(delivery.extract and delivery.extract.id not in loaded for delivery in deliveries):
            _import_later_steps(background)
        load(warehouse, deliveries, on_overwrite, _asked_for(found, on_overwrite))
        background.shutdown()  # waits, so that nothing meets a half-imported module
        return publish(warehouse, year)

    with machine_faults_explained(), threads.pool(1) as background:
        found = find(workspace, paths)
        with nothing_loaded():
            deliveries = _stage_all(workspace, found)
        published = with_warehouse(workspace, load_and_publish)
        if year is None and (newest := find_release(workspace)).year > published.release.year:
            log.warning(
                "Release %s is for a later year than any that the loaded extracts cover in full. `show` and the "
                "calculators will still use it, until you move it out of %s.",
                newest.id,
                workspace.releases,
            )
        return published


def years_between(first_year: int, last_year: int) -> range:
    if first_year > last_year:
        raise UsageError(f"The first year, {first_year}, is after the last, {last_year}.")
    return range(first_year, last_year + 1)


def backfill(workspace: Workspace, first_year: int, last_year: int) -> Iterator[Published]:
    """One release for each year, from what is loaded."""
    years = years_between(first_year, last_year)
    with machine_faults_explained():
        for year in years:
            yield with_warehouse(workspace, partial(publish, year=year))


def dry_run(workspace: Workspace, paths: Sequence[Path] = (), year: int | None = None) -> DryRun:
    """Write the staff's data-quality report. What would stop a refresh is a finding here, and nothing is loaded."""
    from fullcred.quality.rulings import with_stops
    from fullcred.report.staff import write_staff_report
    from fullcred.steps import check as checking
    from fullcred.steps import compute as computing

    def write_report(warehouse: Warehouse) -> DryRun:
        stops, draft = [*unreadable], None
        with warehouse.transaction(keep=False):
            try:
                catalog.register(warehouse, deliveries, asked_for=_asked_for(found, "ask"))
            except DataError as error:
                stops.append(("refused_load", "extracts", str(error)))
            try:
                roll_up(warehouse)
                decisions = read_decisions(workspace)
                draft = computing.compute(warehouse, checking.check(warehouse, decisions, year), decisions)
            except DataError as error:
                stops.append(("nothing_to_check", "extracts", str(error)))
            draft = with_stops(draft, stops)
            return DryRun(write_staff_report(workspace, draft, catalog.loaded_extracts(warehouse), deliveries), draft)

    deliveries: list[Delivery] = []
    unreadable: list[tuple[str, str, str]] = []
    with machine_faults_explained():
        found = find(workspace, paths)
        with staging(workspace) as stage_file:
            for file in _with_progress(found):
                try:
                    deliveries.append(stage_file(file))
                except DataError as error:
                    unreadable.append(("unreadable_file", file.path.name, str(error)))
        return with_warehouse(workspace, write_report)


def extracts(workspace: Workspace) -> list[catalog.Loaded]:
    if is_unused(workspace):
        return []
    with machine_faults_explained():
        return with_warehouse(workspace, catalog.loaded_extracts)


def forget(workspace: Workspace, name: str) -> catalog.Loaded:
    return _edit_catalog(workspace, partial(catalog.forget, name=name))


def restore(workspace: Workspace, start_of_hash: str) -> catalog.Loaded:
    return _edit_catalog(workspace, partial(catalog.restore, start_of_hash=start_of_hash))


def _edit_catalog(workspace: Workspace, edit: Callable[[Warehouse], catalog.Loaded]) -> catalog.Loaded:
    edited: list[catalog.Loaded] = []

    def edit_and_roll_up(warehouse: Warehouse) -> None:
        if not edited:  # else the edit is saved, and this is the second try, on a rebuilt warehouse
            edited.append(edit(warehouse))
        warehouse.save_catalog()
        catalog.sweep_staged(warehouse, edited)
        roll_up(warehouse)

    with machine_faults_explained():
        with_warehouse(workspace, edit_and_roll_up)
    return edited[0]


def _asked_for(found: list[Found], on_overwrite: OverwritePolicy) -> list[Path]:
    """The files to load even if their content was once replaced. A list such as inbox/* does not ask for that."""
    return [file.path for file in found if file.named and (len(found) == 1 or on_overwrite == "add")]


def _cache_key(warehouse: Warehouse, year: int | None, step: str) -> str:
    """A digest of everything that a step's result can depend on. An extract's id covers how it was staged."""
    workspace = warehouse.workspace
    extracts = [
        (
            (entry.extract.id, entry.load_number, entry.last_path, sorted(entry.paths)),
            (entry.is_present(workspace), bool(entry.changed_paths(workspace))),
        )
        for entry in catalog.loaded_extracts(warehouse)
    ]
    return digest(
        [code_digest(earlier) for earlier in _AFTER_STAGING[: _AFTER_STAGING.index(step) + 1]],
        extracts,
        catalog.skipped_files(warehouse),
        workspace.settings.assumptions(),
        workspace.settings.layout,
        read_decisions(workspace),
        workspace.blinding_key(),
        year,
        (workspace.settings.report, _sign_offs(workspace)) if step == "publish" else None,
    )


def _sign_offs(workspace: Workspace) -> dict[str, str]:
    """A signed release is revised for fewer reasons than an unsigned one."""
    states = {release.id: sign_off(workspace, release).state for release in list_releases(workspace)}
    return {release_id: state for release_id, state in states.items() if state != "unsigned"}


def _stage_all(workspace: Workspace, found: list[Found]) -> list[Delivery]:
    """A few files at a time. The deliveries are in the order of the files, and so is the first fault."""
    at_once = min(_FILES_AT_ONCE, workspace.settings.run.threads or _FILES_AT_ONCE)
    with staging(workspace) as stage_file, threads.pool(at_once) as pool:
        futures = [pool.submit(stage_file, file) for file in found]
        return [threads.result_of(future) for _, future in zip(_with_progress(found), futures, strict=True)]


def _with_progress(found: list[Found]) -> Iterator[Found]:
    for number, file in enumerate(found):
        log.info("Reading %s", in_utf_8(file.path.name), extra={"progress": (number, len(found))})
        yield file


def _import_later_steps(background: ThreadPoolExecutor) -> None:
    """While the roll-up runs, which seldom needs Python's lock. A fault is met again by the step."""
    for name in ("fullcred.steps.check", "fullcred.steps.publish"):
        background.submit(importlib.import_module, name)
