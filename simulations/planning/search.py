"""Find the size at which a simulated power reaches its target, with few runs anywhere else.

A size is that of the smallest group. Near the target, the normal score of a power is close to linear in the
root of the size, so runs at neighbouring sizes are pooled by a straight line.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

Sizes = tuple[int, ...]

SMALLEST = 2
_FIRST, _CLIMB, _GLIMPSE = 8, 3, 25  # the first size, the factor between sizes, and the runs at each
_STAGES = (100, 200, 400, 800)  # runs
_COUNTED_UP_TO = 16  # one more subject matters too much here for a line
_WINDOW = 1.15
_CURVE = (0.25, 0.5, 0.75, 1.5, 2)
_Z = 1.96


class Tally(NamedTuple):
    """A run in which the test failed counts as one that did not reject."""

    runs: int = 0
    rejections: int = 0
    failures: int = 0

    @property
    def power(self) -> float:
        return self.rejections / self.runs

    @property
    def mcse(self) -> float:
        return math.sqrt(self.power * (1 - self.power) / self.runs)

    @property
    def score(self) -> tuple[float, float]:
        """The power's normal score and its standard error, finite also at 0 and 1."""
        power = (self.rejections + 0.5) / (self.runs + 1)
        score = float(ndtri(power))
        return score, math.sqrt(power * (1 - power) / self.runs) / _density(score)


class Found(NamedTuple):
    """`low` and `high` are the sizes that Monte Carlo error leaves possible, with 95 % confidence."""

    size: int
    low: int
    high: int
    power: float
    mcse: float


