"""Estimates of the contrasts, and each subject's share in their error."""

import numpy as np

from rankmanova.kernels.compiler import kernel
from rankmanova.kernels.layout import QUAD, Array, Contrasts, Groups, Ordering
from rankmanova.kernels.simd import load, splat, store


@kernel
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
        g_below, m_below = 0.0, splat(0.0, QUAD)
        start = np.uint64(0)
        while start < n:
            end = np.uint64(tie_ends[start])
            g_above, m_above = g_below, m_below
            for place in range(start, end):
                i = groups.of_subject[seats[subjects[place]]]
                g_above += groups.weights[i]
                m_above += load(weights, i * QUAD, QUAD) * groups.weights[i]
            g, m = 0.5 * (g_below + g_above), 0.5 * (m_below + m_above)
            for place in range(start, end):
                seat = seats[subjects[place]]
                at = seat * width + column
                store(
                    scores,
                    at,
                    load(scores, at, QUAD) + load(weights, groups.of_subject[seat] * QUAD, QUAD) * g - m,
                )
            g_below, m_below, start = g_above, m_above, end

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
            store(estimates, column, load(estimates, column, QUAD) + 0.5 * mean)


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
