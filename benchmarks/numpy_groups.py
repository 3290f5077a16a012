"""The NumPy baseline carried over to any number of groups: every resample, in BLAS."""

from itertools import combinations

import numpy as np
from numpy_baseline import comparisons, counts


def _pairs(groups: list[np.ndarray]) -> list[tuple[int, int, np.ndarray]]:
    return [(i, k, comparisons(groups[i], groups[k])) for i, k in combinations(range(len(groups)), 2)]


def _pvalue(star: np.ndarray, observed: np.ndarray) -> float:
    return float(np.mean((star**2).sum((1, 2)) >= (observed**2).sum()))


def wild(groups: list[np.ndarray], resamples: int, rng: np.random.Generator) -> float:
    a, d = len(groups), groups[0].shape[1]
    observed, scores = np.zeros((a, d)), [np.zeros((len(group), a, d), np.float32) for group in groups]
    for i, k, c in _pairs(groups):
        w = c.mean((0, 1))
        observed[k] += w - 0.5
        observed[i] -= w - 0.5
        for own, z in ((i, c.mean(1) - w), (k, c.mean(0) - w)):
            scores[own][:, k] += z / len(z)
            scores[own][:, i] -= z / len(z)
    u = np.vstack(scores).reshape(-1, a * d)
    signs = rng.integers(0, 2, (resamples, len(u)), np.int8).astype(np.float32) * 2 - 1
    return _pvalue((signs @ u).reshape(-1, a, d), observed)


def groupwise(groups: list[np.ndarray], resamples: int, rng: np.random.Generator) -> float:
    a, d = len(groups), groups[0].shape[1]
    observed, star = np.zeros((a, d)), np.zeros((resamples, a, d), np.float32)
    shares = [counts(len(group), resamples, rng) / len(group) for group in groups]
    for i, k, c in _pairs(groups):
        w = c.mean((0, 1))
        partial = (shares[i] @ c.reshape(len(c), -1)).reshape(resamples, -1, d)
        error = (shares[k][:, None] @ partial)[:, 0] - w
        observed[k] += w - 0.5
        observed[i] -= w - 0.5
        star[:, k] += error
        star[:, i] -= error
    return _pvalue(star, observed)
