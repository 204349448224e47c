"""The small tables that the suites judge. They hold measurements only: every bound is in a suite or a setting."""

from collections import defaultdict

import polars as pl

from fullcred.intake.staging import recipe
from fullcred.methods.experience import BASIC_AMOUNTS, HAS_SUPPLEMENTAL, SUPPLEMENTAL_COSTS, latest_years, source_bids
from fullcred.methods.factors import indications
from fullcred.methods.frames import ratio, total
from fullcred.methods.guideline import BID_LAG
from fullcred.methods.parameters import RbcBasis
from fullcred.settings import Settings
from fullcred.warehouse.catalog import Loaded
from fullcred.workspace import Workspace

col = pl.col
_MAD_TO_STD_DEV = 1.4826
_FILE_TROUBLES = ("changed_files", "empty_files", "remapped_files", "superseded_files")
_FEWEST_TO_COMPARE = 5
_LEAST_SPREAD = 0.02  # so that a year of nearly equal plans does not make every small difference an outlier


def parameters(settings: Settings) -> dict[str, object]:
    """What the suites may ask for with $PARAMETER."""
    checks = settings.checks
    named: dict[str, object] = {"min_sponsors": settings.rbc.min_sponsors}
    for name, value in (checks.model_dump() | {"jump": (-checks.max_jump, checks.max_jump)}).items():
        named |= {f"{name}_min": value[0], f"{name}_max": value[1]} if isinstance(value, tuple) else {name: value}
    first, last = checks.employer_plans
    return named | {"employer_plan_numbers": [number for number in range(1000) if first <= number <= last]}


def about(kind: str, subject: pl.Expr) -> dict[str, pl.Expr]:
    return {"about": pl.lit(kind), "subject": subject}


