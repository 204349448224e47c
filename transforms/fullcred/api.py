"""The public Python API: the methods, on polars frames, with no workspace. docs/api.md has examples."""

from fullcred.methods.charge import Charge, rbc_charge, split_factor
from fullcred.methods.credibility import credibility_by_year, partial_credibility
from fullcred.methods.experience import plan_experience, sponsor_experience, supplemental_by_year
from fullcred.methods.factors import rbc_factors
from fullcred.methods.guideline import guidelines
from fullcred.methods.parameters import (
    Factors,
    GuidelineRule,
    LifeWeights,
    MethodError,
    RbcBasis,
    RebateRule,
    Standard,
    SurveyBasis,
    ToleranceBasis,
)
from fullcred.methods.rebate import rebates
from fullcred.methods.scenarios import rbc_scenarios
from fullcred.methods.tolerance import tolerance_table
from fullcred.reference import rebate_rule

__all__ = [
    "Charge",
    "Factors",
    "GuidelineRule",
    "LifeWeights",
    "MethodError",
    "RbcBasis",
    "RebateRule",
    "Standard",
    "SurveyBasis",
    "ToleranceBasis",
    "credibility_by_year",
    "guidelines",
    "partial_credibility",
    "plan_experience",
    "rbc_charge",
    "rbc_factors",
    "rbc_scenarios",
    "rebate_rule",
    "rebates",
    "split_factor",
    "sponsor_experience",
    "supplemental_by_year",
    "tolerance_table",
]
