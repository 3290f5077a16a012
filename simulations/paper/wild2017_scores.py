"""The scores of `wild-2017`, which depart from those of `wild` in two ways.

1. Each of the 2a² means in the bootstrap's formula has multipliers of its own, so a subject has 2a rows.
2. Row k, column j of a group's n_i × d placements is centred by the mean of column (j n_i + k) mod d.
"""

import numpy as np

from rankmanova.kernels.arrays import QUAD, Array, Contrasts, Forms, Groups, Ordering
from rankmanova.kernels.compiler import kernel
from rankmanova.kernels.ordering import of_run
from rankmanova.kernels.quadratic import squared_norm
from rankmanova.kernels.scores import observed_scores
from rankmanova.kernels.simd import add, load, store


@kernel
def miscentred_placements(ordering: Ordering, groups: Groups, reference: int) -> Array:
    """F_lj(X_ikj), (d, N), for the reference group l, less the recycled means, over a n_i."""
    (d, n), a = ordering.rows.shape, len(groups.weights)
    placements, means, seen = np.empty((d, n)), np.zeros((a, d)), np.zeros(n + 1, np.int64)
    for j in range(d):
        for place in range(n):
            seen[place + 1] = seen[place] + (groups.of_subject[ordering.rows[j, place]] == reference)
        start, end, half_share = np.int64(0), np.int64(0), 0.5 / seen[n]
        for place in range(n):
            start, end = (end if place == end else start), np.int64(ordering.tie_ends[j, place])
            placements[j, ordering.rows[j, place]] = (seen[start] + seen[end]) * half_share
    for i in range(a):
        first, last = groups.starts[i], groups.starts[i + 1]
        for j in range(d):
            for k in range(first, last):
                means[i, j] += placements[j, k] * a * groups.weights[i]
        recycled = 0
        for j in range(d):
            for k in range(first, last):
                placements[j, k] = (placements[j, k] - means[i, recycled]) * groups.weights[i]
                recycled = recycled + 1 if recycled + 1 < d else 0
    return placements


@kernel
def scores_2017(
    orderings: Ordering, groups: Groups, contrasts: Contrasts, forms: Forms
) -> tuple[Array, Array]:
    """Scores (runs, 2aN, width) and T_N / N (runs,)."""
    (runs, _, n), a, width = orderings.rows.shape, len(groups.weights), contrasts.width
    scores, norms = np.zeros((runs, 2 * a * n, width)), np.empty(runs)
    for run in range(runs):
        ordering, own = of_run(orderings, run), scores[run]
        norms[run] = squared_norm(forms, 0, observed_scores(ordering, groups, None, contrasts)[1], True)
        for reference in range(a):
            placements = miscentred_placements(ordering, groups, reference)
            for tile in range(len(contrasts.outcomes)):
                weights = contrasts.weights[tile]
                for k in range(n):
                    # One row adds it to its own group's effect; a second takes it from the reference's.
                    placement = placements[contrasts.outcomes[tile], k]
                    adding = (2 * reference * n + k) * width + contrasts.columns[tile]
                    taking = adding + n * width
                    gain = load(weights, groups.of_subject[k] * QUAD, QUAD) * placement
                    add(own, adding, gain)
                    store(
                        own,
                        taking,
                        load(own, taking, QUAD) - load(weights, reference * QUAD, QUAD) * placement,
                    )
    return scores, norms
