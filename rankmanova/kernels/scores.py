"""Estimates of the contrasts, and each subject's share in their error."""

from typing import Any

import numpy as np

from rankmanova.kernels.arrays import ONE, QUAD, Array, Contrasts, Groups, Ordering, Rows
from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.gram import clear
from rankmanova.kernels.seating import (
    Seating,
    empty_seating,
    seat_rows,
    seat_subjects,
    tallies_of,
    weigh_cells,
    weigh_groups,
)
from rankmanova.kernels.simd import add, load, splat, store

_QUAD = np.uint64(QUAD)


@inlined
def half_steps(tied: Array, cell: Array, mass: Array, weights: Array, lanes: int) -> tuple[float, Any]:
    """Half of what the rows of one value add to G and to M."""
    g, m = 0.0, splat(0.0, lanes)
    for k in range(len(tied)):
        i = cell[tied[k]]
        g, m = g + mass[i], m + load(weights, i * lanes, lanes) * mass[i]
    return 0.5 * g, 0.5 * m


@in_place
def fill_scores(
    ordering: Ordering, contrasts: Contrasts, seating: Seating, scores: Array, estimates: Array
) -> None:
    """Add C (p - 1/2) to `estimates` and U C' to `scores`, for the contrasts C and the wild bootstrap's U.

    With G the mean of the cells' distribution functions and M = mean over l of C_l F_l, a value x of
    cell i scores C_i G(x) - M(x), centred within the cell and divided by its number of values.
    A subject's score is the sum over its values.
    """
    cell, line, _, _, raw, sums = seating
    a, width = len(sums), scores.shape[1]
    for tile in range(len(contrasts.outcomes)):
        j, weights, column = contrasts.outcomes[tile], contrasts.weights[tile], contrasts.columns[tile]
        order, tie_ends, mass, scale = (
            ordering.rows[j],
            ordering.tie_ends[j],
            seating.mass[j],
            seating.scale[j],
        )
        clear(sums)
        g, m, place = 0.0, splat(0.0, QUAD), np.uint64(0)  # G and M just below the value at this place
        while place < len(order) and tie_ends[place]:
            if tie_ends[place] == place + ONE:  # without ties, the value's own half steps cancel
                i = cell[order[place]]
                own = load(weights, i * QUAD, QUAD)
                store(raw, place * _QUAD, own * g - m)
                add(sums, i * QUAD, own * g - m)
                g, m, place = g + mass[i], m + own * mass[i], place + ONE
                continue
            end = np.uint64(tie_ends[place])
            g_half, m_half = half_steps(order[place:end], cell, mass, weights, QUAD)
            for tied in range(place, end):
                i = cell[order[tied]]
                score = load(weights, i * QUAD, QUAD) * (g + g_half) - (m + m_half)
                store(raw, tied * _QUAD, score)
                add(sums, i * QUAD, score)
            g, m, place = g + 2 * g_half, m + 2 * m_half, end

        for i in range(a):
            mean = load(sums, i * QUAD, QUAD) * (a * mass[i])
            store(sums, i * QUAD, mean)
            add(estimates, column, 0.5 * mean)  # the cells' mean scores add up to twice the estimate
        for k in range(place):
            i = cell[order[k]]
            centred = load(raw, k * _QUAD, QUAD) - load(sums, i * QUAD, QUAD)
            add(scores, line[order[k]] * width + column, centred * scale[i])


@kernel
def observed_scores(
    ordering: Ordering, groups: Groups, rows: Rows | None, contrasts: Contrasts
) -> tuple[Array, Array]:
    """Scores (N, width) and estimates (width,) with every row in its own cell."""
    (d, n_rows), n = ordering.rows.shape, len(groups.of_subject)
    scores, estimates = np.zeros((n, contrasts.width)), np.zeros(contrasts.width)
    seating, seats = empty_seating(d, n_rows, contrasts.weights.shape[1]), np.empty(n, np.uint32)
    for k in range(n):
        seats[k] = k
    if rows is None:
        seat_subjects(groups, seats, 0, seating)
        weigh_groups(groups, False, seating)
    else:
        seat_rows(groups, rows, seats, rows.occasion, 0, seating)
        weigh_cells(groups, rows, tallies_of(ordering, rows), False, seating)
    fill_scores(ordering, contrasts, seating, scores, estimates)
    return scores, estimates
