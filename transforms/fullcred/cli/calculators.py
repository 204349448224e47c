"""The commands that apply the tables to one plan, and the one that recomputes the published figures."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from fullcred.cli.options import Format, FormatOption, ReleaseOption, SettingsOption, WorkspaceOption
from fullcred.cli.output import note, print_rows, say
from fullcred.errors import FullcredError, UsageError
from fullcred.release.reading import Release, find_release, list_releases
from fullcred.units import CENTS, COUNT, FACTOR, MONTHS, SHARE, TEXT, Unit
from fullcred.workspace import NAMING_VARIABLE, Workspace

app = typer.Typer()

InForce = Annotated[
    bool, typer.Option("--in-force", help="Use the figures in force, from the settings, not a release's.")
]


class Protection(StrEnum):
    both = "both"
    corridor = "corridor"
    none = "none"


@contextmanager
def method_errors(kind: type[FullcredError]) -> Iterator[None]:
    from fullcred.methods.parameters import MethodError

    try:
        yield
    except MethodError as error:
        raise kind(str(error)) from None


def optional_workspace(root: Path | None, settings: Path | None) -> Workspace:
    """These commands work without one, so a mistyped name must not pass for none."""
    workspace = Workspace.locate(root, settings)
    if (root or os.environ.get(NAMING_VARIABLE)) and not workspace.root.is_dir():
        note(f"There is no workspace {workspace.root}, so none of its settings or releases is used. Check the path.")
    return workspace


@app.command()
def credibility(
    segment: Annotated[str, typer.Option(help="ma, ma_esrd, part_d, or a segment of the release.")],
    member_months: Annotated[float, typer.Option(help="The plan's base-period member months.")],
    experience: Annotated[float | None, typer.Option(metavar="PMPM", help="The plan's own cost.")] = None,
    manual: Annotated[float | None, typer.Option(metavar="PMPM", help="The manual rate.")] = None,
    contract_year: Annotated[
        int | None, typer.Option(help="Use the guideline in force for this year, not the last one listed.")
    ] = None,
    release_id: ReleaseOption = None,
    in_force: InForce = False,
    form: FormatOption = Format.table,
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Give a plan's credibility by the square-root rule, and blend its experience with a manual rate.

    Example: fullcred credibility --segment ma --member-months 6000 --experience 820 --manual 900
    """
    from fullcred.methods.credibility import partial_credibility

    if (experience is None) != (manual is None) or not math.isfinite((experience or 0) + (manual or 0)):
        raise UsageError("Give both --experience and --manual as numbers, or neither.")
    workspace = optional_workspace(root, settings)
    guideline, source = _guideline(workspace, segment, contract_year, release_id, in_force or bool(contract_year))
    with method_errors(UsageError):
        z = partial_credibility(member_months, guideline)
    steps = {"segment": (segment, TEXT), "member_months": (member_months, MONTHS), "guideline": (guideline, COUNT)}
    steps |= {"source": (source, TEXT), "z": (z, FACTOR)}
    if experience is not None and manual is not None:
        steps |= {
            "experience": (experience, CENTS),
            "manual": (manual, CENTS),
            "blend": (z * experience + (1 - z) * manual, CENTS),
        }
    _print_steps(steps, form)


@app.command()
def rbc(
    premium: Annotated[float, typer.Option(help="The year's premium for standard coverage.")],
    claims: Annotated[float, typer.Option(help="The year's claims for standard coverage.")],
    supplemental_premium: Annotated[float, typer.Option(help="The year's premium for supplemental benefits.")] = 0,
    protection: Annotated[Protection, typer.Option(help="both: reinsurance and risk corridors.")] = Protection.both,
    release_id: ReleaseOption = None,
    in_force: InForce = False,
    form: FormatOption = Format.table,
    root: WorkspaceOption = None,
    settings: SettingsOption = None,
) -> None:
    """Work out a sponsor's Part D underwriting risk charge, step by step.

    Example: fullcred rbc --premium 75000000 --claims 63750000 --supplemental-premium 2000000
    """
    from fullcred.methods.charge import rbc_charge
    from fullcred.methods.parameters import Factors

    workspace = optional_workspace(root, settings)
    release, rows = _recommended(workspace, release_id, in_force, "rbc_factors")
    if release and rows:
        factors = Factors.model_construct(**{row["factor"]: row["recommended"] for row in rows})
        breakpoint, source = release.manifest["settings"]["rbc"]["breakpoint"], _source(release)
    else:
        basis = workspace.settings.rbc
        factors, breakpoint, source = basis.current, basis.breakpoint, _in_force(workspace)
    with method_errors(UsageError):
        charge = rbc_charge(premium, claims, supplemental_premium, protection.value, factors, breakpoint)
    steps = {
        "source": (source, TEXT),
        "premium": (premium, CENTS),
        "breakpoint": (breakpoint, CENTS),
        "initial_factor": (factors.initial, FACTOR),
        "excess_factor": (factors.excess, FACTOR),
        "weighted_factor": (charge.weighted_factor, FACTOR),
        "claims": (claims, CENTS),
        "before_discount": (charge.before_discount, CENTS),
        "discount": (charge.discount, SHARE),
        "standard_charge": (charge.standard_charge, CENTS),
        "supplemental_premium": (supplemental_premium, CENTS),
        "supplemental_factor": (factors.supplemental, FACTOR),
        "supplemental_charge": (charge.supplemental_charge, CENTS),
        "charge": (charge.charge, CENTS),
    }
    _print_steps(steps, form)


