"""Comparisons that include their ends, so that binary rounding never decides a borderline case."""

from collections.abc import Sequence
from statistics import fmean

SLACK = 1e-9


def at_most(value: float, bound: float) -> bool:
    return value <= bound + SLACK


def within(value: float, reference: float, share: float) -> bool:
    return at_most(abs(value / reference - 1), share)


def relative_range(values: Sequence[float]) -> float:
    """(highest − lowest) / mean, and 0 where all are the same."""
    span, mean = max(values) - min(values), abs(fmean(values))
    if span == 0:
        return 0.0
    return span / mean if mean else float("inf")


def percent(share: float) -> str:
    """A bound or setting with all its digits: 12.5% is not 12%."""
    return f"{share * 100:.10g}%"
