"""A fast path for the permutation test of p_1 = p_2: eight permutations at once, one per vector lane.

It draws the permutations of `permutation.permutation_batch`, and gives the same statistics.
"""

import numpy as np

from rankmanova.kernels.arrays import Array, Ordering
from rankmanova.kernels.compiler import in_place, kernel
from rankmanova.kernels.prepivot import Law, prepivot, share_errors
from rankmanova.kernels.shuffles import draw_seats
from rankmanova.kernels.simd import aligned, load, splat, store, where_below

LANES = 8


def lanes_pay(n: int, d: int) -> bool:
    """The placements of all lanes must stay in the cache, and Σ must be the smaller Gram matrix."""
    return d <= n and n * d <= 2**13


@in_place
def fill_placements(ordering: Ordering, second: Array, n_first: int, scores: Array, estimates: Array) -> None:
    """Scores (d, N, LANES) whose products sum to the covariance of the estimates w - 1/2, (d, LANES).

    `second` (N, LANES) is 1 for the subjects that a permutation puts in the second group, else 0.
    """
    d, n = ordering.subjects.shape
    n_second = n - n_first
    unit = 0.5 / (n_first * n_second)
    for j in range(d):
        subjects, tie_ends, own = ordering.subjects[j], ordering.tie_ends[j], scores[j]
        below = above = twice_wins = splat(0.0, LANES)  # counts of the second group
        start = np.uint32(0)
        for place in range(n):
            above += load(second, subjects[place] * LANES, LANES)
            if tie_ends[place] == place + 1:
                seconds = below + above
                firsts = (start + place + 1) - seconds
                twice_wins += (above - below) * firsts
                for tied in range(start, place + 1):
                    at = subjects[tied] * LANES
                    store(
                        own, at, where_below(load(second, at, LANES), 0.5, 2.0 * n_second - seconds, firsts)
                    )
                below, start = above, tie_ends[place]
        store(estimates, j * LANES, (twice_wins - n_first * n_second) * unit)
        first_mean, second_mean = twice_wins * (1 / n_first), twice_wins * (1 / n_second)
        first_unit = unit * np.sqrt(n_first / (n_first - 1))
        second_unit = splat(unit * np.sqrt(n_second / (n_second - 1)), LANES)
        for at in range(0, n * LANES, LANES):
            group = load(second, at, LANES)
            centred = load(own, at, LANES) - where_below(group, 0.5, first_mean, second_mean)
            store(own, at, centred * where_below(group, 0.5, first_unit, second_unit))


@in_place
def fill_products(x: Array, y: Array, products: Array) -> None:
    """x y' in each lane, where that is symmetric. Both are (rows, length, LANES), with the rows even."""
    rows, stride = len(x), x.shape[1] * LANES
    for r in range(0, rows, 2):
        for c in range(r, rows, 2):
            s00 = s01 = s10 = s11 = splat(0.0, LANES)
            for at in range(0, stride, LANES):
                r0, r1 = load(x, r * stride + at, LANES), load(x, (r + 1) * stride + at, LANES)
                c0, c1 = load(y, c * stride + at, LANES), load(y, (c + 1) * stride + at, LANES)
                s00, s01, s10, s11 = s00 + r0 * c0, s01 + r0 * c1, s10 + r1 * c0, s11 + r1 * c1
            for row, column, value in ((r, c, s00), (r, c + 1, s01), (r + 1, c, s10), (r + 1, c + 1, s11)):
                store(products, (row * rows + column) * LANES, value)
                store(products, (column * rows + row) * LANES, value)


@in_place
def fill_sums(estimates: Array, covariance: Array, square: Array, share: Array, sums: Array) -> None:
    """The squared norm; the traces of Σ, Σ² and Σ³; and those of S and S² for each group's share S."""
    rows = len(covariance)
    norm = trace1 = trace2 = trace3 = second1 = second2 = first2 = splat(0.0, LANES)
    for j in range(rows):
        diagonal = j * (rows + 1) * LANES
        norm += load(estimates, j * LANES, LANES) * load(estimates, j * LANES, LANES)
        trace1 += load(covariance, diagonal, LANES)
        trace2 += load(square, diagonal, LANES)
        second1 += load(share, diagonal, LANES)
    for at in range(0, square.size, LANES):
        both, second = load(covariance, at, LANES), load(share, at, LANES)
        trace3 += both * load(square, at, LANES)
        first2 += (both - second) * (both - second)
        second2 += second * second
    for row, value in enumerate((norm, trace1, trace2, trace3, trace1 - second1, first2, second1, second2)):
        store(sums, row * LANES, value)


@kernel
def two_group_batch(
    ordering: Ordering, n_first: int, bounds: Array, seed: np.uint64, first: int, count: int
) -> Array:
    """The prepivoted statistics of `count` permutations, and of the next few if that fills the lanes."""
    d, n = ordering.subjects.shape
    rows = d + d % 2
    partners, seats = np.empty(bounds.shape[1], np.uint32), np.empty(n, np.uint32)
    second, estimates, sums = aligned((n, LANES)), aligned((rows, LANES)), aligned((8, LANES))
    scores, second_scores = aligned((rows, n, LANES)), aligned((rows, n, LANES))
    shape = (rows, rows, LANES)
    covariance, square, second_share = aligned(shape), aligned(shape), aligned(shape)
    statistics = np.empty((count + LANES - 1) // LANES * LANES)
    for done in range(0, count, LANES):
        for lane in range(LANES):
            draw_seats(bounds, seed, first + done + lane, partners, seats)
            for k in range(n):
                second[k, lane] = seats[k] >= n_first
        fill_placements(ordering, second, n_first, scores, estimates)
        for row in range(0, scores.size, second.size):
            for at in range(0, second.size, LANES):
                store(second_scores, row + at, load(scores, row + at, LANES) * load(second, at, LANES))
        fill_products(scores, scores, covariance)
        fill_products(scores, second_scores, second_share)
        fill_products(covariance, covariance, square)
        fill_sums(estimates, covariance, square, second_share, sums)
        for lane in range(LANES):
            bias1, noise1 = share_errors(sums[4, lane], sums[5, lane], n_first)
            bias2, noise2 = share_errors(sums[6, lane], sums[7, lane], n - n_first)
            law = Law(sums[1, lane], sums[2, lane], sums[3, lane], bias1 + bias2, noise1 + noise2)
            statistics[done + lane] = prepivot(sums[0, lane], law)
    return statistics