@app.command()
def published(form: FormatOption = Format.table) -> None:
    """Recompute each figure of the source documents, and print it beside the printed one.

    Example: fullcred published --format csv
    """
    from fullcred.reference.published import published_figures

    def shown(value: float | str, decimals: int) -> float | str:
        return value if form is not Format.table or isinstance(value, str) else f"{value:,.{decimals}f}"

    rows = [
        {
            "source": figure.source,
            "figure": figure.figure,
            "printed": shown(figure.printed, figure.decimals),
            "computed": shown(figure.computed, figure.decimals + (not figure.agrees and figure.decimals > 0)),
            "agrees": "yes" if figure.agrees else "no",
            "note": None if figure.agrees else figure.if_different,
        }
        for figure in published_figures()
    ]
    print_rows(rows, dict.fromkeys(rows[0], TEXT), form, keys=2)
    note(
        "CMS's 2013 memo is a proposal, and its guidelines are a resource, not a requirement. "
        "The Academy calls its 2010 tables illustrative and unvetted."
    )


def _guideline(
    workspace: Workspace, segment: str, contract_year: int | None, release_id: str | None, in_force: bool
) -> tuple[int, str]:
    from fullcred.methods.parameters import as_extracts_name_it

    release, rows = _recommended(workspace, release_id, in_force, "credibility_guideline")
    rule, recommended = workspace.settings.guideline, {row["segment"]: row["guideline"] for row in rows}
    segment = segment if segment in recommended else as_extracts_name_it(segment)
    entry = rule.entry(segment, contract_year)
    if release and (release_id or segment in recommended):
        if recommended.get(segment):
            return recommended[segment], _source(release)
        if entry:
            raise UsageError(
                f'Release {release.id} has no guideline for "{segment}". Give --in-force for the settings\'.'
            )
    elif entry:
        if not contract_year and entry.from_year > date.today().year:
            note(f"This guideline begins in {entry.from_year}. For another year's, give --contract-year.")
        return entry.member_months, _in_force(workspace)
    known = {each.segment for each in rule.in_force if rule.entry(each.segment, contract_year)}
    known |= {name for name, guideline in recommended.items() if guideline}
    problem = f'There is no guideline for "{segment}". Those with one are {", ".join(sorted(known)) or "none"}.'
    if segment in recommended:
        problem += " `fullcred show credibility_guideline` says why; a reviewer can override that."
    raise UsageError(problem)


def _in_force(workspace: Workspace) -> str:
    return f"in force, from the {'settings' if workspace.settings_path.exists() else 'built-in settings'}"


def _recommended(
    workspace: Workspace, release_id: str | None, in_force: bool, table: str
) -> tuple[Release | None, list[dict[str, Any]]]:
    if in_force and release_id:
        raise UsageError("Give --release or --in-force, not both. --contract-year implies --in-force.")
    if in_force or not (release_id or list_releases(workspace)):
        return None, []
    release = find_release(workspace, release_id)
    rows = release.table(table).to_dicts()
    if release_id and not rows:
        raise UsageError(f"Release {release_id} has no {table}. Name another, or give --in-force.")
    return release, rows


def _source(release: Release) -> str:
    return f"recommended in release {release.id}" + (" (synthetic data)" if release.manifest["synthetic"] else "")


def _print_steps(steps: dict[str, tuple[Any, Unit]], form: Format) -> None:
    if form is not Format.table:
        print_rows([{name: value for name, (value, _) in steps.items()}], dict.fromkeys(steps, TEXT), form)
        return
    for name, (value, unit) in steps.items():
        say(f"{name:<22}{unit.show(value):>16}")
