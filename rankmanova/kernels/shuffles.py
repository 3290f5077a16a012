"""The prepivoted permutation test."""

import numpy as np

from rankmanova.kernels.arrays import Array, Contrasts, Forms, Groups, Ordering
from rankmanova.kernels.compiler import in_place, kernel
from rankmanova.kernels.covariance import estimated_laws
from rankmanova.kernels.prepivot import prepivot
from rankmanova.kernels.quadratic import squared_norm
from rankmanova.kernels.scores import fill_scores
from rankmanova.kernels.simd import astype, load, store
from rankmanova.kernels.streams import next_integers, open_stream


@kernel
def shuffle_bounds(n: int) -> Array:
    """Step k of a shuffle draws below k + 1. Row 0 holds these bounds, row 1 their 2³² mod bound."""
    bounds = np.empty((2, (n + 15) // 16 * 16), np.uint32)
    for k in range(bounds.shape[1]):
        bounds[0, k], bounds[1, k] = k + 1, 2**32 % (k + 1)
    return bounds


@in_place
def draw_seats(bounds: Array, seed: np.uint64, number: int, partners: Array, seats: Array) -> None:
    """A uniform permutation, by Fisher and Yates. `partners` is scratch as long as the bounds."""
    stream = open_stream(seed, number)
    for k in range(0, len(partners), 16):
        bound = astype(load(bounds, k, 16), np.uint64)
        drawn, stream = next_integers(stream, bound, load(bounds, len(partners) + k, 16))
        store(partners, k, drawn)
    for k in range(len(seats)):
        seats[k] = seats[partners[k]]
        seats[partners[k]] = k


@kernel
def permutation_batch(
    ordering: Ordering,
    groups: Groups,
    contrasts: Contrasts,
    forms: Forms,
    bounds: Array,
    seed: np.uint64,
    first: int,
    count: int,
) -> Array:
    """The prepivoted statistic of each hypothesis under permutations first, ..., first + count - 1."""
    n, hypotheses = len(groups.of_subject), len(forms.first_rows) - 1
    scores, estimates = np.empty((n, contrasts.width)), np.empty(contrasts.width)
    partners, seats = np.empty(bounds.shape[1], np.uint32), np.empty(n, np.uint32)
    statistics = np.empty((hypotheses, count))
    for b in range(count):
        draw_seats(bounds, seed, first + b, partners, seats)
        fill_scores(ordering, groups, contrasts, seats, scores, estimates)
        for h, law in enumerate(estimated_laws(scores, groups, forms)):
            statistics[h, b] = prepivot(squared_norm(forms, h, estimates, False), law)
    return statistics
