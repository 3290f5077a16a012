"""The arrays that kernels pass to one another."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]

BATCH = 64  # resamples drawn at once, one per vector lane
QUAD = 4  # contrasts handled at once, one per vector lane


class Groups(NamedTuple):
    """Subjects are stacked group after group."""

    starts: Array  # (a + 1,) first subject of each group, then N
    of_subject: Array  # (N,)
    weights: Array  # (a,) 1 / (a n_i), a subject's mass in the mean distribution function


class Ordering(NamedTuple):
    """All that the statistics need to know of the values."""

    subjects: Array  # (d, N) from the smallest value to the largest
    tie_ends: Array  # (d, N) the place after the last value equal to this one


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
