"""Handing each study's members to the methods."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from fullcred.db import literal
from fullcred.errors import DataError, UsageError, suggestion
from fullcred.intake.layouts.fields import Field, header_key
from fullcred.intake.layouts.study_fields import (
    MEMBER_KINDS,
    band_field,
    claim_fields,
    label_field,
    member_fields,
    number_field,
)
from fullcred.methods.credibility.groups import group_names
from fullcred.methods.credibility.studies import credibility_by_year
from fullcred.methods.frames import total
from fullcred.methods.parameters import MethodError
from fullcred.warehouse.staged import Staged, staged_files
from fullcred.warehouse.store import Warehouse
from fullcred.warehouse.study_columns import TRAIT_SEPARATOR, selections, trait_names
from fullcred.workspace.studies import Study

col = pl.col
_FEW_GROUPS = 10


class Studied(NamedTuple):
    tables: dict[str, pl.DataFrame]
    profile: pl.DataFrame  # a row for each study and year


def run_studies(warehouse: Warehouse, segment_years: pl.DataFrame) -> Studied:
    """`segment_years` have their statuses. A group's status is its segment's, unless it is too small itself."""
    files, results, profile = staged_files(warehouse), [], []
    for study in warehouse.settings.study:
        _require_known(study, files, warehouse)
        chosen = segment_years.filter(col("segment").is_in(study.segments) | (not study.segments), col("members") > 0)
        for (year,), segments in chosen.sort("year", "segment").group_by("year", maintain_order=True):
            of_year = [file for file in files if file.part.rows_in(year)]
            found = [] if _must_be_read_again(study, of_year) else list(_results(warehouse, study, segments))
            results += found
            without = sum(_lacks(file, claim_fields(study)) for file in of_year if file.part.kind == "claims")
            profile.append((study.name, year, segments.height - len(found), without if found else 0))
    tables = (
        {"study_credibility": pl.concat(results).sort("study", "segment", "year", maintain_order=True)}
        if results
        else {}
    )
    schema = {"study": pl.String} | dict.fromkeys(("year", "segments_left_out", "files_without_column"), pl.Int64)
    return Studied(tables, pl.DataFrame(profile, schema=schema, orient="row"))


def _wanted(study: Study) -> Iterator[tuple[Field, Sequence[str]]]:
    """Each column that the study names, and the kinds of file that may have it."""
    yield from ((field, MEMBER_KINDS) for field in member_fields(study))
    yield from ((field, ("claims",)) for field in claim_fields(study))


def _lacks(file: Staged, fields: Sequence[Field]) -> bool:
    return any(field.name not in file.part.extras for field in fields)


def _must_be_read_again(study: Study, files: Sequence[Staged]) -> bool:
    """Whether no file has a column, or one had it and was read before any study asked for it."""
    for field, kinds in _wanted(study):
        parts = [file.part for file in files if file.part.kind in kinds]
        was_ignored = any(header_key(field.aliases[0]) in map(header_key, part.ignored) for part in parts)
        if was_ignored or not any(field.name in part.extras for part in parts):
            return True
    return False


def _require_known(study: Study, files: Sequence[Staged], warehouse: Warehouse) -> None:
    known = [
        segment
        for (segment,) in warehouse.connection.sql("SELECT DISTINCT segment FROM segment_profile ORDER BY 1").fetchall()
    ]
    for segment in (segment for segment in study.segments if segment not in known):
        raise UsageError(
            f'The study "{study.name}" names the segment "{segment}", which is not loaded. {suggestion(segment, known)}'
        )
    for field, kinds in _wanted(study):
        of_kind = [file for file in files if file.part.kind in kinds]
        if any(field.name in file.part.extras for file in of_kind):
            continue
        column, what = field.aliases[0], "claims" if "claims" in kinds else "members'"
        had_it = [file.name for file in of_kind if header_key(column) in map(header_key, file.part.ignored)]
        cure = f"{had_it[0]} has it, but was read before the study was added." if had_it else "Check its spelling."
        raise UsageError(
            f'The study "{study.name}" needs the column "{column}", and no loaded {what} file has it. {cure} '
            "fullcred keeps only the columns that it uses, so a file that has left the inbox must be delivered again "
            "after a study is added."
        )


def _results(warehouse: Warehouse, study: Study, segments: pl.DataFrame) -> Iterator[pl.DataFrame]:
    settings = warehouse.settings
    for segment, year, status in segments.select("segment", "year", "status").iter_rows():
        periods = _periods(warehouse, study, segment, year)
        if periods.is_empty() or any(periods[field.name].is_null().all() for field in member_fields(study)):
            continue
        try:
            members = _in_groups(periods.with_columns(segment=pl.lit(segment), year=year), study)
            groups = credibility_by_year(
                members, settings.credibility, by="group", cap=study.cap, risk_score=study.risk_score
            )
        except MethodError as error:
            raise DataError(f'The study "{study.name}": {error}') from None
        own_status = (
            pl.when(col("mean").is_null())
            .then(pl.lit("undefined"))
            .when(col("members") < settings.checks.min_members, status == "used")
            .then(pl.lit("thin"))
        )
        yield groups.with_columns(study=pl.lit(study.name), status=own_status.otherwise(pl.lit(status)))


def _periods(warehouse: Warehouse, study: Study, segment: str, year: int) -> pl.DataFrame:
    """A row for each member and set of the study's own values."""
    studies = warehouse.settings.study
    values = [
        f"nullif(split_part(traits, {literal(TRAIT_SEPARATOR)}, {trait_names(studies).index(field.name) + 1}), '')"
        f'::{field.type.sql_type} AS "{field.name}"'
        for field in {field.name: field for field in member_fields(study)}.values()
    ]
    return warehouse.frame(
        f"SELECT {', '.join(['member_id', 'months', 'weight', 'allowed', *values])} FROM study_member "
        f"WHERE year = {year} AND segment = {literal(segment)} AND selection = {selections(studies).get(study.name, 0)}"
    )


def _in_groups(periods: pl.DataFrame, study: Study) -> pl.DataFrame:
    """A row for each member in each group, in one fixed order and without ids. A score is the mean over the months."""
    named = {name: periods[label_field(name).name] for name in study.by}
    named |= {name: periods[band_field(name).name] for name in study.bands}
    groups = group_names(periods.select("year", **named), study.by, study.bands)
    if groups.n_unique() > max(_FEW_GROUPS, periods["member_id"].n_unique() / 2):
        raise MethodError("Most of its groups would be single members. Split by a column that many members share.")
    sums = [col("months", "allowed").sum(), col("segment", "year", "weight").first()]
    if study.risk_score:
        score = col(number_field(study.risk_score).name)
        is_valid = (score > 0).fill_null(False).all()
        sums.append(pl.when(is_valid).then(total(score * col("months")) / col("months").sum()).alias(study.risk_score))
    members = periods.with_columns(groups).group_by("member_id", "group").agg(sums).drop("member_id")
    return members.cast({"allowed": pl.Float64}).sort("allowed", pl.exclude("allowed"))
