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
def order_outcomes(values: Array) -> Ordering:
    """Sort each column of an (N, d) array without NaN; ties keep the order of the subjects."""
    n, d = values.shape
    subjects, tie_ends = np.empty((d, n), np.uint32), np.empty((d, n), np.uint32)
    column, smaller = np.zeros(n + _LANES), np.empty(n + _LANES, np.int64)
    next_place = np.empty(n, np.uint32)
    for j in range(d):
        for k in range(n):
            column[k], next_place[k] = values[k, j], k
        count_smaller(column, n, smaller)
        for k in range(n):
            tie = np.uint64(smaller[k])
            subjects[j, next_place[tie]] = k
            next_place[tie] += 1
        for place in range(n):
            tie_ends[j, place] = next_place[np.uint64(smaller[subjects[j, place]])]
    return Ordering(subjects, tie_ends)
