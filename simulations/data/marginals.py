"""The law of a single value, as an increasing function of a standard normal variable."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rankmanova.errors import InputError
from simulations.data.copula import category_shares, thresholds
from simulations.data.covariances import covariance_matrix
from simulations.data.families import FAMILIES, scipy_law, standardisation
from simulations.study.scenario import Population, Scenario, Spec

_FARTHEST = 30.0  # standard deviations; a little farther out, normal tails underflow
_MOST_COUNTS = 100_000


class Steps:
    """A discrete law: `values[k]` between `cuts[k - 1]` and `cuts[k]`."""

    def __init__(self, cuts: np.ndarray, values: np.ndarray) -> None:
        self.cuts, self.values = cuts, values.astype(float)

    def __call__(self, normal: np.ndarray) -> np.ndarray:
        return self.values[np.searchsorted(self.cuts, normal)]


class Curve:
    """A continuous law between the normal scores `low` and `high`, and constant beyond them.

    It is standardised, unless it has zeros.
    """

    def __init__(self, law: Spec) -> None:
        from scipy.special import ndtri

        self.law = law
        self.low, self.high = float(ndtri(law.floor + law.zeros)), -float(ndtri(law.ceiling))
        if law.kind != "normal":
            self._frozen = scipy_law(law)
            self._centre, self._deviation = (0.0, 1.0) if law.zeros else standardisation(self._frozen)

    def __call__(self, normal: np.ndarray) -> np.ndarray:
        from scipy.special import ndtr

        normal = np.clip(normal, self.low, self.high)
        if self.law.kind == "normal":
            return normal
        # Each half from its own tail, since probabilities near 1 would round to ties.
        zeros, tail = self.law.zeros, ndtr(-np.minimum(np.abs(normal), _FARTHEST))
        values, upper = np.zeros(normal.shape), normal > max(self.low, 0)
        lower = ~upper & (normal > self.low) if zeros else ~upper
        values[upper] = self._frozen.isf(np.minimum(tail[upper] / (1 - zeros), 1))
        values[lower] = self._frozen.ppf(np.maximum(tail[lower] - zeros, 0) / (1 - zeros))
        return (values - self._centre) / self._deviation

    def inverse(self, values: np.ndarray) -> np.ndarray:
        """The normal scores of these values, from `low` to `high`."""
        if self.law.kind != "normal":
            raw, zeros = values * self._deviation + self._centre, self.law.zeros
            values = _scores(zeros + (1 - zeros) * self._frozen.cdf(raw), (1 - zeros) * self._frozen.sf(raw))
        return np.clip(values, self.low, self.high)


@dataclass(frozen=True)
class Margin:
    """shift + scale g(Z), or if latent g(shift + scale Z), for the law's transform g of a standard normal."""

    law: Spec
    shift: float
    scale: float
    latent: bool

    @cached_property
    def transform(self) -> Steps | Curve:
        return _transform(self.law)

    def values(self, normal: np.ndarray) -> np.ndarray:
        if self.latent:
            return self.transform(self.shift + self.scale * normal)
        return self.shift + self.scale * self.transform(normal)

    def scores(self, values: np.ndarray) -> np.ndarray:
        """The Z that give these values, within the continuous part."""
        assert isinstance(self.transform, Curve)
        inner = values if self.latent else (values - self.shift) / self.scale
        return self._as_z(self.transform.inverse(inner))

    @cached_property
    def continuous(self) -> tuple[float, float] | None:
        """The range of Z in which values are not tied."""
        if isinstance(self.transform, Steps):
            return None
        low, high = self._as_z(np.array([self.transform.low, self.transform.high]))
        return low, high

    @cached_property
    def atoms(self) -> tuple[np.ndarray, np.ndarray]:
        """The values that have a positive probability, in order, and these probabilities."""
        from scipy.special import ndtr

        if isinstance(self.transform, Steps):
            values = self.transform.values
            shares = np.diff(ndtr(self._as_z(self.transform.cuts)), prepend=0, append=1)
        else:
            bounds = np.array([self.transform.low, self.transform.high])
            bounded = np.isfinite(bounds)
            values, shares = self.transform(bounds[bounded]), ndtr(self._as_z(bounds) * [1, -1])[bounded]
        return values if self.latent else self.shift + self.scale * values, shares

    def _as_z(self, scores: np.ndarray) -> np.ndarray:
        return (scores - self.shift) / self.scale if self.latent else scores


def uses_copula(scenario: Scenario) -> bool:
    return scenario.latent or scenario.within > 0


def margin_of(scenario: Scenario, cell: Population, outcome: int) -> Margin:
    """Without a copula, a continuous outcome has this margin only if it is normal or mixes no errors."""
    law, shift = cell.law, cell.shift[outcome % len(cell.shift)]
    if law.kind == "ordinal":
        law = Spec(law.kind, category_shares(law, outcome))
    return Margin(
        law,
        shift,
        math.sqrt(cell.variance * _variances(cell.covariance, scenario.d)[outcome]),
        scenario.latent,
    )


@lru_cache(maxsize=32)
def _variances(covariance: Spec, d: int) -> np.ndarray:
    return np.diag(covariance_matrix(covariance, d)).copy()


@lru_cache(maxsize=1024)
def _transform(law: Spec) -> Steps | Curve:
    if law.kind == "ordinal":
        return Steps(thresholds(law.numbers), np.arange(len(law.numbers)) + 1)
    return _counts(law) if FAMILIES[law.kind].counts else Curve(law)


def _counts(law: Spec) -> Steps:
    frozen = scipy_law(law)
    if frozen.sf(_MOST_COUNTS) > 1e-16:
        raise InputError(f"Counts may reach {_MOST_COUNTS:,}. Lower the mean, or use a continuous family.")
    counts = np.arange(frozen.isf(1e-16) + 2)
    below, above = frozen.cdf(counts), frozen.sf(counts)
    if law.zeros:
        above = above * (1 - law.zeros) / above[0]
        below = 1 - above
    kept = (below >= law.floor) & (np.append(1, above[:-1]) >= law.ceiling)
    return Steps(_scores(below, above)[kept][:-1], counts[kept])


def _scores(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri

    return np.where(below < above, ndtri(below), -ndtri(above))
