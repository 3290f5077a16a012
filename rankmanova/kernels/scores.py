"""Estimates of the contrasts, and each subject's share in their error."""

import numpy as np

from rankmanova.kernels.arrays import QUAD, Array, Contrasts, Groups, Ordering
from rankmanova.kernels.compiler import in_place, kernel
from rankmanova.kernels.simd import add, load, splat, store


@in_place
def fill_scores(
    ordering: Ordering, groups: Groups, contrasts: Contrasts, seats: Array, scores: Array, estimates: Array
) -> None:
    """Fill estimates = C (p - 1/2) and scores = U C', for the contrasts C and the wild bootstrap's U.

    Subject k takes row seats[k] and joins that row's group, so a permutation is just other seats.
    With G the mean of the groups' distribution functions and M = mean over l of C_l F_l, a subject of
    group i with the value x scores C_i G(x) - M(x), centred within its group and divided by n_i.
    """
    n, a, width = len(seats), len(groups.weights), contrasts.width
    scores[:] = 0.0
    for tile in range(len(contrasts.outcomes)):
        subjects = ordering.subjects[contrasts.outcomes[tile]]
        tie_ends = ordering.tie_ends[contrasts.outcomes[tile]]
        weights, column = contrasts.weights[tile], contrasts.columns[tile]
        g_below = g_above = 0.0
        m_below = m_above = splat(0.0, QUAD)
        start = np.uint32(0)
        for place in range(n):
            seat = seats[subjects[place]]
            i = groups.of_subject[seat]
            own = load(weights, i * QUAD, QUAD)
            g_above += groups.weights[i]
            m_above += own * groups.weights[i]
            if tie_ends[place] == place + 1:  # the last of its value: score it, and those tied with it
                g, m = 0.5 * (g_below + g_above), 0.5 * (m_below + m_above)
                add(scores, seat * width + column, own * g - m)
                for tied in range(start, place):
                    seat = seats[subjects[tied]]
                    add(
                        scores,
                        seat * width + column,
                        load(weights, groups.of_subject[seat] * QUAD, QUAD) * g - m,
                    )
                g_below, m_below, start = g_above, m_above, tie_ends[place]

    estimates[:] = 0.0
    for i in range(a):
        first, last = groups.starts[i], groups.starts[i + 1]
        share = 1.0 / (last - first)
        for column in range(0, width, QUAD):
            mean = splat(0.0, QUAD)
            for k in range(first, last):
                mean += load(scores, k * width + column, QUAD)
            mean *= share
            for k in range(first, last):
                store(scores, k * width + column, (load(scores, k * width + column, QUAD) - mean) * share)
            # The groups' mean scores add up to twice the estimate.
            add(estimates, column, 0.5 * mean)


@kernel
def observed_scores(ordering: Ordering, groups: Groups, contrasts: Contrasts) -> tuple[Array, Array]:
    """Scores (N, width) and estimates (width,) with everyone in their own group."""
    n = len(groups.of_subject)
    scores, estimates = np.empty((n, contrasts.width)), np.empty(contrasts.width)
    seats = np.empty(n, np.uint32)
    for k in range(n):
        seats[k] = k
    fill_scores(ordering, groups, contrasts, seats, scores, estimates)
    return scores, estimates