def segment_year_profile(statistics: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    before = statistics.select("segment", col("year") + 1, mean_before="mean", cv_before="cv")
    should_have_zeros = (col("members") >= settings.checks.nobody_without_claims_from) & ~col("segment").str.ends_with(
        "_esrd"
    )
    return statistics.join(before, on=["segment", "year"], how="left", maintain_order="left").with_columns(
        **about("segment", col("segment")),
        spellings=pl.len().over(col("segment").str.to_lowercase(), "year"),
        mean_change=ratio(col("mean"), col("mean_before")) - 1,
        cv_change=ratio(col("cv"), col("cv_before")) - 1,
        expected_zero_share=pl.when(should_have_zeros).then("zero_share"),
    )


def bid_profile(bids: pl.DataFrame, file_names: dict[str, str]) -> pl.DataFrame:
    files = col("extracts").list.eval(pl.element().replace_strict(file_names)).list.explode().unique().sort()
    this_year_and_last = pl.concat([bids, bids.with_columns(col("bid_year") + 1)])
    sponsors = this_year_and_last.group_by("contract", "bid_year").agg(contract_sponsors=col("sponsor").n_unique())
    alike = col("sponsor").n_unique().over(col("sponsor").str.replace_all(r"\W", ""), "bid_year")
    spellings = this_year_and_last.select("sponsor", "bid_year", spellings=alike).unique()
    return (
        bids.join(sponsors, on=["contract", "bid_year"], maintain_order="left")
        .join(spellings, on=["sponsor", "bid_year"], maintain_order="left")
        .group_by("plan", year="bid_year", maintain_order=True)
        .agg(
            col("sponsor", "target_loss_ratio", "induced_utilization", "contract_sponsors", "spellings").first(),
            versions=pl.len(),
            files=files.str.join(", "),
        )
        .with_columns(**about("plan", col("plan")), as_of=col("year") - BID_LAG)
    )


def plan_profile(plans: pl.DataFrame, bids: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    sources = (
        source_bids(bids)
        .with_columns(shared=col("plan").n_unique().over("source", "year") > 1)
        .group_by("plan", "year")
        .agg(
            missing_sources=col("found").is_null().sum(),
            missing_plans=col("source").filter(col("found").is_null()).sort().str.join(", "),
            demonstration_sources=col("reinsurance_demo").sum(),
            shared_sources=col("shared").sum(),
            crosswalk_months=pl.when(col("source_months").is_not_null().any()).then(total(col("source_months"))),
        )
    )
    offered_before = (
        bids.drop_nulls("had_supplemental")
        .group_by("sponsor", year=col("bid_year") - BID_LAG + 1)
        .agg(offered_before=col("had_supplemental").any())
    )
    blank_names = pl.concat_list(
        pl.when(col(name).is_null()).then(pl.lit(name)) for name in BASIC_AMOUNTS
    ).list.drop_nulls()
    departure = (col("ae_basic") - col("ae_basic").median().over("year")).abs()
    spread = (_MAD_TO_STD_DEV * col("departure").median().over("year")).clip(lower_bound=_LEAST_SPREAD)
    return (
        plans.join(sources, on=["plan", "year"], maintain_order="left")
        .join(offered_before, on=["sponsor", "year"], how="left", maintain_order="left")
        .with_columns(departure=departure)
        .with_columns(
            **about("plan", col("plan")),
            contract=col("plan").str.split("-").list.get(0),
            plan_number=col("plan").str.split("-").list.get(1).cast(pl.Int64),
            blank_amounts=blank_names.list.len(),
            blank_names=blank_names.list.join(", "),
            revenue_pmpm=ratio(col("basic_revenue"), col("member_months")),
            first_supplemental_year=HAS_SUPPLEMENTAL & ~col("offered_before").fill_null(True),
            crosswalk_gap=(ratio(col("crosswalk_months"), col("member_months")) - 1).abs(),
            unfunded_supplemental=pl.when(HAS_SUPPLEMENTAL)
            .then(0.0)
            .otherwise(pl.sum_horizontal(SUPPLEMENTAL_COSTS).abs()),
            distance=pl.when(col("ae_basic").count().over("year") >= _FEWEST_TO_COMPARE).then(
                col("departure") / spread
            ),
            profit_missing=pl.when(settings.rbc.use_bid_profit).then(col("expected_profit").is_null()),
        )
    )


def ledger_profile(reconciliation: pl.DataFrame) -> pl.DataFrame:
    def gap(name: str) -> pl.Expr:
        return (
            col(name).filter(col("outcome") == "read").sum() - col(name).filter(col("outcome") != "read").sum()
        ).abs()

    return (
        reconciliation.group_by("layout", "year", maintain_order=True)
        .agg(
            # A negative count would let two faults cancel.
            row_gap=gap("rows") + col("rows").clip(upper_bound=0).abs().sum(),
            dollar_gap=gap("dollars"),
            reversed_spans=col("rows").filter(col("outcome") == "ends before it starts").sum(),
        )
        .with_columns(**about("input", col("layout")))
    )


def extract_profile(loaded: list[Loaded], workspace: Workspace) -> pl.DataFrame:
    """A row for each kind and year with something to report, and one for all, so that later years change no count."""
    troubled: dict[tuple[str, int | None, str], set[str]] = defaultdict(set)
    newest = {
        (part.kind, year): entry.load_number for entry in loaded for part in entry.extract.parts for year in part.years
    }
    for entry in loaded:
        label, has_changed = f"{entry.name} ({entry.short_hash})", entry.changed_paths(workspace)
        for part in entry.extract.parts:
            if not part.rows:
                troubled[part.kind, None, "empty_files"].add(label)
            if entry.extract.recipe != recipe(workspace.root / entry.last_path, workspace.settings):
                troubled[part.kind, None, "remapped_files"].add(label)
            for year in part.years:
                if has_changed:
                    troubled[part.kind, year, "changed_files"].add(label)
                if entry.load_number < newest[part.kind, year] and not entry.is_present(workspace):
                    troubled[part.kind, year, "superseded_files"].add(label)
    rows = [
        {"kind": kind, "year": year, trouble: len(labels), "files": ", ".join(sorted(labels))}
        for (kind, year, trouble), labels in troubled.items()
    ]
    rows.append({"kind": "extracts"} | dict.fromkeys(_FILE_TROUBLES, 0))
    schema = {"kind": pl.String, "year": pl.Int64, "files": pl.String} | dict.fromkeys(_FILE_TROUBLES, pl.Int64)
    as_of = col("year") - BID_LAG * (col("kind") == "survey")
    return pl.from_dicts(rows, schema=schema).with_columns(**about("input", col("kind")), as_of=as_of)


def factor_profile(tables: dict[str, pl.DataFrame], basis: RbcBasis, year: int) -> pl.DataFrame:
    small, large, supplemental = indications(tables["rbc_scenarios"], tables["sponsor_experience"], basis).values()
    gap = None if small.value is None or large.value is None else small.value - large.value
    recent = latest_years(tables["sponsor_experience"], basis)
    years = recent["year"].unique().to_list()
    shares = [
        group.filter(year=each_year).height / group["sponsor"].n_unique()
        for group in recent.partition_by("size")
        for each_year in years
    ]
    return pl.DataFrame({"year": year}).with_columns(
        **about("input", pl.lit("RBC factors")),
        small_sponsors=small.sponsors,
        large_sponsors=large.sponsors,
        supplemental_sponsors=supplemental.sponsors,
        thinnest_year=pl.lit(min(shares, default=None), pl.Float64),
        missing_years=len(set(range(min(years, default=year), year)) - set(years)),
        shrunken_sponsors=_shrunken_sponsors(recent, tables["plan_experience"], basis),
        initial_less_excess=pl.lit(gap, pl.Float64),
    )


def _shrunken_sponsors(recent: pl.DataFrame, plans: pl.DataFrame, basis: RbcBasis) -> int:
    """The small sponsors that the revenue of their excluded plans would make large."""
    theirs = plans.join(recent.filter(size="small"), on=["sponsor", "year"], how="semi")
    whole = theirs.group_by("sponsor").agg(revenue=total(col("basic_revenue")) / col("year").n_unique())
    return whole.filter(col("revenue") >= basis.breakpoint).height
