"""Exact tests that counts of rejections have not drifted, cell by cell and pooled.

Each kind of comparison gives a count and that count's law when nothing has drifted. Counts of different
scenarios are independent, so the law of their sum is a convolution. No test here rests on a normal
approximation, which would fail in the far tails that a family of several hundred cells needs.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from simulations.checking.criteria import FALSE_ALARM, POWER
from simulations.checking.shifts import Shift, shift_pvalue

NEGLIGIBLE = 1e-20


class CountLaw(NamedTuple):
    """The probabilities of the counts start, start + 1, ...; those outside are negligible."""

    start: int
    masses: np.ndarray

    def plus(self, other: "CountLaw") -> "CountLaw":
        return _trimmed(self.start + other.start, np.convolve(self.masses, other.masses))

    def at_least(self, count: int) -> float:
        return float(self.masses[max(count - self.start, 0) :].sum())

    def at_most(self, count: int) -> float:
        return float(self.masses[: max(count - self.start + 1, 0)].sum())


class Response(NamedTuple):
    """How a drift moves a count: its mean excess, and its variance as the test assumes it and as it is."""

    excess: float
    assumed: float
    actual: float


@dataclass(frozen=True)
class InBand:
    """`count` of `runs` rejected, and the true rate should lie between `low` and `high`."""

    count: int
    runs: int
    low: float
    high: float

    @property
    def expected(self) -> float:
        return min(max(self.count / self.runs, self.low), self.high)

    @property
    def difference(self) -> float:
        return self.count / self.runs - self.expected

    def laws(self) -> list[CountLaw]:
        return [binomial(self.runs, self.low), binomial(self.runs, self.high)]

    def response(self, drift: float) -> Response:
        variances = (self.runs * _spread(rate) for rate in (self.high, self.high + drift))
        return Response(self.runs * drift, *variances)


@dataclass(frozen=True)
class Independent:
    """`count` of `runs` rejected here, and `other` of `other_runs` on other data: Fisher's test.

    Where `other` comes from a coarsely rounded rate, it may be off by `slack`.
    """

    count: int
    runs: int
    other: int
    other_runs: int
    slack: int = 0

    @property
    def expected(self) -> float:
        return self.other / self.other_runs

    @property
    def difference(self) -> float:
        return self.count / self.runs - self.expected

    def laws(self) -> list[CountLaw]:
        others = sorted({max(self.other - self.slack, 0), min(self.other + self.slack, self.other_runs)})
        return [hypergeometric(self.runs, self.other_runs, self.count + other) for other in others]

    def response(self, drift: float) -> Response:
        before = min(self.expected, 1 - self.expected)  # a rate near 1 can only fall
        share = self.runs / (self.runs + self.other_runs)
        weight = share * self.other_runs
        variance = _spread(before + drift) / self.runs + _spread(before) / self.other_runs
        return Response(
            weight * drift - share * self.slack,
            weight * _spread(before + share * drift),
            weight**2 * variance,
        )


@dataclass(frozen=True)
class Paired:
    """Of the same `runs`, `count` rejected only here, `lost` only there, and `both` twice: McNemar's test."""

    count: int
    lost: int
    both: int
    runs: int

    @property
    def expected(self) -> float:
        return (self.both + self.lost) / self.runs

    @property
    def difference(self) -> float:
        return (self.count - self.lost) / self.runs

    def laws(self) -> list[CountLaw]:
        return [binomial(self.count + self.lost, 0.5)]

    def response(self, drift: float) -> Response:
        noise, moved = 2 * min(self.count, self.lost), self.runs * drift
        return Response(moved / 2, (noise + moved) / 4, (noise + moved * (1 - drift)) / 4)


Count = InBand | Independent | Paired
Comparison = Count | Shift


@dataclass(frozen=True)
class Budget:
    """Comparisons in series, such as one series a method. Within a series they are independent.

    Half of `false_alarm` is shared among the single cells and half among the series, by Bonferroni's
    inequality, which holds however the series depend on each other.
    """

    series: Sequence[Sequence[Comparison]]
    false_alarm: float = FALSE_ALARM

    @property
    def cell_threshold(self) -> float:
        return self.false_alarm / 2 / sum(map(len, self.series))

    @property
    def pooled_threshold(self) -> float:
        return self.false_alarm / 2 / len(self.series)

    def drifted(self, series: Sequence[Comparison]) -> bool:
        return pvalue(series) <= self.pooled_threshold or any(
            pvalue([one]) <= self.cell_threshold for one in series
        )


def pvalue(comparisons: Sequence[Comparison]) -> float:
    """The two-sided p-value of the sum of the counts. A band has two laws, one for each edge."""
    if shifts := [one for one in comparisons if isinstance(one, Shift)]:
        return shift_pvalue(shifts)
    counts = [one for one in comparisons if not isinstance(one, Shift)]
    edges, total = [one.laws() for one in counts], sum(one.count for one in counts)
    low = reduce(CountLaw.plus, (laws[0] for laws in edges))
    high = reduce(CountLaw.plus, (laws[-1] for laws in edges)) if max(map(len, edges)) > 1 else low
    return min(1.0, 2 * low.at_most(total), 2 * high.at_least(total))


def detectable(comparisons: Sequence[Count], threshold: float) -> float:
    """About the smallest drift, shared by the comparisons, that is found with POWER. Infinite beyond 0.5."""
    critical, margin = -NormalDist().inv_cdf(threshold / 2), NormalDist().inv_cdf(POWER)

    def found(drift: float) -> bool:
        excess, assumed, actual = map(sum, zip(*(one.response(drift) for one in comparisons), strict=True))
        return excess - 0.5 >= critical * math.sqrt(assumed) + margin * math.sqrt(actual)

    low, high = 0.0, 0.5
    if not found(high):
        return math.inf
    while high - low > high / 1000:
        middle = (low + high) / 2
        low, high = (low, middle) if found(middle) else (middle, high)
    return high


# SciPy has these two laws, but importing scipy.stats takes as long as the rest of a report.
def binomial(trials: int, chance: float) -> CountLaw:
    if not 0 < chance < 1:
        return CountLaw(trials * (chance >= 1), np.ones(1))
    return _law(0, trials, trials * chance, lambda k: (trials - k) / (k + 1) * chance / (1 - chance))


def hypergeometric(ours: int, theirs: int, marked: int) -> CountLaw:
    """How many of `marked` items are among `ours`, if all are spread at random over ours and `theirs`."""
    least, most, mean = max(0, marked - theirs), min(ours, marked), marked * ours / (ours + theirs)
    return _law(
        least, most, mean, lambda k: (ours - k) * (marked - k) / ((k + 1) * (theirs - marked + k + 1))
    )


def _law(least: int, most: int, mean: float, ratio: Callable[[np.ndarray], np.ndarray]) -> CountLaw:
    """From the ratios P(k + 1) / P(k) of a law whose variance is at most its mean."""
    reach = 10 * math.sqrt(mean) + 40
    start, stop = max(least, int(mean - reach)), min(most, int(mean + reach))
    logs = np.concatenate([[0.0], np.log(ratio(np.arange(start, stop, dtype=float))).cumsum()])
    masses = np.exp(logs - logs.max())
    return _trimmed(start, masses / masses.sum())


def _trimmed(start: int, masses: np.ndarray) -> CountLaw:
    kept = np.flatnonzero(masses > NEGLIGIBLE)
    return CountLaw(start + int(kept[0]), masses[kept[0] : kept[-1] + 1])


def _spread(rate: float) -> float:
    return max(rate * (1 - rate), 0.0)
