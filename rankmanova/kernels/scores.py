"""Estimates of the contrasts, and each subject's share in their error."""

import numpy as np

from rankmanova.kernels.arrays import QUAD, Array, Contrasts, Groups, Ordering, Rows
from rankmanova.kernels.compiler import in_place, kernel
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


@in_place
def fill_scores(
    ordering: Ordering, contrasts: Contrasts, seating: Seating, scores: Array, estimates: Array
) -> None:
    """Add C (p - 1/2) to `estimates` and U C' to `scores`, for the contrasts C and the wild bootstrap's U.

    With G the mean of the cells' distribution functions and M = mean over l of C_l F_l, a value x of
    cell i scores C_i G(x) - M(x), centred within the cell and divided by its number of values.
    A subject's score is the sum over its values.
    """
    _, _, _, _, cell, line, raw, sums = seating
    a, width = len(sums), scores.shape[1]
    for tile in range(len(contrasts.outcomes)):
        j, weights, column = contrasts.outcomes[tile], contrasts.weights[tile], contrasts.columns[tile]
        order, tie_ends, mass, scale = ordering.rows[j], ordering.tie_ends[j], seating.mass[j], seating.scale[j]
        if tile == 0 or j != contrasts.outcomes[tile - 1]:
            for place in range(len(order)):
                cell[place], line[place] = seating.cell[order[place]], seating.line[order[place]]
        g_below = g_above = 0.0
        m_below = m_above = splat(0.0, QUAD)
        for i in range(a):
            store(sums, i * QUAD, m_below)
        # Both loops read their next address a step early, so that it need not wait for this step's stores.
        start, next_cell = np.uint32(0), cell[0]
        for place in range(len(order)):
            i, next_cell = next_cell, cell[place + 1]
            own = load(weights, i * QUAD, QUAD)
            g_above += mass[i]
            m_above += own * mass[i]
            if tie_ends[place] == place + 1:  # the last of its value: score it, and those tied with it
                g, m = 0.5 * (g_below + g_above), 0.5 * (m_below + m_above)
                store(raw, place * QUAD, own * g - m)
                add(sums, i * QUAD, own * g - m)
                for tied in range(start, np.uint32(place)):
                    score = load(weights, cell[tied] * QUAD, QUAD) * g - m
                    store(raw, tied * QUAD, score)
                    add(sums, cell[tied] * QUAD, score)
                g_below, m_below, start = g_above, m_above, tie_ends[place]

        for i in range(a):
            mean = load(sums, i * QUAD, QUAD) * (a * mass[i])
            store(sums, i * QUAD, mean)
            add(estimates, column, 0.5 * mean)  # the cells' mean scores add up to twice the estimate
        next_at = line[0] * width + column
        for place in range(start):
            at, next_at = next_at, line[place + 1] * width + column
            centred = load(raw, place * QUAD, QUAD) - load(sums, cell[place] * QUAD, QUAD)
            add(scores, at, centred * scale[cell[place]])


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
