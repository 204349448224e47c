"""The findings, checks and decisions that an export may show. A check that is not listed here is left out."""

import polars as pl

from fullcred.methods.rbc.parameters import Factors
from fullcred.release.suppression.groups import Groups, among
from fullcred.release.suppression.members import benefit_years

col = pl.col

# Their messages hold only counts of files, columns or sponsors. Names of files are never in a release.
_OF_THE_RUN = (
    *("empty_extract", "superseded_extract", "outdated_mapping", "changed_extract"),
    *("skipped_file", "uncounted_extract", "unused_mapping", "ignored_column", "assumed_date_order"),
    *("few_small_sponsors", "few_large_sponsors", "few_supplemental_sponsors"),
    *("thin_survey_year", "missing_survey_year", "small_by_exclusion"),
)
# About a segment, with messages that hold only what its exported rows show too.
_OF_A_SEGMENT = ("few_members", "mean_jump", "cv_jump", "guideline_unsettled", "past_spike", "segment_spellings")
# About a segment, with messages whose count, share or dollars could be a few members'.
_OF_PART_OF_A_SEGMENT = (
    *("thin_month", "blank_amounts", "uncovered_dollars", "members_without_claims", "only_claimants"),
    *("negative_totals", "dominant_member", "impossible_months", "lookalike_ids", "large_pooled_share"),
    *("blank_amounts_paid", "unpaid_claims", "undeclared_replacements", "exposure_in_years", "repeated_part_years"),
    *("no_cost", "reviewer_exclusion"),
)
# The same, about a benefit's claim lines.
_OF_SOME_CLAIMS = (
    *("claims_without_coverage", "lines_without_amount", "overlapping_files", "paid_above_allowed", "short_run_out"),
    *("snapshot_shrinks", "partial_snapshot", "undeclared_snapshots", "adjustments_look_like_differences"),
    *("no_claims", "unplaced_adjustments", "lost_zeros", "conflicting_lines", "doubtful_repeats", "two_segments"),
    *("repeated_claim_totals", "unsettled_claim_totals", "only_paid_amounts"),
)
# The same, about rows, studies or factors that cannot be traced to one segment.
_OF_ANY_SEGMENT = (
    *("conflicting_spans", "unlisted_open_spans", "exclusive_end_dates", "assumed_medicare", "reversed_spans"),
    *("unconfirmed_spans", "unknown_status", "unreadable_value", "summary_differs", "claims_thin_out"),
    *("study_lacks_data", "study_skips_claims", "initial_below_excess"),
)
DECLARED = (*_OF_THE_RUN, *_OF_A_SEGMENT, *_OF_PART_OF_A_SEGMENT, *_OF_SOME_CLAIMS, *_OF_ANY_SEGMENT)
# Left out on purpose: what is about one plan or bid, and the check that only a segment of under two members fails.
# A check that stops a release needs no entry, since no release has its finding.
SUITES_LEFT_OUT = ("plans", "bids")
CHECKS_LEFT_OUT = ("too_few_members",)


def findings(rows: pl.DataFrame, groups: Groups) -> pl.DataFrame:
    """A reviewer's own words may describe a member, so only the action of a decision is kept."""
    check = col("check")
    segments = among(set(groups.shown.select("segment", "year").rows()), "subject")
    benefits = among(set(benefit_years(groups).select("benefit", "year").rows()), "subject")
    rows = rows.filter(
        check.is_in(_OF_THE_RUN)
        | (check.is_in(_OF_A_SEGMENT + _OF_PART_OF_A_SEGMENT) & segments)
        | (check.is_in(_OF_SOME_CLAIMS) & benefits)
        | (check.is_in(_OF_ANY_SEGMENT) & (not groups.hidden))
    )
    # A change from the year before would give a hidden year away.
    whole = ~col("subject").is_in([segment for segment, _ in groups.hidden | groups.uncounted])
    as_written = check.is_in([*_OF_THE_RUN, "reviewer_exclusion"]) | (check.is_in(_OF_A_SEGMENT) & whole)
    expectations = dict(groups.tables["checks"].select("check", "expectation").rows())
    expected = check.replace_strict(expectations, default="", return_dtype=pl.String)
    return rows.with_columns(
        message=pl.when(as_written).then("message").otherwise("Not met, and the figures are left out: " + expected),
        decision=col("decision").str.extract("^(keep|exclude):"),
    )


def checks(rows: pl.DataFrame, groups: Groups) -> pl.DataFrame:
    """`flagged` is 0 or blank. With a hidden segment there are no rows, since a failed check would describe it."""
    rows = rows.filter(col("check").is_in(DECLARED), col("tested") > 0, not groups.hidden)
    return rows.with_columns(flagged=pl.when(col("flagged") == 0).then("flagged"))


def decisions(rows: pl.DataFrame, groups: Groups) -> pl.DataFrame:
    """Those about factors, and about segments with no hidden year."""
    segments = set(groups.shown["segment"]) - {segment for segment, _ in groups.hidden}
    return rows.filter(col("subject").is_in([*segments, *Factors.model_fields]))
