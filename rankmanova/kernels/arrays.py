"""The arrays that kernels pass to one another."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

BATCH = 64  # resamples drawn at once, one per vector lane
QUAD = 4  # contrasts handled at once, one per vector lane
ONE = np.uint64(1)  # keeps an index unsigned, which spares the check for a negative one
WIDE = 8  # the lanes of a cross product; its matrices are padded to a multiple


def padded(count: int, lanes: int = WIDE) -> int:
    return count + -count % lanes


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """They start on a cache line, so that no vector straddles two. `simd.aligned` is for kernels."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spare = np.zeros(size + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


class Groups(NamedTuple):
    """Subjects are stacked group after group."""

    starts: Array  # (a + 1,) first subject of each group, then N
    of_subject: Array  # (N,)
    weights: Array  # (a,) 1 / (a n_i), a subject's mass in the mean distribution function


class Rows(NamedTuple):
    """Whose values each row holds, and when. Kernels get None where each subject is one complete row."""

    subject: Array  # (R,)
    occasion: Array  # (R,)
    cells: Array  # (groups, occasions) the cell of each combination


class Ordering(NamedTuple):
    """All that the statistics need to know of the values. A study's arrays have a first axis of runs."""

    rows: Array  # (d, R) from the smallest value to the largest, then the gaps
    tie_ends: Array  # (d, R) the place after the last value equal to this one; 0 for a gap


class Contrasts(NamedTuple):
    """The linear functions of the effects that get resampled, as the non-zero tiles of their matrix."""

    width: int  # their number, padded with zeros to a multiple of QUAD
    outcomes: Array  # (tiles,)
    columns: Array  # (tiles,) the first of the QUAD contrasts in the tile
    weights: Array  # (tiles, a, QUAD)


class Forms(NamedTuple):
    """Hypotheses, each a set of orthonormal rows; a row is a sparse combination of the contrasts."""

    first_rows: Array  # (hypotheses + 1,)
    first_terms: Array  # (rows + 1,)
    columns: Array  # (terms,)
    weights: Array  # (terms,)
    offsets: Array  # (rows,) the row's value where every effect is 1/2


class Parts(NamedTuple):
    """The contrasts of one hypothesis by outcome. Outcomes that a contrast mixes are one part."""

    of_column: Array  # (contrasts,)
    ranks: Array  # (parts,)


class Moves(NamedTuple):
    """What a permutation shuffles. Items are the N subjects and then, if they move, each one's occasions."""

    members: Array  # the items that move, block after block
    bounds: Array  # (3, members padded to 16): step k draws below bounds[0, k], and adds bounds[2, k]
    n_items: int
    item_of_row: Array  # (R,) or, if no occasion moves, empty
    offset_of_row: Array  # a row goes to the occasion turns[its offset + its item's seat]
    turns: Array


class Jobs(NamedTuple):
    """Permutations to evaluate, run after run. The number -1 stands for the data as observed."""

    seeds: Array  # (all runs,)
    runs: Array  # (jobs,)
    numbers: Array  # (jobs,)
