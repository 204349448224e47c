"""fullcred.toml: every assumption and threshold of a run."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, field_validator

from fullcred.methods.credibility.parameters import GuidelineRule, Standard
from fullcred.methods.mlr.parameters import LifeWeights, RebateRule, ToleranceBasis
from fullcred.methods.parameters import Parameters, Share
from fullcred.methods.rbc.parameters import RbcBasis, SurveyBasis
from fullcred.methods.segments import Segment
from fullcred.workspace.authorship import Authorship
from fullcred.workspace.mapping import Adjustments, Mapping
from fullcred.workspace.studies import Study


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("write the lower bound first")
    return bounds


Bounds = Annotated[tuple[float, float], AfterValidator(_ordered)]


class Members(Parameters):
    """Which segment a covered month belongs to."""

    esrd_in_ma: bool = Field(default=False, description="Count ESRD months in ma as well as in ma_esrd")
    segment: Segment = Field(
        default="", description="The segment of members whose file names none, in place of the Medicare segments"
    )
    medicare: bool = Field(
        default=False,
        description="Confirm that members whose file names no segment are in Medicare, to end the warning",
    )
    deliveries: Literal["partial", "full"] = Field(
        default="partial",
        description='"full": each enrollment delivery lists everyone who is covered, so an open span ends when it '
        'stops being listed. "partial": it stays open',
    )


class Claims(Parameters):
    """How claim lines add up."""

    amount: Literal["allowed", "paid"] = Field(
        default="allowed", description='Which amount is the cost: "allowed" or "paid"'
    )
    adjustments: Adjustments = Field(
        default="add",
        description='How your claims files record changes. "delta": adjustments add to their originals. "add": the '
        'same, but not confirmed, so fullcred checks it. "replace": an adjustment replaces one line. "replace_claim": '
        'it replaces the whole claim. "snapshot": each delivery restates every claim',
    )
    count_claim_total_once: bool = Field(
        default=False, description="Set this if each line of a claim repeats the claim's total, to count it once"
    )


class Checks(Parameters):
    """The bounds of the data-quality checks, all fullcred's own choices. A value exactly on a bound passes."""

    min_members: int = Field(default=500, description="A segment-year with fewer members is thin, and is not used")
    min_month_share: Share = Field(
        default=0.25,
        description="A year is incomplete if a month has under this share of the median month's lines per member",
    )
    min_summary_month_share: Share = Field(
        default=0.5, description="DE-SynPUF only: warn if a month has less than this share of the median month's claims"
    )
    max_blank_share: Share = Field(
        default=0.05,
        description="A year is incomplete if claims with no amount are over this share of lines or paid dollars",
    )
    max_replacement_share: Share = Field(
        default=0.01, description="Flag a year if over this share of its dollars do not fit the `adjustments` setting"
    )
    min_completion: Share = Field(
        default=0.97, description="A year is incomplete if less than this share has been paid"
    )
    usual_completion: Share = Field(default=0.99, description="Warn if less than this share of a year has been paid")
    max_unlisted_share: Share = Field(
        default=0.02, description="Warn if a later enrollment delivery leaves out over this share of the open spans"
    )
    max_unmatched_share: Share = Field(
        default=0.05,
        description="A year is unmatched if over this share of its dollars fall in months without coverage",
    )
    max_twin_share: Share = Field(
        default=0.01, description="Warn if over this share of lines seem to be in another file under another claim id"
    )
    max_jump: PositiveFloat = Field(
        default=0.25, description="Warn if the mean or σ/μ changes by more than this from the year before"
    )
    zero_share: Bounds = Field(
        default=(0.0, 0.5), description="Warn if the share of members with no claims is outside these"
    )
    nobody_without_claims_from: int = Field(
        default=5000, description="Warn if every member has claims in a segment this large, other than ESRD"
    )
    max_top_member: Share = Field(
        default=0.10, description="Warn if one member carries over this share of the variance"
    )
    max_pooled_share: Share = Field(
        default=0.10, description="Warn if pooling moves more than this share of a segment's claims"
    )
    employer_plans: Bounds = Field(default=(800, 899), description="Exclude these plan ids, which are employer groups")
    revenue_pmpm: Bounds = Field(
        default=(10, 1500), description="Exclude a plan-year whose basic revenue per member month is outside these"
    )
    target_loss_ratio: Bounds = Field(
        default=(0.6, 1.0), description="Exclude a plan-year whose target loss ratio is outside these"
    )
    induced_utilization: Bounds = Field(
        default=(1.0, 1.5), description="Exclude a plan-year whose induced utilization is outside these"
    )
    ae_basic: Bounds = Field(
        default=(0.2, 5.0), description="Exclude a plan-year whose basic A/E ratio is outside these"
    )
    ae_supplemental: Bounds = Field(
        default=(0.2, 5.0),
        description="Use only the basic ratios of a plan-year whose supplemental A/E is outside these",
    )
    ae_basic_usual: Bounds = Field(
        default=(0.5, 2.0), description="Warn if a plan-year's basic A/E ratio is outside these"
    )
    max_distance: PositiveFloat = Field(
        default=5,
        description="Warn if a plan's A/E is over this many robust standard deviations from the year's median",
    )
    min_sponsor_share: Share = Field(
        default=0.5,
        description="Warn if a year behind the RBC factors has under this share of the small or large sponsors",
    )
    max_crosswalk_gap: Share = Field(
        default=0.01, description="Warn if a bid's crosswalk months differ from its member months by over this share"
    )


