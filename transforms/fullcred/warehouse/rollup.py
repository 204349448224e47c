"""From staged rows to member-years and bids, for only the years in which something has changed."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fullcred.intake.indexes import sweep_indexes
from fullcred.resources import code_digest, digest
from fullcred.warehouse import scopes
from fullcred.warehouse.staged import Staged, in_year, of_kind, staged_files
from fullcred.warehouse.stages import free_working_tables
from fullcred.warehouse.store import Warehouse
from fullcred.warehouse.study_columns import trait_names

log = logging.getLogger(__name__)

_YEAR = "year "


def roll_up(warehouse: Warehouse) -> None:
    settings, staged = warehouse.settings, staged_files(warehouse)
    members, surveys = ([file for file in staged if (file.part.kind == "survey") == wanted] for wanted in (False, True))
    studied = (
        bool(settings.study),
        trait_names(settings.study),
        [study.claims for study in settings.study if study.claims],
    )
    choices = (settings.members, settings.claims.amount, settings.mlr.monthly_pooling_point, studied)
    done = warehouse.derivations()
    if done.get("members") != (key := _cache_key(members, choices)):
        warehouse.note_derivation("members", None)  # years are saved one by one, and the run may stop between them
        _roll_up_members(warehouse, members, choices)
        warehouse.note_derivation("members", key)
    if done.get("survey") != (key := _cache_key(surveys, settings.survey.amounts, settings.survey.pmpm_below)):
        with warehouse.transaction():
            scopes.roll_up_survey(warehouse, surveys)
            warehouse.note_derivation("survey", key)
    sweep_indexes(warehouse.workspace, [file.path for file in staged])


def _cache_key(files: Iterable[Staged], *choices: object) -> str:
    return digest(code_digest("load"), [file.identity for file in files], choices)


class _YearKey(NamedTuple):
    """A year is up to date if either is unchanged. The second is known only once the histories have been found."""

    of_tied_files: str = ""  # every claims file that could hold a version of the year's claims
    of_histories: str = ""  # only those that do


def _roll_up_members(warehouse: Warehouse, files: Sequence[Staged], choices: object) -> None:
    log.info("Finding what has changed")
    years, done = sorted({year for file in files for year in file.cost_years}), _year_keys(warehouse)
    with warehouse.transaction():
        for year in done.keys() - set(years):
            scopes.clear_year(warehouse, year)
            warehouse.note_derivation(f"{_YEAR}{year}", None)
        enrollment = scopes.settle_enrollment(warehouse, files, years)

    def key(year: int, claims: Iterable[Staged], *histories: object) -> str:
        own = in_year(year, of_kind(files, "member_month", *scopes.YEARLY_KINDS))
        return _cache_key([*claims, *own], choices, enrollment.get(year), histories)

    for tied in _tied_years(years, of_kind(files, "claims")):
        claims = sorted((file for file in of_kind(files, "claims") if file.part.years & tied), key=_by_totals)
        if not (suspect := [year for year in sorted(tied) if done[year].of_tied_files != key(year, claims)]):
            continue
        histories = scopes.find_histories(warehouse, claims)
        keys = {
            year: _YearKey(key(year, claims), key(year, in_year(year, claims), histories.get(year))) for year in suspect
        }
        if stale := [year for year in suspect if done[year].of_histories != keys[year].of_histories]:
            log.info(
                "Rolling up %s", ", ".join(map(str, stale)), extra={"progress": (years.index(stale[0]), len(years))}
            )
            scopes.settle_claims(warehouse, stale[0], stale[-1])
        for year in suspect:
            with warehouse.transaction():
                if year in stale:
                    scopes.roll_up_year(warehouse, year, files)
                warehouse.note_derivation(f"{_YEAR}{year}", " ".join(keys[year]))
    free_working_tables(warehouse.connection)


def _year_keys(warehouse: Warehouse) -> defaultdict[int, _YearKey]:
    noted = {name: keys for name, keys in warehouse.derivations().items() if name.startswith(_YEAR)}
    return defaultdict(_YearKey, {int(name.split()[1]): _YearKey(*keys.split()) for name, keys in noted.items()})


def _by_totals(file: Staged) -> str:
    """Of two files with the same line, the first keeps it. Their hashes would go by the order of their rows."""
    return digest(file.part.tallies)


def _tied_years(years: Sequence[int], claims: Sequence[Staged]) -> list[set[int]]:
    """Years whose claims are settled together: those that share a file, or all if any line can replace another."""
    groups = [{year} for year in years]
    for file in claims:
        reach = set(years) if file.declared.crosses_years else file.part.years
        joined = set().union(*(group for group in groups if group & reach))
        groups = [group for group in groups if not group & reach] + [joined]
    return sorted(groups, key=min)
