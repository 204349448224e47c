"""Running each scope of the roll-up's stages, with the views and variables that its queries read."""

import logging
from collections.abc import Iterable, Sequence

from fullcred.db import first_row
from fullcred.warehouse.staged import Staged, create_billing_view, create_staged_view, in_year, of_kind
from fullcred.warehouse.stages import run_stages, stored_tables
from fullcred.warehouse.store import Warehouse
from fullcred.warehouse.study_columns import selections, study_bits_column, traits_column

log = logging.getLogger(__name__)

YEARLY_KINDS = ("member_year", "beneficiary_summary", "summary_claims")
_SPAN_KINDS = ("eligibility", "member_month")
_LINES_TESTED_FOR_OVERLAP = 200_000
_KEYS_SORTED_PER_GB = 8_000_000  # each takes 9 bytes, and twice that while it is fetched
_IDS_PER_FILE = 10**12
_LINE_ID = f"file::BIGINT * {_IDS_PER_FILE} + {{row}} AS id"  # a billing has that of its first line


def settle_enrollment(warehouse: Warehouse, files: Sequence[Staged], years: list[int]) -> dict[int, int]:
    """Gives a checksum of each year's spans."""
    members = warehouse.settings.members
    _clear(warehouse, stored_tables("enrollment"))
    for kind in _SPAN_KINDS:
        _create_members_view(warehouse, kind, of_kind(files, kind))
    warehouse.connection.execute(f"CREATE OR REPLACE TEMP VIEW cost_year AS SELECT unnest({years}::INTEGER[]) AS year")
    variables = {"segment": members.segment or None, "full_deliveries": members.deliveries == "full"}
    run_stages(warehouse.connection, "enrollment", variables)
    return dict(warehouse.connection.sql("FROM year_checksum").fetchall())


def find_histories(warehouse: Warehouse, claims: Sequence[Staged]) -> dict[int, int]:
    """Gives a checksum of the histories that reach into each year."""
    study_bits = study_bits_column(warehouse.settings.study, claims)
    create_staged_view(warehouse, "claims", claims, _LINE_ID.format(row="file_row_number"))
    create_billing_view(warehouse, claims, _LINE_ID.format(row="first_row"), study_bits)
    ids = "SELECT count(id_hash) = count(*), count(original_claim_id) > 0, count(*) FROM staged_billing"
    all_have_ids, has_links, billings = first_row(warehouse.connection, ids)
    variables = {
        "all_have_ids": all_have_ids,
        "has_links": has_links,
        "use_paid": warehouse.settings.claims.amount == "paid",
        "has_snapshots": any(file.declared.adjustments == "snapshot" for file in claims),
        "several_files": len(claims) > 1,
    }
    passes = int(billings / (warehouse.settings.run.memory_gb * _KEYS_SORTED_PER_GB)) + 1
    run_stages(warehouse.connection, "histories", variables, passes=passes)
    return dict(warehouse.connection.sql("FROM history_checksum").fetchall())


def settle_claims(warehouse: Warehouse, from_year: int, to_year: int) -> None:
    variables = {
        "use_paid": warehouse.settings.claims.amount == "paid",
        "from_year": from_year,
        "to_year": to_year,
        "ids_per_file": _IDS_PER_FILE,
    }
    run_stages(warehouse.connection, "claims", variables)


def roll_up_year(warehouse: Warehouse, year: int, files: Sequence[Staged]) -> None:
    settings = warehouse.settings
    clear_year(warehouse, year)
    for kind in YEARLY_KINDS:
        _create_members_view(warehouse, kind, in_year(year, of_kind(files, kind)))
    lines = [file.part.rows_in(year) for file in in_year(year, of_kind(files, "claims"))]
    variables = {
        "year": year,
        "several_claims_files": len(lines) > 1,
        "every_nth": sum(lines) // _LINES_TESTED_FOR_OVERLAP + 1,
        "segment": settings.members.segment or None,
        "esrd_in_ma": settings.members.esrd_in_ma,
        "pooling_point": settings.mlr.monthly_pooling_point,
        "several_sources": len({file.part.kind for file in files if year in file.cost_years}) > 1,
    }
    run_stages(warehouse.connection, "year", variables)
    if settings.study:
        run_stages(warehouse.connection, "studies", {"year": year, "selections": len(selections(settings.study)) + 1})


def clear_year(warehouse: Warehouse, year: int) -> None:
    _clear(warehouse, [*stored_tables("year"), *stored_tables("studies"), "segment_statistics"], f"year = {year}")


def roll_up_survey(warehouse: Warehouse, files: Sequence[Staged]) -> None:
    basis = warehouse.settings.survey
    _clear(warehouse, stored_tables("survey"))
    if not files:
        return
    create_staged_view(warehouse, "survey", files)
    run_stages(warehouse.connection, "survey", {"amounts": basis.amounts, "pmpm_below": basis.pmpm_below})
    names = {file.extract_id: file.name for file in files}
    for extract_id, amounts in warehouse.connection.sql("FROM survey_units ORDER BY ALL").fetchall():
        unit = "per member per month" if amounts == "pmpm" else "total dollars"
        log.warning("%s: amounts taken as %s.", names[extract_id], unit)


def _create_members_view(warehouse: Warehouse, kind: str, files: Sequence[Staged]) -> None:
    create_staged_view(warehouse, kind, files, traits_column(warehouse.settings.study, files))


def _clear(warehouse: Warehouse, tables: Iterable[str], condition: str = "true") -> None:
    warehouse.connection.execute("; ".join(f"DELETE FROM {table} WHERE {condition}" for table in tables))
