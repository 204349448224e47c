"""Every assumption of the methods, with its default and where that comes from."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, model_validator

CMS_2013 = "CMS memo of 21 February 2013"
LETTER_2010 = "Academy letter of 12 May 2010"
REPORT_2014 = "Academy report of June 2014"
OURS = "fullcred's own choice"
_ROUNDING_OF_FACTORS = 0.02
_LARGEST_RATIO = 5


class MethodError(ValueError):
    """A frame or parameter that a method cannot work with."""


def _ascending(table: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(earlier[0] >= later[0] for earlier, later in pairwise(table)):
        raise ValueError("the first numbers of the pairs must rise")
    if any(number < 0 for pair in table for number in pair):
        raise ValueError("no number may be negative")
    return table


def _fractions(table: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(share > 1 for _, share in table):
        raise ValueError("write shares as fractions: 0.083, not 8.3")
    return table


def _not_a_percentage(ratio: float) -> float:
    if ratio > _LARGEST_RATIO:
        raise ValueError(f"write it as a fraction: {ratio / 100:g}, not {ratio:g}")
    return ratio


MemberMonths = Annotated[int, Field(gt=0, lt=10**15)]
Ratio = Annotated[PositiveFloat, AfterValidator(_not_a_percentage)]
Share = Annotated[float, Field(ge=0, le=1)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Lookup = Annotated[tuple[tuple[float, float], ...], AfterValidator(_ascending)]
ShareLookup = Annotated[Lookup, AfterValidator(_fractions)]
Scenario = Literal["one_year", "three_year"]
Statistic = Literal["minimum", "mean", "median", "maximum"]


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)


class Standard(Parameters):
    """Claims within `tolerance` of their mean with this `probability`."""

    probability: OpenShare = Field(default=0.95, description=f"P ({CMS_2013})")
    tolerance: OpenShare = Field(default=0.10, description=f"k ({CMS_2013})")

    @property
    def z(self) -> float:
        """The two-sided normal quantile, to three decimals as CMS prints it."""
        return round(NormalDist().inv_cdf((1 + self.probability) / 2), 3)


def as_extracts_name_it(segment: str) -> str:
    """As read_segment in sql/intake/values.sql, or an entry for "Part D" would match nothing."""
    segment = " ".join(segment.split())
    medicare = re.fullmatch(r"(?:(ma)|part[ _-]?d)([ _-]esrd)?", segment, re.IGNORECASE)
    return ("ma" if medicare[1] else "part_d") + ("_esrd" if medicare[2] else "") if medicare else segment


class InForce(Parameters):
    segment: Annotated[str, AfterValidator(as_extracts_name_it)]
    from_year: int
    member_months: MemberMonths


class GuidelineRule(Parameters):
    """How yearly standards become one guideline."""

    years: PositiveInt = Field(default=5, description=f"Latest used years to look at ({CMS_2013})")
    min_years: PositiveInt = Field(default=3, description=f"Fewer years are insufficient ({OURS})")
    mean_band: Share = Field(default=0.10, description=f"Keep a prior this close to the years' mean ({OURS})")
    latest_band: Share = Field(default=0.15, description=f"... and this close to the latest year ({OURS})")
    max_spread: Share = Field(default=0.20, description=f"Widest (highest − lowest) / mean for a new one ({OURS})")
    round_to: MemberMonths = Field(default=1000, description=f"Round a guideline up to this ({OURS})")
    in_force: tuple[InForce, ...] = Field(
        default=(
            InForce(segment="ma", from_year=2006, member_months=24_000),
            InForce(segment="part_d", from_year=2006, member_months=12_000),
            InForce(segment="part_d", from_year=2014, member_months=18_000),
            InForce(segment="ma_esrd", from_year=2016, member_months=4_000),
        ),
        description=f"Guidelines by first contract year ({CMS_2013}; CMS guideline of 10 April 2015). "
        "CMS may have changed them since. Those in fullcred.toml are added to these",
    )

    def prior(self, segment: str, contract_year: int | None = None) -> int | None:
        """The guideline in force for a contract year, or the last one listed."""
        entry = self.entry(segment, contract_year)
        return entry.member_months if entry else None

    def entry(self, segment: str, contract_year: int | None = None) -> InForce | None:
        dated = {entry.from_year: entry for entry in self.in_force if entry.segment == as_extracts_name_it(segment)}
        begun = [year for year in dated if contract_year is None or year <= contract_year]
        return dated[max(begun)] if begun else None


class ToleranceBasis(Parameters):
    """How the MLR tolerance table is derived."""

    confidence: OpenShare = Field(default=0.90, description=f"Two-sided confidence level ({LETTER_2010})")
    loss_ratio: Ratio = Field(default=0.80, description=f"Sets the premium where none is given ({OURS})")
    monthly_pooling_point: PositiveFloat = Field(default=60_000, description=f"Per member month ({LETTER_2010})")
    yearly_pooling_point: PositiveFloat = Field(default=50_000, description=f"Per member year ({LETTER_2010})")
    sizes: tuple[PositiveInt, ...] = Field(
        default=(500, 1_000, 2_500, 5_000, 10_000, 15_000, 25_000, 50_000, 75_000, 100_000, 200_000),
        min_length=1,
        description=f"Average members ({LETTER_2010})",
    )
    runs: int = Field(default=1000, ge=20, le=100_000, description=f"Simulated blocks per size ({LETTER_2010})")
    simulate_up_to: int = Field(default=50_000, description=f"Largest size simulated ({LETTER_2010})")
    seed: int = Field(default=2010, ge=0, description=f"Seed of the simulation ({OURS})")


class Corridor(Parameters):
    """Pairs of (distance from target, CMS's share beyond it). `below` mirrors `above` unless given."""

    from_year: int
    above: ShareLookup
    below: ShareLookup | None = None

    @property
    def lower_bands(self) -> Lookup:
        return self.above if self.below is None else self.below


class SurveyBasis(Parameters):
    """How bids become actual-to-expected ratios."""

    amounts: Literal["auto", "pmpm", "dollars"] = Field(
        default="auto", description=f'"pmpm", "dollars", or "auto" to decide for each file ({OURS})'
    )
    pmpm_below: PositiveFloat = Field(
        default=2000, description=f"A file whose median basic revenue is under this is per member month ({OURS})"
    )
    corridors: tuple[Corridor, ...] = Field(
        default=(
            Corridor(from_year=2006, above=((0.025, 0.75), (0.05, 0.80))),
            Corridor(from_year=2008, above=((0.05, 0.50), (0.10, 0.80))),
        ),
        min_length=1,
        description=f"[distance from target, CMS's share beyond it] by first experience year ({REPORT_2014}). "
        "Add `below` for an asymmetric one. Those in fullcred.toml are added to these",
    )

    def corridor(self, year: int) -> Corridor | None:
        begun = [corridor for corridor in self.corridors if corridor.from_year <= year]
        return max(begun, key=lambda corridor: corridor.from_year, default=None)


class Reading(Parameters):
    scenario: Scenario
    statistic: Statistic


class Factors(Parameters):
    """The Part D RBC factors. An Academy report of August 2016 advised a higher supplemental factor."""

    initial_net: Ratio = Field(default=0.0585, description=f"{REPORT_2014}, table 2")
    excess_net: Ratio = Field(default=0.0351, description=f"{REPORT_2014}, table 2")
    initial: Ratio = Field(default=0.251, description=f"{REPORT_2014}, table 1")
    excess: Ratio = Field(default=0.151, description=f"{REPORT_2014}, table 1")
    discount_corridor: OpenShare = Field(default=0.667, description=f"{REPORT_2014}, table 1")
    discount_reinsurance_corridor: OpenShare = Field(default=0.767, description=f"{REPORT_2014}, table 1")
    supplemental: Ratio = Field(default=0.350, description=f"{REPORT_2014}, table 1")


def net_agrees_with_gross(factors: Factors, names: Sequence[str] = ("initial", "excess")) -> Factors:
    """A charge uses the gross factors and a recommendation the net, so one changed alone would be half applied."""
    for name in names:
        net = getattr(factors, name) * (1 - factors.discount_reinsurance_corridor)
        if not math.isclose(getattr(factors, f"{name}_net"), net, rel_tol=_ROUNDING_OF_FACTORS):
            raise MethodError(
                f"{name}_net should be about {name} × (1 − discount_reinsurance_corridor), which is {net:.4f}. "
                "Change them together"
            )
    return factors


class RbcBasis(Parameters):
    """How sponsors' ratios become RBC factors."""

    years: int = Field(default=3, ge=2, description=f"Latest experience years to use, and to require ({REPORT_2014})")
    profit: Share = Field(default=0.049, description=f"Margin that absorbs a loss first ({REPORT_2014})")
    use_bid_profit: bool = Field(default=False, description="Use the bids' own expected_profit instead")
    floor: Share = Field(default=0.02, description=f"Least loss in a scenario ({REPORT_2014})")
    breakpoint: PositiveFloat = Field(default=25e6, description=f"Premium between small and large ({REPORT_2014})")
    typical_premium: PositiveFloat = Field(default=150e6, description=f"For the average factor ({REPORT_2014})")
    test_premium: PositiveFloat = Field(default=75e6, description=f"For comparing charges ({REPORT_2014})")
    min_sponsors: PositiveInt = Field(default=3, description=f"Fewer in a group are insufficient ({OURS})")
    keep_band: Share = Field(default=0.10, description=f"Keep a factor that would move no more than this ({OURS})")
    max_spread: Share = Field(default=0.20, description=f"Widest spread of steady supplemental ratios ({OURS})")
    initial_net: Reading = Field(
        default=Reading(scenario="three_year", statistic="mean"), description=f"Of small sponsors ({REPORT_2014})"
    )
    excess_net: Reading = Field(
        default=Reading(scenario="one_year", statistic="maximum"), description=f"Of large sponsors ({REPORT_2014})"
    )
    supplemental: Reading = Field(
        default=Reading(scenario="one_year", statistic="mean"), description=f"Of all sponsors ({OURS})"
    )
    current: Annotated[Factors, AfterValidator(net_agrees_with_gross)] = Factors()


class RebateRule(Parameters):
    """A credibility adjustment: a table of (size, adjustment), or 1 / √(coefficient × size) from `minimum` up."""

    citation: str = ""
    note: str = ""
    standard: OpenShare
    unit: Literal["life_years", "member_months"] = "life_years"
    table: ShareLookup = ()
    interpolate: bool = True
    coefficient: PositiveFloat | None = None
    minimum: PositiveFloat = 500
    full_from: PositiveFloat | None = None
    full_above: PositiveFloat | None = None
    years: PositiveInt = 1
    deductible_factors: Lookup = ()
    no_adjustment_if_always_below: bool = False

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if bool(self.table) == (self.coefficient is not None):
            raise ValueError("give either a table or a coefficient")
        return self

    @property
    def credible_from(self) -> float:
        """The default minimum is the coefficient's, and does not cut a table short."""
        is_own = self.minimum != RebateRule.model_fields["minimum"].default
        return max(self.table[0][0], self.minimum * is_own) if self.table else self.minimum


class LifeWeights(Parameters):
    """Steps of (from this value, what one life counts for)."""

    by: Literal["deductible", "actuarial_value"]
    table: Lookup = Field(min_length=1)

    @model_validator(mode="after")
    def _has_no_percentages(self) -> Self:
        for start, weight in self.table:
            _not_a_percentage(weight)
            if self.by == "actuarial_value" and start > 1:
                raise ValueError(f"write an actuarial value as a fraction: {start / 100:g}, not {start:g}")
        return self
