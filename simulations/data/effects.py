"""The true effects of the packaged generators."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simulations.data.covariances import covariance_root
from simulations.data.families import FAMILIES, centred_errors
from simulations.data.marginals import Margin, margin_of, uses_copula
from simulations.study.scenario import Population, Scenario, Spec, digest

DRAWS = 2_000_000  # of each margin that has no formula
_PANELS = np.linspace(-8, 8, 65)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class Mixture(NamedTuple):
    """The margin shift + Σ weight × error, of independent standardised errors that are not normal."""

    law: Spec
    shift: float
    weights: tuple[float, ...]


class TrueEffects(NamedTuple):
    """`values` is (cells, d). `pairs[l, i, j]` is P(X < Y) + P(X = Y) / 2, for X in cell l and Y in cell i.

    `error` bounds their standard errors where some had to be simulated, and is 0 otherwise. Quadrature errs
    by a millionth at most.
    """

    values: np.ndarray
    pairs: np.ndarray
    error: float


@lru_cache(maxsize=64)
def true_effects(scenario: Scenario) -> TrueEffects | None:
    """Of the complete data, before any value goes missing. None for a user's generator."""
    if not scenario.populations:
        return None
    pairs, simulated = pair_effects(scenario, _simulated), False
    for outcome in range(scenario.d):
        margins = margins_of(scenario, outcome)
        simulated |= any(not _known(one, other) for one in margins for other in margins)
    # The Mann-Whitney estimate has at most the variance 1 / (4 n).
    return TrueEffects(pairs.mean(axis=0), pairs, 0.5 / math.sqrt(DRAWS) if simulated else 0.0)


def pair_effects(
    scenario: Scenario, otherwise: Callable[[Margin | Mixture, Margin | Mixture], float]
) -> np.ndarray:
    """(cells, cells, d), by symmetry, sums or quadrature, and from `otherwise` for pairs that allow none."""
    pairs = np.full((scenario.n_cells, scenario.n_cells, scenario.d), 0.5)
    done: dict[tuple[Margin | Mixture, ...], int] = {}
    for outcome in range(scenario.d):
        margins = margins_of(scenario, outcome)
        if done.setdefault(margins, outcome) < outcome:
            pairs[:, :, outcome] = pairs[:, :, done[margins]]
            continue
        for second, other in enumerate(margins):
            for first, one in enumerate(margins[:second]):
                if not _balanced(one, other):
                    effect = (_exact if _known(one, other) else otherwise)(one, other)
                    pairs[first, second, outcome], pairs[second, first, outcome] = effect, 1 - effect
    return pairs


def margins_of(scenario: Scenario, outcome: int) -> tuple[Margin | Mixture, ...]:
    return tuple(_margin(scenario, cell, outcome) for cell in scenario.populations)


def _margin(scenario: Scenario, cell: Population, outcome: int) -> Margin | Mixture:
    margin = margin_of(scenario, cell, outcome)
    if uses_copula(scenario) or cell.law.kind in ("normal", "ordinal"):
        return margin
    weights = np.sort(math.sqrt(cell.variance) * covariance_root(cell.covariance, scenario.d)[outcome]).round(
        12
    )
    weights = weights[weights != 0]
    return margin if len(weights) == 1 else Mixture(cell.law, margin.shift, tuple(weights))


def _centre(margin: Margin | Mixture) -> float | None:
    """Of a margin that is plainly symmetric."""
    law = margin.law
    if isinstance(margin, Margin) and margin.latent:
        return None
    if law.kind == "ordinal":
        return margin.shift + (len(law.numbers) + 1) / 2 if law.numbers == law.numbers[::-1] else None
    return margin.shift if FAMILIES[law.kind].symmetric else None


def _balanced(one: Margin | Mixture, other: Margin | Mixture) -> bool:
    """Whether the pair's effect is 1/2 by symmetry."""
    return one == other or (_centre(one) is not None and _centre(one) == _centre(other))


def _known(one: Margin | Mixture, other: Margin | Mixture) -> bool:
    return (isinstance(one, Margin) and isinstance(other, Margin)) or _balanced(one, other)


@lru_cache(maxsize=2**16)
def _exact(one: Margin, other: Margin) -> float:
    """Always integrated the same way round, so that the errors cancel where a hypothesis is true."""
    return _integrated(one, other) if repr(one) < repr(other) else 1 - _exact(other, one)


def _integrated(one: Margin, other: Margin) -> float:
    """A sum over the atoms of `other`, and Gauss-Legendre panels over its continuous part."""
    if one.law == other.law == Spec("normal"):
        return math.erfc((one.shift - other.shift) / math.hypot(one.scale, other.scale) / math.sqrt(2)) / 2
    values, shares = other.atoms
    effect = shares @ _mid_distribution(one, values)
    if other.continuous:
        # Panels end wherever the integrand jumps, and are narrow wherever it is steep.
        edges = np.append(_PANELS, other.scores(np.append(one.values(_PANELS), one.atoms[0])))
        edges = np.unique(np.clip(np.clip(edges, *other.continuous), _PANELS[0], _PANELS[-1]))
        halves = np.diff(edges)[:, None] / 2
        normal = edges[:-1, None] + halves * (_NODES + 1)
        weights = halves * _WEIGHTS * np.exp(-(normal**2) / 2) / math.sqrt(2 * math.pi)
        effect += np.sum(weights * _mid_distribution(one, other.values(normal)))
    return float(effect)


def _mid_distribution(margin: Margin, at: np.ndarray) -> np.ndarray:
    """P(X < x) + P(X = x) / 2."""
    from scipy.special import ndtr

    values, shares = margin.atoms
    cumulated = np.append(0, np.cumsum(shares))
    below = (cumulated[np.searchsorted(values, at)] + cumulated[np.searchsorted(values, at, "right")]) / 2
    return below + ndtr(margin.scores(at)) - ndtr(margin.continuous[0]) if margin.continuous else below


@lru_cache(maxsize=4096)
def _simulated(one: Margin | Mixture, other: Margin | Mixture) -> float:
    first, second = _sorted_draws(one), _sorted_draws(other)
    return float(np.searchsorted(first, second).mean() / DRAWS)  # a mixture has no ties


@lru_cache(maxsize=8)
def _sorted_draws(margin: Margin | Mixture) -> np.ndarray:
    rng = np.random.default_rng(int(digest([margin.law.kind, margin.shift, _spread(margin)]), 16))
    if isinstance(margin, Margin):
        return np.sort(margin.values(rng.standard_normal(DRAWS)))
    values = np.full(DRAWS, margin.shift)
    for weight in margin.weights:
        errors, deviation = centred_errors(margin.law, (DRAWS,), rng)
        values += errors * (weight / deviation)
    return np.sort(values)


def _spread(margin: Margin | Mixture) -> list[float]:
    """Rounded, so that every machine derives the same seed."""
    weights = [margin.scale] if isinstance(margin, Margin) else margin.weights
    return [*margin.law.numbers, *(round(weight, 6) for weight in weights)]