class Allocation(NamedTuple):
    """The groups' sizes relative to the smallest."""

    ratios: tuple[Fraction, ...]

    def sizes(self, size: int) -> Sizes:
        return tuple(-(-size * ratio.numerator // ratio.denominator) for ratio in self.ratios)

    def root(self, size: int) -> float:
        """Grows like the root of the size, and knows that the larger groups are rounded up."""
        return sum(1 / count for count in self.sizes(size)) ** -0.5

    def largest(self, subjects: int) -> int:
        """The largest size with at most so many subjects in all."""
        size = int(subjects / sum(self.ratios))
        while sum(self.sizes(size)) > subjects:
            size -= 1
        return size


class OutOfReach(Exception):
    """The largest size does not reach the power."""


class Search:
    """`simulate` tallies the given runs at some sizes. About `runs` of them are spent near the answer."""

    def __init__(
        self,
        simulate: Callable[[Sizes, range], Tally],
        allocation: Allocation,
        target: float,
        runs: int,
        most: int,
    ) -> None:
        self._simulate, self._allocation, self._runs, self._most = simulate, allocation, runs, most
        self._target, self._goal = target, float(ndtri(target))
        self.tallies: dict[int, Tally] = {}

    def find(self) -> Found:
        size = self._climb()
        for runs in _STAGES:
            size = self._step(size, min(runs, self._runs))
        short, enough = SMALLEST - 1, self._most + 1  # the answer lies above the one, and up to the other
        for attempt in itertools.count():
            if not self._plainly_off(size):
                if size > _COUNTED_UP_TO and (found := self._fit(size)):
                    return found
                self._tally(size, self._runs // 2)
            short, enough = (short, size) if self.tallies[size].power >= self._target else (size, enough)
            if enough - short == 1:
                break
            # After a few steps, the power evidently does not rise as they assume.
            size = self._step(size, 0) if attempt < 3 else min((short + enough + 1) // 2, 2 * short)
            size = min(max(size, short + 1), enough - 1)
        if enough > self._most:
            raise OutOfReach
        tally = self._tally(enough, self._runs // 2)
        return Found(enough, self._farthest(enough, -1), self._farthest(enough, 1), tally.power, tally.mcse)

    def curve(self, size: int) -> dict[int, Tally]:
        """Powers from a quarter to twice that size, and near it where most runs were spent."""
        best = max(self.tallies, key=lambda other: self.tallies[other].runs / (0.1 + abs(other / size - 1)))
        sizes = {best, *(self._allowed(round(size * factor)) for factor in _CURVE)}
        return {size: self._tally(size, max(self._runs // 10, 200)) for size in sorted(sizes)}

    def _tally(self, size: int, runs: int) -> Tally:
        """With at least so many runs."""
        done = self.tallies.get(size, Tally())
        if done.runs < runs:
            more = self._simulate(self._allocation.sizes(size), range(done.runs, runs))
            self.tallies[size] = Tally(*(old + new for old, new in zip(done, more, strict=True)))
        return self.tallies[size]

    def _allowed(self, size: int) -> int:
        return min(max(size, SMALLEST), self._most)

    def _climb(self) -> int:
        """A first size that may be enough."""
        size = self._allowed(_FIRST)
        while self._tally(size, _GLIMPSE).power < self._target * 0.7 and size < self._most:
            size = self._allowed(size * _CLIMB)
        self._require_reach(size)
        return size

    def _require_reach(self, size: int) -> None:
        tally = self.tallies[size]
        missed = tally.runs - tally.rejections
        if size == self._most and missed and betaincinv(tally.rejections + 1, missed, 0.9999) < self._target:
            raise OutOfReach

    def _step(self, size: int, runs: int) -> int:
        """Where the target would lie if the score were -1.96 without subjects, as for a two-sided z-test."""
        score, _ = self._tally(size, runs).score
        self._require_reach(size)
        rise = max(self._goal + _Z, 1)
        factor = (rise / max(rise + score - self._goal, rise / 2)) ** 2
        return self._allowed(round(size * factor))

    def _plainly_off(self, size: int) -> bool:
        scores = (self._tally(size, min(runs, self._runs)).score for runs in (*_STAGES, 2000))
        return any(abs(score - self._goal) > 3 * error for score, error in scores)

    def _fit(self, size: int) -> Found | None:
        """By a weighted line through the scores around this size. None if it meets the target elsewhere."""
        self._tally(size, self._runs * 3 // 5)
        lowest, highest = (self._allowed(round(size * factor)) for factor in (1 / _WINDOW, _WINDOW))
        for end in (lowest, highest):
            self._tally(end, self._runs // 5)
        near = [other for other in self.tallies if lowest <= other <= highest]
        scores, errors = np.array([self.tallies[other].score for other in near]).T
        # A vague belief about the slope keeps it positive where the runs are few.
        slope = max(self._goal + _Z, 1)
        design = np.vstack([self._rows(near, size) / errors[:, None], [0, 2 / slope]])
        covariance = np.linalg.inv(design.T @ design)
        line = covariance @ design.T @ np.append(scores / errors, 2)

        sizes = range(self._allowed(size // 2), self._allowed(size * 2) + 1)
        rows = self._rows(sizes, size)
        scores, errors = rows @ line, np.sqrt(np.einsum("ij,jk,ik->i", rows, covariance, rows))
        first = int(np.argmax(scores >= self._goal))
        if scores[first] < self._goal or not lowest <= sizes[first] <= highest:
            return None
        short, sure = scores + _Z * errors < self._goal, scores - _Z * errors >= self._goal
        low = np.flatnonzero(short[:first]).max(initial=-1) + 1
        high = first + np.flatnonzero(sure[first:]).min(initial=len(sizes) - 1 - first)
        score = float(scores[first])
        return Found(
            sizes[first], sizes[low], sizes[high], float(ndtr(score)), float(errors[first]) * _density(score)
        )

    def _rows(self, sizes: Sequence[int], centre: int) -> np.ndarray:
        root = self._allocation.root
        return np.array([[1, root(size) / root(centre) - 1] for size in sizes])

    def _farthest(self, size: int, side: int) -> int:
        """The end of the sizes, below (-1) or above (1) this one, whose own runs leave them possible."""
        stride = 1
        while size != (SMALLEST if side < 0 else self._most):
            tally = self._tally(size - (side < 0), self._runs // 2)
            if side * (tally.power - self._target) >= _Z * tally.mcse:
                break
            size, stride = self._allowed(size + side * stride), 2 * stride
        return size


def _density(score: float) -> float:
    return math.exp(-(score**2) / 2) / math.sqrt(2 * math.pi)
