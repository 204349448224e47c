"""The distribution of a sum of members drawn with replacement, by FFT and so without sampling noise."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BIN_BITS = 10  # bins 0.1% wide lose under a millionth of the variance
_GRID_SIZES = (2**15, 2**18, 2**21)
_CELLS_ACROSS = 1500  # cells between the percentiles of interest that make a grid fine enough
_NEAR_CELLS = 50
_TAIL_EXPONENT = 16  # at most exp(-16) of the probability lies beyond each end of the grid


def relative_bins(values: Floats, bits: int) -> NDArray[np.uint32]:
    """A bin number for each value; bins are 2**-bits as wide as they are far from zero."""
    return values.astype(np.float32).view(np.uint32) >> np.uint32(23 - bits)


def bin_means(bins: NDArray[np.uint32], mass: Floats, *columns: Floats) -> list[Floats]:
    """Each occupied bin's probability, then its mean of each column."""
    totals = np.bincount(bins, weights=mass)
    occupied = totals > 0
    means = [np.bincount(bins, weights=mass * column)[occupied] / totals[occupied] for column in columns]
    return [np.asarray(totals[occupied] / totals.sum(), dtype=np.float64), *means]


@dataclass(frozen=True)
class Deviations:
    """One member's cost less its expectation, as a few thousand atoms in ascending order."""

    values: Floats
    probabilities: Floats

    @classmethod
    def of(cls, deviations: Floats, mass: Floats) -> "Deviations":
        probabilities, values = bin_means(relative_bins(deviations, _BIN_BITS), mass, deviations)
        order = np.argsort(values)
        return cls(values[order], probabilities[order])

    @property
    def median(self) -> float:
        return float(self.values[np.searchsorted(np.cumsum(self.probabilities), 0.5)])

    def sum_interval(self, draws: int, confidence: float) -> tuple[float, float]:
        """The central interval that holds the sum of so many draws with this confidence."""
        if len(self.values) == 1:
            return 0.0, 0.0
        levels = [(1 - confidence) / 2, (1 + confidence) / 2]
        for cells in _GRID_SIZES:
            edges, cumulative = self._sum_distribution(draws, cells)
            low, high = np.interp(levels, cumulative, edges)
            if high - low >= _CELLS_ACROSS * (edges[1] - edges[0]):
                break
        return float(low), float(high)

    def sum_probability(self, draws: int, limit: float) -> float:
        """The probability that the sum of so many draws lies within ±limit."""
        if len(self.values) == 1:
            return 1.0
        for cells in _GRID_SIZES:
            edges, cumulative = self._sum_distribution(draws, cells)
            if 2 * limit >= _CELLS_ACROSS * (edges[1] - edges[0]):
                break
        below, above = np.interp([-limit, limit], edges, cumulative)
        return min(1.0, float(above - below))

    def _reach(self, draws: int, extreme: float) -> float:
        """How far the sum can stray towards one extreme, by Bernstein's inequality."""
        variance = float((self.probabilities * self.values**2).sum())
        jumps = _TAIL_EXPONENT * extreme / 3
        return min(draws * extreme, jumps + math.sqrt(jumps**2 + 2 * _TAIL_EXPONENT * draws * variance))

    def _sum_distribution(self, draws: int, cells: int) -> tuple[Floats, Floats]:
        low, high = -self._reach(draws, abs(self.values[0])), self._reach(draws, abs(self.values[-1]))
        margin = cells // 64
        step = (high - low) / (cells - 2 * margin)
        # The grid passes through the median, so that a crowd of equal costs stays one exact atom.
        anchor = self.median
        distances = self.values - anchor
        # It also passes through the atom that carries most variance, which makes a case of two costs exact.
        if (weightiest := abs(distances[np.argmax(self.probabilities * distances**2)])) >= step:
            step = weightiest / math.floor(weightiest / step)
        nearest = np.rint(position := distances / step)
        offset = position - nearest
        # Splitting an atom between two cells keeps its mean but adds variance, which counts only near the anchor.
        # There a third cell, with a negative share, keeps the variance too.
        spilt = np.where(np.abs(position) < _NEAR_CELLS, offset**2, np.abs(offset))
        shares = {-1: (spilt - offset) / 2, 0: 1 - spilt, 1: (spilt + offset) / 2}
        grid = np.zeros(cells)
        for shift, share in shares.items():
            np.add.at(grid, (nearest.astype(np.int64) + shift) % cells, self.probabilities * share)
        summed = np.fft.irfft(np.fft.rfft(grid) ** draws, cells)
        first = math.floor((low - draws * anchor) / step) - margin
        cumulative = np.maximum.accumulate(np.cumsum(np.roll(summed, -first)))
        return draws * anchor + (first + 0.5 + np.arange(cells)) * step, cumulative
