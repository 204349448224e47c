"""The order of the queries in sql/rollup/. Each is named for what it makes."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Literal, NamedTuple

from fullcred.db import Connection, blame, set_variables, sql, sql_text

Scope = Literal["enrollment", "histories", "claims", "year", "studies", "survey"]
Variables = Mapping[str, str | float | None]
_OVERFLOW = (
    "One member's claims for a month add up to a trillion dollars or more. Look for filler such as 999999999999 among "
    "the amounts, correct it and load that file again."
)


class Stage(NamedTuple):
    scope: Scope  # "histories" runs for all the years that claims tie together, and "claims" for those that changed
    query: str
    makes: Literal["view", "table", "table of keys", "stored rows"]

    @property
    def name(self) -> str:
        return self.query.rpartition("/")[2]

    @property
    def is_working_table(self) -> bool:
        return self.makes in ("table", "table of keys")


STAGES = (
    Stage("enrollment", "1_spans/listed_span", "view"),
    Stage("enrollment", "1_spans/told_span", "table"),
    Stage("enrollment", "1_spans/span", "table"),
    Stage("enrollment", "1_spans/year_checksum", "view"),
    Stage("enrollment", "1_spans/unconfirmed_month", "view"),
    Stage("enrollment", "1_spans/span_outcome", "stored rows"),
    Stage("enrollment", "1_spans/enrollment_profile", "stored rows"),
    Stage("histories", "2_claim_lines/snapshot_month", "table"),
    Stage("histories", "2_claim_lines/claim_link", "table"),
    Stage("histories", "2_claim_lines/billing", "view"),
    Stage("histories", "2_claim_lines/history_key", "table of keys"),
    Stage("histories", "2_claim_lines/history_years", "table"),
    Stage("histories", "2_claim_lines/history_checksum", "view"),
    Stage("claims", "2_claim_lines/version", "table"),
    Stage("claims", "2_claim_lines/examined_claim", "table"),
    Stage("claims", "2_claim_lines/examined_line", "table"),
    Stage("claims", "2_claim_lines/duplicate", "table"),
    Stage("claims", "2_claim_lines/distinct_line", "view"),
    Stage("claims", "2_claim_lines/total_figure", "view"),
    Stage("claims", "2_claim_lines/repeated_total", "table"),
    Stage("claims", "2_claim_lines/timed_line", "table"),
    Stage("claims", "2_claim_lines/replaced_line", "table"),
    Stage("claims", "2_claim_lines/judged_line", "view"),
    Stage("claims", "2_claim_lines/claim_history", "view"),
    Stage("claims", "2_claim_lines/unclear_ending", "view"),
    Stage("claims", "2_claim_lines/conflicting_line", "view"),
    Stage("claims", "2_claim_lines/unexamined_billing", "view"),
    Stage("claims", "2_claim_lines/overdrawn_claim", "view"),
    Stage("claims", "2_claim_lines/claim_doubt", "table"),
    Stage("claims", "2_claim_lines/costed_month", "table"),
    Stage("claims", "2_claim_lines/settled_line", "table"),
    Stage("claims", "3_monthly_claims/monthly_total", "table"),
    Stage("year", "3_monthly_claims/file_overlap", "view"),
    Stage("year", "3_monthly_claims/monthly_claims", "view"),
    Stage("year", "4_enrollment/beneficiary", "table"),
    Stage("year", "4_enrollment/span_in_year", "view"),
    Stage("year", "4_enrollment/enrollment", "table"),
    Stage("year", "5_member_costs/member_cost", "table"),
    Stage("year", "5_member_costs/large_month", "table"),
    Stage("year", "5_member_costs/benefit_total", "table"),
    Stage("year", "5_member_costs/member_segment", "table"),
    Stage("year", "5_member_costs/member_from_lines", "view"),
    Stage("year", "6_given_member_years/keyed_summary", "view"),
    Stage("year", "6_given_member_years/repeated_summary", "table"),
    Stage("year", "6_given_member_years/summary", "view"),
    Stage("year", "6_given_member_years/summary_total", "table"),
    Stage("year", "7_outputs/member_year", "stored rows"),
    Stage("year", "7_outputs/segment_profile", "stored rows"),
    Stage("year", "7_outputs/benefit_profile", "stored rows"),
    Stage("year", "7_outputs/claim_lag", "stored rows"),
    Stage("year", "7_outputs/summary_check", "stored rows"),
    Stage("year", "7_outputs/row_outcome", "stored rows"),
    Stage("studies", "8_studies/trait_months", "view"),
    Stage("studies", "8_studies/study_member", "stored rows"),
    Stage("survey", "survey/priced_bid", "view"),
    Stage("survey", "survey/bid", "stored rows"),
    Stage("survey", "survey/survey_units", "stored rows"),
)


def stored_tables(scope: Scope) -> list[str]:
    return [stage.name for stage in STAGES if stage.scope == scope and stage.makes == "stored rows"]


def run_stages(connection: Connection, scope: Scope, variables: Variables, *, passes: int = 1) -> None:
    """A table of keys is made in so many `passes`, to fit in memory."""
    set_variables(connection, **variables)
    for stage in (stage for stage in STAGES if stage.scope == scope):
        with blame(f"rollup/{stage.query}", overflow=_OVERFLOW):
            _run(connection, stage, variables, passes)
        if scope == "claims":
            _drop(connection, _last_read_by(stage))


def _run(connection: Connection, stage: Stage, variables: Variables, passes: int) -> None:
    """Rows stored for a year get that year as their first column."""
    query = sql(f"rollup/{stage.query}", tuple(variables))
    if stage.makes == "table of keys":
        from fullcred.warehouse.history_keys import create_history_keys  # NumPy is slow to import

        create_history_keys(connection, stage.name, query, passes)
    elif stage.makes != "stored rows":
        connection.execute(f"CREATE OR REPLACE TEMP {stage.makes} {stage.name} AS {query}")
    elif "year" in variables:
        connection.execute(f"INSERT INTO {stage.name} BY NAME SELECT getvariable('year') AS year, * FROM ({query})")
    else:
        connection.execute(f"INSERT INTO {stage.name} BY NAME {query}")


def _last_read_by(stage: Stage) -> list[Stage]:
    """The tables of claims that no later stage needs."""
    later = STAGES[STAGES.index(stage) + 1 :]
    needed = set().union(*map(_reads, later))
    return [read for read in _reads(stage) - needed if read.scope in ("histories", "claims") and read.is_working_table]


@cache
def _reads(stage: Stage) -> frozenset[Stage]:
    """The earlier stages that its query names, and those behind any view among them."""
    words = set(re.findall(r"\w+", sql_text(f"rollup/{stage.query}")))
    named = [earlier for earlier in STAGES[: STAGES.index(stage)] if earlier.name in words]
    return frozenset(named).union(*(_reads(earlier) for earlier in named if earlier.makes == "view"))


def free_working_tables(connection: Connection) -> None:
    _drop(connection, (stage for stage in STAGES if stage.is_working_table))


def _drop(connection: Connection, tables: Iterable[Stage]) -> None:
    """Inside a transaction this frees no memory."""
    for table in tables:
        connection.execute(f"DROP TABLE IF EXISTS temp.{table.name}")
