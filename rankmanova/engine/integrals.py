"""Estimates of the form ∫ F_u dF_v, where F_u and F_v are weighted sums of the cells' distribution functions.

With two sets of cells as u and v, this is a pair's own P(X < Y) + ½ P(X = Y). With u = 1/a, it is the
contrast v'p of the effects. Either is linear in each cell's distribution: a value x of cell c counts as

    s_c(x) = v_c F_u(x) - u_c F_v(x)
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from rankmanova.core.limits import require_room
from rankmanova.core.sample import Sample
from rankmanova.kernels.arrays import Array

_NUMBERS_AT_ONCE = 2**21


class Sway(NamedTuple):
    """How each cell's values bear on each integral. All are (integrals, a)."""

    counts: Array
    variance: Array  # of s_c among the cell's values, with their number as the divisor
    up: Array  # from their mean to the largest s_c that any value of the outcome would have
    down: Array


class Integrals(NamedTuple):
    """Each belongs to one estimate, which is the sum of its integrals; `estimate` counts up from 0."""

    u: Array  # (integrals, a)
    v: Array
    outcome: Array
    estimate: Array

    @classmethod
    def of_contrasts(cls, rows: Array, n_cells: int) -> Self:
        """For rows with a column per effect."""
        by_outcome = rows.reshape(len(rows), n_cells, -1).transpose(0, 2, 1)
        row, outcome = np.nonzero(by_outcome.any(axis=2))
        return cls(np.full((len(row), n_cells), 1 / n_cells), by_outcome[row, outcome], outcome, row)

    @classmethod
    def of_pairs(cls, first: Array, second: Array, outcomes: Array) -> Self:
        """Each pair on each outcome, which changes fastest."""
        u, v = (np.repeat(side, len(outcomes), axis=0) for side in (first, second))
        return cls(u, v, np.tile(outcomes, len(first)), np.arange(len(u)))

    def total(self, parts: Array) -> Array:
        """From a row for each integral to one for each estimate."""
        return np.add.reduceat(parts, np.flatnonzero(np.diff(self.estimate, prepend=-1)))

    @property
    def leverage(self) -> Array:
        """s_c above all values, less s_c below all."""
        return self.v * self.u.sum(axis=1, keepdims=True) - self.u * self.v.sum(axis=1, keepdims=True)

    def values_and_scores(self, sample: Sample) -> tuple[Array, Array]:
        """The integrals, and each subject's share (N, integrals) in their errors, as in `Sample.scores`."""
        require_room(sample.n_subjects * len(self.u), "The pairs' scores", "Choose a control, or outcomes.")
        values, scores = np.zeros(len(self.u)), np.zeros((sample.n_subjects, len(self.u)))
        sizes = np.diff(sample.groups.starts)
        for part, f_u, f_v, cells in self._pieces(sample):
            for c, (ranks, subjects) in enumerate(cells):
                own = self.v[part, c] * f_u[ranks] - self.u[part, c] * f_v[ranks]
                values[part] += self.v[part, c] * f_u[ranks].mean(axis=0)
                n, m = sizes[sample.groups.of_subject[subjects[0]]], len(np.unique(subjects))
                scale = math.sqrt((n - 1) / n * m / (m - 1)) / len(own)
                np.add.at(scores, (subjects[:, None], part), (own - own.mean(axis=0)) * scale)
        return values, scores

    def sway(self, sample: Sample) -> Sway:
        found = Sway(*np.zeros((4, *self.u.shape)))
        for part, f_u, f_v, cells in self._pieces(sample):
            ends = [np.array([f.min(axis=0), f.max(axis=0)]) for f in (f_u, f_v)]
            for c, (ranks, subjects) in enumerate(cells):
                u, v = self.u[part, c], self.v[part, c]
                own, extremes, mixed = v * f_u[ranks] - u * f_v[ranks], v * ends[0] - u * ends[1], u * v != 0
                anywhere = v[mixed] * f_u[:, mixed] - u[mixed] * f_v[:, mixed]
                extremes[:, mixed] = anywhere.min(axis=0), anywhere.max(axis=0)
                found.counts[part, c], found.variance[part, c] = len(np.unique(subjects)), own.var(axis=0)
                found.up[part, c] = (extremes.max(axis=0) - own.mean(axis=0)).clip(min=0)
                found.down[part, c] = (own.mean(axis=0) - extremes.min(axis=0)).clip(min=0)
        return found

    def _pieces(self, sample: Sample) -> Iterator[tuple[Array, Array, Array, list[tuple[Array, Array]]]]:
        """Some integrals of one outcome, their F_u and F_v by rank, and each cell's ranks and subjects."""
        for j in np.unique(self.outcome):
            ranks, cell, subject = sample.values_of(j)
            top = int(ranks.max())
            if top == 0:  # a constant outcome shows no other value, so allow one below and one above
                ranks, top = ranks + 1, 2
            cells = [(ranks[cell == c], subject[cell == c]) for c in range(sample.n_cells)]
            require_room(3 * len(cells) * top, "The distribution functions", "Round the outcomes.")
            mass = np.column_stack([np.bincount(own, minlength=top + 1) / len(own) for own, _ in cells])
            below, chosen = np.cumsum(mass, axis=0) - mass / 2, np.flatnonzero(self.outcome == j)
            for part in np.array_split(chosen, min(len(chosen), 1 + len(chosen) * top // _NUMBERS_AT_ONCE)):
                yield part, below @ self.u[part].T, below @ self.v[part].T, cells
