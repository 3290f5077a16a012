"""What p-values say about a method: its rate, its difference from another's, its size-adjusted power.

A p-value of NaN stands for a run that failed or is not done.
"""

import math
from typing import NamedTuple, Self

import numpy as np

Z95 = 1.959964


class Rate(NamedTuple):
    """`runs` counts the finished runs. The failed ones among them enter neither side of the rate."""

    runs: int
    rejections: int
    failures: int

    @classmethod
    def of(cls, done: np.ndarray, pvalues: np.ndarray, alpha: float) -> Self:
        return cls(int(done.sum()), int((pvalues <= alpha).sum()), int((done & np.isnan(pvalues)).sum()))

    @property
    def decided(self) -> int:
        return self.runs - self.failures

    @property
    def value(self) -> float:
        return self.rejections / self.decided if self.decided else math.nan

    @property
    def mcse(self) -> float:
        return standard_error(self.value, self.decided)

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval, which has a width at rates of 0 and 1 too."""
        if not self.decided:
            return math.nan, math.nan
        centre = self.rejections + Z95**2 / 2
        arm = Z95 * math.sqrt(self.rejections * (1 - self.value) + Z95**2 / 4)
        total = self.decided + Z95**2
        lower = (centre - arm) / total if self.rejections else 0.0
        return lower, (centre + arm) / total if self.rejections < self.decided else 1.0


class Disagreement(NamedTuple):
    """Of the `runs` that two methods both decided, how many only the first or only the second rejected."""

    runs: int
    only_first: int
    only_second: int

    @classmethod
    def of(cls, first: np.ndarray, second: np.ndarray, alpha: float) -> Self:
        both = ~np.isnan(first + second)
        one, other = first[both] <= alpha, second[both] <= alpha
        return cls(len(one), int((one & ~other).sum()), int((other & ~one).sum()))

    @property
    def difference(self) -> float:
        return (self.only_first - self.only_second) / self.runs

    @property
    def mcse(self) -> float:
        return math.sqrt(((self.only_first + self.only_second) / self.runs - self.difference**2) / self.runs)


class Estimate(NamedTuple):
    value: float
    mcse: float


def rejections(pvalues: np.ndarray, alpha: float) -> np.ndarray:
    """1, 0, or NaN for no decision."""
    return np.where(np.isnan(pvalues), np.nan, pvalues <= alpha)


def standard_error(rate: float, runs: int) -> float:
    return math.sqrt(rate * (1 - rate) / runs) if runs else math.nan


def shares_up_to(pvalues: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The distribution function of the p-values at each limit."""
    decided = _sorted(pvalues)
    return np.searchsorted(decided, limits * (1 + 1e-12), side="right") / len(decided)


def adjusted_power(
    null: np.ndarray, shifted: np.ndarray, alpha: float, exact_up_to: float
) -> Estimate | None:
    """Power at the critical p-value that rejects exactly alpha of the null runs, ties being split.

    The error includes that of the critical value. None if it lies among the p-values that were not kept.
    """
    null, shifted = _sorted(null), _sorted(shifted)
    if not len(null) or not len(shifted) or null[int(alpha * len(null))] > exact_up_to:
        return None
    # Power against size, with a corner on each side of every tie among the null p-values.
    steps = np.unique(null[null <= exact_up_to])
    size, power = (
        np.column_stack([np.searchsorted(runs, steps, "left"), np.searchsorted(runs, steps, "right")]).ravel()
        / len(runs)
        for runs in (null, shifted)
    )
    error = standard_error(alpha, len(null))
    sizes = np.clip([alpha - error, alpha, alpha + error], 0, size[-1])
    below, value, above = np.interp(sizes, size, power)
    slope = (above - below) / (sizes[2] - sizes[0])
    return Estimate(float(value), math.hypot(standard_error(value, len(shifted)), slope * error))


def _sorted(pvalues: np.ndarray) -> np.ndarray:
    return np.sort(pvalues[~np.isnan(pvalues)])
