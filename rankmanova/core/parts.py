"""A hypothesis's rows, rewritten so that each belongs to one outcome wherever that is possible."""

import numpy as np

from rankmanova.core.limits import require_room
from rankmanova.core.links import NEGLIGIBLE, components, links_of, probe
from rankmanova.core.projection import Projection
from rankmanova.kernels.arrays import Array, Parts


def in_parts(projection: Projection, by_effect: bool) -> tuple[Projection, Parts]:
    """The same T = C'C by other rows C, and the part of each.

    With `by_effect`, the rows are those of T itself: each effect against what the hypothesis expects
    of it. Unlike an orthonormal basis, they do not depend on the order of the levels.
    """
    rows, copies = projection.rows, len(projection.outcomes)
    r, a, m = rows.shape
    pieces, ranks = [], []
    for outcomes in components(np.abs(links_of(rows.transpose(0, 2, 1))) > NEGLIGIBLE):
        basis = rows[:, :, outcomes].reshape(r, -1)
        if len(outcomes) < m:
            _, singular_values, basis = np.linalg.svd(basis, full_matrices=False)
            basis = basis[singular_values > 0.5]
        own = _rows_of_t(basis) if by_effect else basis
        piece = np.zeros((len(own), a, m))
        piece[:, :, outcomes] = np.where(np.abs(own) > 1e-15, own, 0.0).reshape(len(own), a, -1)
        pieces.append(piece)
        ranks.append(len(basis))
    of_column = np.repeat(np.arange(copies * len(pieces)), [len(piece) for piece in pieces] * copies)
    parts = Parts(of_column, np.array(ranks * copies))
    return Projection(np.concatenate(pieces), projection.outcomes, projection.n_outcomes), parts


def _rows_of_t(basis: Array) -> Array:
    """Rows that are multiples of one another become one, which keeps C'C."""
    lengths = np.linalg.norm(basis, axis=0)
    columns, lengths = basis.T[lengths > NEGLIGIBLE], lengths[lengths > NEGLIGIBLE]
    directions = columns / lengths[:, None]
    keys = np.abs(directions @ probe(len(basis)))
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1.0) > NEGLIGIBLE)
    require_room(len(firsts) * basis.shape[1], "The hypothesis's contrasts", "Use the statistic 'sum'.")
    merged = np.sqrt(np.add.reduceat(lengths[order] ** 2, firsts))
    return merged[:, None] * directions[order[firsts]] @ basis
