"""Permutes all data sets of a stack in a few rounds, and each only until its decision is certain."""

from collections.abc import Callable

import numpy as np

from rankmanova.kernels.arrays import Array, Jobs
from rankmanova.kernels.quadratic import tie_threshold
from rankmanova.kernels.two_group_permutations import LANES

_JOBS_AT_ONCE = 2**13  # their summaries stay in the cache
_SCORES_KEPT = 2**21


def count_in_rounds(
    evaluate: Callable[[Jobs], Array],
    observed: Array,
    seeds: Array,
    resamples: int,
    most: int,
    settle: Callable[[Array], Array] | None = None,
) -> Array:
    """For each run, the permutations whose score reaches `observed` (scores, runs); or a count above `most`.

    With several scores, `settle` gives the count from them all, (scores, 1 + resamples) with the observed
    first. It must never be below the smallest of their own counts.
    """
    counts, thresholds = np.zeros(len(seeds), np.int64), tie_threshold(observed)
    step = max(1, _SCORES_KEPT // resamples) if settle else max(1, len(seeds))
    for first in range(0, len(seeds), step):
        runs = np.arange(first, min(first + step, len(seeds)))
        done, reaching = np.zeros(len(runs), np.int64), np.zeros((len(observed), len(runs)), np.int64)
        kept = np.empty((len(observed), len(runs), resamples if settle else 0))
        while (wanted := _next_round(done, reaching.min(axis=0), resamples, most)).any():
            own = np.repeat(np.arange(len(runs)), wanted)
            numbers = np.arange(len(own)) + np.repeat(done + wanted - np.cumsum(wanted), wanted)
            pieces = (slice(at, at + _JOBS_AT_ONCE) for at in range(0, len(own), _JOBS_AT_ONCE))
            scores = np.hstack([evaluate(Jobs(seeds, runs[own[piece]], numbers[piece])) for piece in pieces])
            reached = scores >= thresholds[:, runs[own]]
            reaching[:, wanted > 0] += np.add.reduceat(
                reached, (np.cumsum(wanted) - wanted)[wanted > 0], 1, int
            )
            if settle:
                kept[:, own, numbers] = scores
            done += wanted
        counts[runs] = reaching.min(axis=0)
        for k in np.flatnonzero(counts[runs] <= most) if settle else ():
            counts[runs[k]] = settle(np.hstack([observed[:, runs[k], None], kept[:, k]]))  # type: ignore[misc]
    return counts


def _next_round(done: Array, reaching: Array, resamples: int, most: int) -> Array:
    """About as many permutations as should settle each run, if they reach as often as those before."""
    expected = (most + 1 - reaching) * (done + 1) // (reaching + 1)
    wanted = (np.minimum(expected, _SCORES_KEPT // len(done)) // LANES + 1) * LANES
    return np.minimum(wanted, resamples - done) * (reaching <= most)
