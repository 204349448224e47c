"""The check step: profile what is loaded, let the suites judge it, and apply the decisions."""

from collections.abc import Sequence

import polars as pl

from fullcred.errors import DataError
from fullcred.methods.parameters import BID_LAG
from fullcred.methods.rbc.experience import plan_experience
from fullcred.quality import profiles
from fullcred.quality.claims import benefit_profile, claim_completion, with_worst_benefit
from fullcred.quality.extracts import extract_profile
from fullcred.quality.judging import judge, start_suites
from fullcred.quality.reconciliation import reconcile
from fullcred.quality.rulings import RULED, Rulings, stale_overrides
from fullcred.quality.survey import bid_profile, plan_profile
from fullcred.release.draft import Draft
from fullcred.warehouse.catalog import loaded_extracts, skipped_files
from fullcred.warehouse.members import members_dollars, segment_years
from fullcred.warehouse.store import Warehouse
from fullcred.warehouse.studies import run_studies
from fullcred.workspace.decisions import Decision

col = pl.col


class NoExperience(DataError):
    """Nothing is loaded for the year that was asked for, or for any."""


def check(warehouse: Warehouse, decisions: Sequence[Decision], year: int | None) -> Draft:
    """Decisions are matched against everything that is loaded; the draft then keeps only the years up to `year`."""
    settings, loaded = warehouse.settings, loaded_extracts(warehouse)

    def stored(table: str) -> pl.DataFrame:
        return warehouse.frame(f"FROM {table} ORDER BY ALL")

    def up_to(frame: pl.DataFrame, column: str = "year") -> pl.DataFrame:
        return frame if year is None else frame.filter(col(column).is_null() | (col(column) <= year))

    completed = claim_completion(stored("claim_lag"))
    benefits = benefit_profile(stored("benefit_profile"), completed)
    of_inputs = start_suites(  # a second process can run them while the members are measured
        settings,
        extracts=extract_profile(loaded, skipped_files(warehouse), warehouse.workspace),
        enrollment=profiles.enrollment_profile(stored("enrollment_profile"), settings),
        claim_lines=benefits,
        summaries=stored("summary_check").with_columns(**profiles.about("input", col("setting") + " claims")),
    )
    segments = with_worst_benefit(profiles.segment_year_profile(segment_years(warehouse), settings), benefits)
    versions = stored("bid")
    bids = versions.unique(["plan", "bid_year"], keep="first", maintain_order=True)
    plans = plan_profile(plan_experience(bids, settings.survey), bids, settings)

    of_experience = start_suites(
        settings,
        segment_years=segments.with_columns(kept=_is_kept(decisions, "segment")),
        bids=bid_profile(versions, {entry.extract.id: entry.name for entry in loaded}),
        plans=plans.with_columns(kept=_is_kept(decisions, "plan", "sponsor")),
    )
    warehouse.checkpoint()  # now, while the suites are awaited, so that closing has less to do
    checked = judge(settings, *of_inputs, *of_experience)
    rulings = Rulings(checked.findings, decisions)
    segments, plans = rulings.segment_years(segments), rulings.plans(plans)
    outcomes = warehouse.frame("FROM row_outcome UNION ALL BY NAME FROM span_outcome")
    reconciliation = reconcile(loaded, outcomes, versions, plans, settings.claims.amount == "paid")
    studied = run_studies(warehouse, up_to(segments))
    balanced = judge(
        settings,
        ledger=profiles.ledger_profile(reconciliation, members_dollars(warehouse)),
        studies=studied.profile.with_columns(**profiles.about("input", "study " + col("study"))),
    )
    stale = stale_overrides(decisions, segments, plans)
    findings = [rulings.findings(), Rulings(balanced.findings, ()).findings(), pl.DataFrame(stale, schema=RULED)]

    frames = studied.tables | {
        "segment_years": up_to(segments),
        "claim_completion": up_to(completed),
        "plans": up_to(plans),
        "sponsors": versions.group_by("sponsor").agg(col("organization").min()).sort("sponsor"),
        "bid_years": up_to(bids.select(year=col("bid_year") - BID_LAG).unique()),
        "findings": up_to(pl.concat(findings), "as_of"),
        "tested": up_to(pl.concat([checked.tested, balanced.tested]), "as_of"),
        "reconciliation": up_to(reconciliation),
    }
    return Draft(_release_year(segments, plans, year), frames)


def _is_kept(decisions: Sequence[Decision], *subjects: str) -> pl.Expr:
    kept = (
        (col(d.about) == d.subject) & (d.year is None or col("year") == d.year)
        for d in decisions
        if d.action == "keep" and d.about in subjects
    )
    return pl.any_horizontal(pl.lit(False), *kept)


def _release_year(segments: pl.DataFrame, plans: pl.DataFrame, year: int | None) -> int:
    found = {*segments["year"], *plans["year"]}
    if not found:
        raise NoExperience(
            "No experience is loaded: no member-years, claims, or survey rows with experience. "
            "Put extracts in the inbox or name them, and run the refresh again."
        )
    if year is not None and year not in found:
        raise NoExperience(
            f"No extracts for {year} have come. The years loaded are {', '.join(map(str, sorted(found)))}."
        )
    used = {*segments.filter(status="used")["year"], *plans.filter(col("status") != "excluded")["year"]}
    return year or int(max(used or found))
