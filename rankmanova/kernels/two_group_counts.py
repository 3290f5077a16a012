"""A fast path for the group-wise bootstrap of two small groups, in 16-bit integers."""

import numpy as np

from rankmanova.kernels.arrays import BATCH, Array, Ordering
from rankmanova.kernels.compiler import in_place, kernel
from rankmanova.kernels.simd import astype, load, splat, store

LARGEST_PAIR_COUNT = 2**15 - 1  # twice the Mann-Whitney count must fit in 16 bits


@kernel
def split_ordering(ordering: Ordering, n_first: int) -> tuple[Array, Array]:
    """The first group in ascending order, (d, n_1), and for each subject of the second group
    how many of the first lie below it and how many not above it, (d, n_2, 2)."""
    d, n = ordering.rows.shape
    # Every subject is written to both arrays, one of them to a spare place: no branch to mispredict.
    ascending, bounds = np.empty((d, n_first + 1), np.uint32), np.empty((d, n - n_first + 1, 2), np.uint32)
    seen = np.zeros(n + 1, np.uint32)
    for j in range(d):
        for place in range(n):
            subject = ordering.rows[j, place]
            ascending[j, seen[place]] = subject
            seen[place + 1] = seen[place] + (subject < n_first)
        start = end = np.int64(0)
        for place in range(n):
            start, end = (end if place == end else start), np.int64(ordering.tie_ends[j, place])
            row = max(ordering.rows[j, place] + 1 - n_first, 0)
            bounds[j, row, 0], bounds[j, row, 1] = seen[start], seen[end]
    return ascending, bounds


@in_place
def fill_two_effects(
    ascending: Array, bounds: Array, counts: Array, cumulated: Array, effects: Array
) -> None:
    """As `groupwise.fill_effects`. `cumulated` is scratch of at least (n_1 + 1, BATCH) uint16."""
    n_first, n_second = ascending.shape[1] - 1, bounds.shape[1] - 1
    for j in range(len(ascending)):
        running = twice_wins = splat(np.uint16(0), BATCH)
        store(cumulated, 0, running)
        for place in range(n_first):
            running += astype(load(counts, ascending[j, place] * BATCH, BATCH), np.uint16)
            store(cumulated, (place + 1) * BATCH, running)
        for k in range(n_second):
            below = load(cumulated, bounds[j, k + 1, 0] * BATCH, BATCH)
            not_above = load(cumulated, bounds[j, k + 1, 1] * BATCH, BATCH)
            twice_wins += astype(load(counts, (n_first + k) * BATCH, BATCH), np.uint16) * (below + not_above)
        second = (astype(astype(twice_wins, np.int32), np.float64) - n_first * n_second) * (
            0.25 / (n_first * n_second)
        )
        store(effects, 2 * j * BATCH, 0.0 - second)
        store(effects, (2 * j + 1) * BATCH, second)
