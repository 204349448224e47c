"""The compute step: the checked experience goes through the methods and becomes the tables of a release."""

from collections.abc import Sequence

import polars as pl

from fullcred.methods.credibility.caps import credibility_by_cap
from fullcred.methods.credibility.guideline import guidelines
from fullcred.methods.credibility.standard import probability_within_tolerance
from fullcred.methods.frames import counted_members
from fullcred.methods.mlr.tolerance import tolerance_table
from fullcred.methods.rbc.designs import experience_by_design
from fullcred.methods.rbc.experience import sponsor_experience, supplemental_by_year
from fullcred.methods.rbc.factors import rbc_factors
from fullcred.methods.rbc.parameters import RbcBasis
from fullcred.methods.rbc.readings import rbc_readings
from fullcred.methods.rbc.scenarios import rbc_scenarios
from fullcred.methods.rbc.uncertainty import rbc_uncertainty
from fullcred.methods.segments import DRUG_SEGMENTS
from fullcred.quality.factors import factor_profile
from fullcred.quality.judging import judge
from fullcred.quality.overrides import overridden_factors, overridden_guidelines
from fullcred.quality.profiles import about
from fullcred.quality.rulings import Rulings
from fullcred.release.draft import Draft
from fullcred.warehouse.members import cost_members, loss_ratio_members
from fullcred.warehouse.store import Warehouse
from fullcred.workspace.decisions import Decision

col = pl.col
_SEVERITIES = {"stop": 0, "exclude": 1, "warn": 2}
_DECISIONS = pl.Schema(
    dict.fromkeys(("about", "subject", "action", "reason", "author"), pl.String())
    | {"year": pl.Int64(), "guideline": pl.Int64(), "value": pl.Float64()}
)


def compute(warehouse: Warehouse, checked: Draft, decisions: Sequence[Decision]) -> Draft:
    """Every table that these inputs allow, still with real names."""
    settings, year, segment_years = warehouse.settings, checked.year, checked["segment_years"]
    decisions = [decision for decision in decisions if _applies(decision, checked)]
    guideline = overridden_guidelines(guidelines(segment_years, year, settings.guideline), decisions)
    tables = {
        "credibility_by_year": segment_years,
        "plan_experience": checked["plans"],
        "cost_concentration": segment_years.filter(col("mean").is_not_null()),
        **_guideline_and_cap_tables(warehouse, guideline),
        "decisions": pl.DataFrame(
            [{name: getattr(d, name) for name in _DECISIONS} for d in decisions], schema=_DECISIONS
        ),
    }
    by_segment = about("segment", col("segment"))
    profiled = {
        "guidelines": guideline.with_columns(**by_segment, year=year, has_spike=col("spike_year").is_not_null())
    }
    if tolerances := _tolerances(warehouse, segment_years):
        tables["mlr_tolerance"] = pl.concat(tolerances)
        pooled = (
            tables["mlr_tolerance"].drop_nulls("pooling_point").unique("segment", keep="first", maintain_order=True)
        )
        profiled["tolerances"] = pooled.with_columns(**by_segment)
    if _has_survey(checked):
        tables |= _rbc_tables(checked["plans"], settings.rbc, year, decisions)
        profiled["factors"] = factor_profile(tables, settings.rbc, year)

    judged = judge(settings, **profiled)
    findings = pl.concat([checked["findings"], Rulings(judged.findings, ()).findings()])
    findings = findings.sort(col("severity").replace_strict(_SEVERITIES), "check", "subject", "year")
    checks = _checks(pl.concat([checked["tested"], judged.tested]), findings)
    return Draft(year, checked.frames | tables | {"findings": findings, "checks": checks})


def _has_survey(checked: Draft) -> bool:
    return bool((checked["bid_years"]["year"] <= checked.year).any())


def _applies(decision: Decision, checked: Draft) -> bool:
    if decision.factor:
        return decision.year in (None, checked.year) and _has_survey(checked)
    if decision.action == "override":
        begun = checked["segment_years"].filter(col("year") <= checked.year)["segment"]
        return decision.year in (None, checked.year) and decision.segment in begun
    subjects = checked["segment_years" if decision.segment else "plans"].filter(col(decision.about) == decision.subject)
    return decision.year in subjects["year"] if decision.year else bool((subjects["year"] <= checked.year).any())


def _guideline_and_cap_tables(warehouse: Warehouse, guideline: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """On each segment's latest used year: how often a group of its guideline's size meets the standard, and how far
    a cap on each member's cost lowers that standard."""
    standard = warehouse.settings.credibility
    probabilities, by_cap = {}, []
    for segment, year, size in guideline.drop_nulls("last_year").select("segment", "last_year", "guideline").rows():
        members = cost_members(warehouse, segment, year)
        by_cap.append(credibility_by_cap(members, standard).with_columns(segment=pl.lit(segment), year=year))
        if size:
            probabilities[segment] = probability_within_tolerance(counted_members(members, ["allowed"]), size, standard)
    probability = pl.Series(map(probabilities.get, guideline["segment"]), dtype=pl.Float64)
    tables = {"credibility_guideline": guideline.with_columns(probability_at_guideline=probability)}
    return tables | ({"credibility_by_cap": pl.concat(by_cap)} if by_cap else {})


def _tolerances(warehouse: Warehouse, segment_years: pl.DataFrame) -> list[pl.DataFrame]:
    used = segment_years.filter(col("status") == "used", ~col("segment").is_in(DRUG_SEGMENTS))
    tables = []
    for segment, year in used.group_by("segment").agg(col("year").max()).sort("segment").iter_rows():
        members, claims_basis, premium_basis = loss_ratio_members(warehouse, segment, year)
        labels = {"segment": segment, "year": year, "claims_basis": claims_basis, "premium_basis": premium_basis}
        table = tolerance_table(members, warehouse.settings.mlr)
        tables.append(table.with_columns(**{name: pl.lit(value) for name, value in labels.items()}))
    return tables


def _rbc_tables(
    plans: pl.DataFrame, basis: RbcBasis, year: int, decisions: Sequence[Decision]
) -> dict[str, pl.DataFrame]:
    sponsors, supplemental = sponsor_experience(plans, basis), supplemental_by_year(plans)
    unbounded = plans.filter(col("year") <= year).with_columns(status="unbounded_status")
    return {
        "sponsor_experience": sponsors,
        "supplemental_by_year": supplemental,
        "experience_by_design": experience_by_design(plans),
        "rbc_scenarios": rbc_scenarios(sponsors, basis),
        "rbc_factors": overridden_factors(rbc_factors(sponsors, supplemental, basis), decisions),
        "rbc_uncertainty": rbc_uncertainty(sponsors, basis),
        "rbc_readings": rbc_readings(plans, unbounded, basis),
    }


def _checks(tested: pl.DataFrame, findings: pl.DataFrame) -> pl.DataFrame:
    """The suites that had something to test in these years, each check with its counts."""
    return (
        tested.group_by("check", "suite", "severity", "expectation", maintain_order=True)
        .agg(col("tested").sum())
        .filter(col("tested").sum().over("suite") > 0)
        .join(findings.group_by("check").agg(flagged=pl.len()), on="check", how="left", maintain_order="left")
        .with_columns(col("flagged").fill_null(0))
    )
