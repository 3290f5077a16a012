"""Ordinal outcomes as a cut normal vector, with the latent correlations that give the wanted ones."""

import itertools
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from rankmanova.errors import InputError
from simulations.study.scenario import Spec

Shares = tuple[float, ...]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def category_shares(law: Spec, outcome: int) -> Shares:
    """The law's own probabilities, or else uniform on 2, 3, ... categories for outcomes 0, 1, ..."""
    return law.numbers or (1 / (outcome + 2),) * (outcome + 2)


@lru_cache(maxsize=1024)
def thresholds(shares: Shares) -> np.ndarray:
    return np.array([NormalDist().inv_cdf(share) for share in itertools.accumulate(shares[:-1])])


def latent_correlations(law: Spec, target: np.ndarray) -> np.ndarray:
    """The correlations of the normal vector whose categories have the Pearson correlations `target`."""
    latent = np.eye(len(target))
    for r, s in itertools.combinations(range(len(target)), 2):
        pair = category_shares(law, r), category_shares(law, s)
        low, high = _reach(*pair)
        if not low < target[r, s] < high:
            raise InputError(
                f"Ordinal outcomes {r + 1} and {s + 1} cannot have the correlation {target[r, s]:.4g}: "
                f"their categories allow {low:.3f} to {high:.3f}. Choose a covariance within that range, "
                "or add latent: true to make it that of the latent variables."
            )
        latent[r, s] = latent[s, r] = _solve(*pair, float(target[r, s]))
    return latent


def _spread(shares: Shares) -> float:
    categories = np.arange(len(shares))
    return float(np.sqrt(np.dot(shares, (categories - np.dot(shares, categories)) ** 2)))


@lru_cache(maxsize=1024)
def _reach(one: Shares, other: Shares) -> tuple[float, float]:
    """The Fréchet bounds, which latent correlations of -1 and 1 attain."""
    u, v = np.cumsum(one[:-1])[:, None], np.cumsum(other[:-1])
    scale = _spread(one) * _spread(other)
    return np.sum(np.maximum(u + v - 1, 0) - u * v) / scale, np.sum(np.minimum(u, v) - u * v) / scale


@lru_cache(maxsize=4096)
def _solve(one: Shares, other: Shares, target: float) -> float:
    """Bisect on the angle whose sine is the latent correlation.

    The covariance of two cut normals is the sum, over all pairs of thresholds, of the bivariate normal
    density integrated over the correlation from 0 (Plackett's identity).
    """
    if target == 0:
        return 0.0
    a, b = thresholds(one)[:, None, None], thresholds(other)[:, None]
    squares, products = (a * a + b * b) / 2, a * b
    wanted = target * _spread(one) * _spread(other)
    low, high = -np.pi / 2, np.pi / 2
    for _ in range(30):
        angle = (low + high) / 2
        angles = angle * (_NODES + 1) / 2
        density = np.exp((products * np.sin(angles) - squares) / np.cos(angles) ** 2) / (2 * np.pi)
        low, high = (angle, high) if np.sum(density @ _WEIGHTS) * angle / 2 < wanted else (low, angle)
    return float(np.sin((low + high) / 2))
