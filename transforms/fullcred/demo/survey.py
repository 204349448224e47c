"""A synthetic bid survey, with a few faults planted for the checks to find."""

from random import Random
from typing import Any

import polars as pl

_BID_YEARS = range(2009, 2016)
_FIRST_WITH_EXPERIENCE = 2011
_ENHANCED = 2

# (sponsor, plan, bid year): what is wrong with that bid.
_FAULTS: dict[tuple[int, int, int], dict[str, Any]] = {
    (1, 1, 2013): {"basic_net_plan_liability": 742.10},
    (4, 3, 2014): {"cms_payment": None},
    (6, 2, 2015): {"supplemental_member_premium": 0.21},
    (9, 1, 2012): {"target_loss_ratio": 85.0},
    (11, 2, 2009): {"reinsurance_demo": "Y"},
    (13, 3, 2015): {"crosswalk_plan_1": "S9013-017"},
}


def survey(sponsors: int = 16, plans: int = 3) -> pl.DataFrame:
    """Even-numbered sponsors are small, and their results swing more."""
    random, rows = Random(2014), []
    for sponsor in range(sponsors):
        small = sponsor % 2 == 0
        months = random.uniform(40_000, 220_000) if small else random.uniform(900_000, 6_000_000)
        outcomes = {year: random.gauss(1.34, 0.18) if small else random.gauss(1.05, 0.10) for year in _BID_YEARS}
        for plan in range(1, plans + 1):
            for year in _BID_YEARS:
                row = _projection(random, sponsor, plan, year)
                if year >= _FIRST_WITH_EXPERIENCE:
                    row |= _experience(random, months / plans, outcomes[year], enhanced=plan == _ENHANCED)
                rows.append(row | _FAULTS.get((sponsor, plan, year), {}))
    return pl.from_dicts(rows, infer_schema_length=None)


def _projection(random: Random, sponsor: int, plan: int, year: int) -> dict[str, Any]:
    return {
        "bid_year": year,
        "contract": f"S{9000 + sponsor}",
        "plan_id": f"{plan:03}",
        "organization": f"Synthetic Sponsor {sponsor + 1:02}",
        "plan_type": "Enhanced Alternative" if plan == _ENHANCED else "Defined Standard",
        "reinsurance_demo": "N",
        "target_loss_ratio": round(random.uniform(0.83, 0.87), 4),
        "induced_utilization": round(random.uniform(1.01, 1.04), 3) if plan == _ENHANCED else None,
    }


def _experience(random: Random, months: float, outcome: float, *, enhanced: bool) -> dict[str, Any]:
    revenue = random.uniform(78, 96)
    premium = random.uniform(14, 22) if enhanced else 0.0
    supplemental = premium * 0.85 * random.gauss(1.15, 0.16)
    amounts = {
        "cms_payment": revenue * 0.66,
        "basic_member_premium": revenue * 0.22,
        "li_premium_subsidy": revenue * 0.12,
        "supplemental_member_premium": premium,
        "basic_net_plan_liability": revenue * 0.85 * outcome * random.gauss(1, 0.02),
        "supplemental_cost_sharing_reduction": supplemental * 0.95,
        "net_supplemental_drug_cost": supplemental * 0.05,
    }
    return {"member_months": round(months * random.uniform(0.9, 1.1))} | {
        name: round(amount, 2) for name, amount in amounts.items()
    }
