"""Lays hypotheses out for the kernels, so that one set of resamples serves them all."""

from collections.abc import Sequence

import numpy as np

from rankmanova.core.limits import require_room
from rankmanova.core.projection import Projection
from rankmanova.kernels.arrays import QUAD, Array, Contrasts, Forms


def pack(projections: Sequence[Projection]) -> tuple[Contrasts, Forms]:
    """Resample the hypotheses' own rows or, if they are fewer, the effects that the rows combine.

    A single hypothesis always gets its own rows, in their order; kernels rely on that.
    """
    a = projections[0].n_cells
    entries = sum(int(np.count_nonzero(each.rows)) * len(each.outcomes) for each in projections)
    require_room(
        8 * entries, "The hypotheses", "Test fewer of them, or use fewer outcomes or cells at a time."
    )
    first_rows = np.cumsum([0, *(each.rank for each in projections)])
    n_rows, parts = int(first_rows[-1]), [each.terms() for each in projections]
    row, outcome, group, weight = map(np.concatenate, zip(*parts, strict=True))
    row += np.repeat(first_rows[:-1], [len(part[0]) for part in parts])
    first_terms = np.searchsorted(row, np.arange(n_rows + 1))
    offsets = np.bincount(row, weight) / 2
    offsets[np.abs(offsets) < 1e-12] = 0.0

    used, place = np.unique(outcome, return_inverse=True)
    if n_rows > a * len(used):
        return every_effect(a, used), Forms(first_rows, first_terms, place * a + group, weight, offsets)
    column = np.arange(n_rows)
    if len(projections) > 1:  # rows on one outcome side by side, to fill the tiles
        column[np.argsort(outcome[first_terms[:-1]], kind="stable")] = np.arange(n_rows)
    forms = Forms(first_rows, np.arange(n_rows + 1), column, np.ones(n_rows), offsets)
    return _tiled(a, column[row], outcome, group, weight), forms


def every_effect(n_cells: int, outcomes: Array) -> Contrasts:
    """The effects themselves, outcome after outcome."""
    column = np.arange(n_cells * len(outcomes))
    return _tiled(n_cells, column, outcomes[column // n_cells], column % n_cells, np.ones(len(column)))


def _tiled(n_cells: int, column: Array, outcome: Array, group: Array, weight: Array) -> Contrasts:
    quads = int(column.max()) // QUAD + 1
    tiles, tile = np.unique(outcome * quads + column // QUAD, return_inverse=True)
    weights = np.zeros((len(tiles), n_cells, QUAD))
    weights[tile, group, column % QUAD] = weight
    return Contrasts(quads * QUAD, tiles // quads, tiles % quads * QUAD, weights)
