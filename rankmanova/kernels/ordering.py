"""Sorting the small data sets of a study, where N² branch-free comparisons beat a sort."""

import numpy as np

from rankmanova.kernels.arrays import Array, Ordering
from rankmanova.kernels.compiler import in_place, kernel
from rankmanova.kernels.simd import load, splat, store, where_below

_LANES = 16


@in_place
def count_smaller(column: Array, n: int, smaller: Array) -> None:
    """How many of the first n values lie below each. Both arrays are padded to whole vectors."""
    for first in range(0, n, _LANES):
        values = load(column, first, _LANES)
        count = splat(np.int64(0), _LANES)
        for k in range(n):
            count = where_below(splat(column[k], _LANES), values, count + 1, count)
        store(smaller, first, count)


@kernel
def order_runs(values: Array) -> Ordering:
    """Sort each column of each data set (runs, R, d). Ties keep the order of the rows, and NaN is a gap."""
    runs, n, d = values.shape
    rows, tie_ends = np.empty((runs, d, n), np.uint32), np.empty((runs, d, n), np.uint32)
    column, smaller = np.zeros(n + _LANES), np.empty(n + _LANES, np.int64)
    next_place = np.empty(n, np.uint32)
    for run in range(runs):
        for j in range(d):
            observed = 0
            for k in range(n):
                column[k], next_place[k] = values[run, k, j], k
                observed += column[k] == column[k]
            count_smaller(column, n, smaller)
            for k in range(n):
                tie = np.uint64(smaller[k] if column[k] == column[k] else observed)
                rows[run, j, next_place[tie]] = k
                next_place[tie] += 1
            for place in range(observed):
                tie_ends[run, j, place] = next_place[np.uint64(smaller[rows[run, j, place]])]
            for place in range(observed, n):
                tie_ends[run, j, place] = 0
    return Ordering(rows, tie_ends)


@kernel
def of_run(orderings: Ordering, run: int) -> Ordering:
    return Ordering(orderings.rows[run], orderings.tie_ends[run])