class Rebates(Parameters):
    rules: dict[str, RebateRule] = Field(default={})
    weights: LifeWeights | None = None


class Run(Parameters):
    """How much of the machine a run may use. None of these changes a figure."""

    memory_gb: float = Field(default=4, ge=1, description="Memory to stay within, in GB. Beyond it, work goes to disk")
    threads: int = Field(default=0, ge=0, description="DuckDB's threads; 0 is one for each core")
    wait_seconds: NonNegativeFloat = Field(default=600, description="How long to wait for another run or a reader")


class Settings(Parameters):
    members: Members = Members()
    claims: Claims = Claims()
    credibility: Standard = Standard()
    guideline: GuidelineRule = GuidelineRule()
    mlr: ToleranceBasis = ToleranceBasis()
    survey: SurveyBasis = SurveyBasis()
    rbc: RbcBasis = RbcBasis()
    checks: Checks = Checks()
    report: Authorship = Authorship()
    rebate: Rebates = Rebates()
    run: Run = Run()
    layout: tuple[Mapping, ...] = ()
    study: tuple[Study, ...] = Field(default=(), max_length=60)

    @field_validator("study")
    @classmethod
    def _have_their_own_names(cls, studies: tuple[Study, ...]) -> tuple[Study, ...]:
        if len({study.name for study in studies}) < len(studies):
            raise ValueError("two studies have the same name; rename one")
        return studies

    @field_validator("guideline")
    @classmethod
    def _keeps_known_guidelines(cls, rule: GuidelineRule) -> GuidelineRule:
        dated = {(entry.from_year, entry.segment): entry for entry in GuidelineRule().in_force + rule.in_force}
        return rule.model_copy(update={"in_force": tuple(dated.values())})

    @field_validator("survey")
    @classmethod
    def _keeps_known_corridors(cls, basis: SurveyBasis) -> SurveyBasis:
        dated = {corridor.from_year: corridor for corridor in SurveyBasis().corridors + basis.corridors}
        return basis.model_copy(update={"corridors": tuple(dated.values())})

    def assumptions(self) -> dict[str, Any]:
        """The settings that a release's figures can depend on once the extracts are loaded."""
        return self.model_dump(mode="json", exclude={"report", "rebate", "run", "layout"})
