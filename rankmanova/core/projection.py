"""Linear hypotheses H p = 0 about the effects."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.limits import require_room
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE

if TYPE_CHECKING:
    from rankmanova.core.sample import Sample

_NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Projection:
    """Orthonormal rows C that span those of H, so that T = H'(HH')⁺H = C'C.

    `rows` is (r, a, m) and is applied to each line of `outcomes`, (copies, m). A term of a design has
    m = 1 and a copy for each outcome, which spares its Kronecker product with the identity.
    """

    rows: Array
    outcomes: Array
    n_outcomes: int

    @classmethod
    def across_groups(cls, matrix: ArrayLike, n_outcomes: int, outcomes: Sequence[int] | None = None) -> Self:
        """A (q, a) matrix over the groups, applied to every outcome or to those listed."""
        chosen = (
            np.arange(n_outcomes) if outcomes is None else np.unique(np.asarray(outcomes, dtype=np.int64))
        )
        if not len(chosen) or chosen[0] < 0 or chosen[-1] >= n_outcomes:
            raise InputError(f"Choose outcomes from 0 to {n_outcomes - 1}, not {chosen.tolist()}.")
        return cls(_testable(_orthonormal_rows(matrix)[:, :, None]), chosen[:, None], n_outcomes)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, n_cells: int, n_outcomes: int) -> Self:
        """A (q, a d) matrix over all effects; effect (i, j) has the column i d + j."""
        rows = _orthonormal_rows(matrix)
        if rows.shape[1] != n_cells * n_outcomes:
            raise InputError(
                f"The hypothesis matrix has {rows.shape[1]} columns. It needs one per effect: "
                f"{n_cells} groups × {n_outcomes} outcomes = {n_cells * n_outcomes}."
            )
        return cls(_testable(rows.reshape(-1, n_cells, n_outcomes)), np.arange(n_outcomes)[None], n_outcomes)

    @property
    def n_cells(self) -> int:
        return self.rows.shape[1]

    @property
    def rank(self) -> int:
        return len(self.rows) * len(self.outcomes)

    @property
    def is_behrens_fisher(self) -> bool:
        """Whether this says that two groups have equal effects on every outcome."""
        whole = self.rows.shape == (1, 2, 1) and len(self.outcomes) == self.n_outcomes
        return whole and abs(self.rows.sum()) < _NEGLIGIBLE

    def own_cells(self) -> Array:
        """The cells that it involves. A row that is no contrast involves the mean of them all."""
        centred = self.rows - self.rows.mean(axis=1, keepdims=True)
        return np.flatnonzero(np.abs(centred).max(axis=(0, 2)) > _NEGLIGIBLE)

    def on_own_outcomes(self) -> tuple[Array, Self]:
        """The outcomes that it involves, and itself for data that hold only those."""
        involved = self.rows.any(axis=(0, 1))
        used, places = np.unique(self.outcomes[:, involved], return_inverse=True)
        return used, type(self)(self.rows[:, :, involved], places.reshape(len(self.outcomes), -1), len(used))

    def with_cells(self, order: Array) -> Self:
        """For data whose cell k is this one's cell order[k]."""
        return type(self)(self.rows[:, order], self.outcomes, self.n_outcomes)

    def terms(self) -> tuple[Array, Array, Array, Array]:
        """Row, outcome, group and weight of each non-zero entry of C, by row."""
        row, group, place = np.nonzero(self.rows)
        copies = len(self.outcomes)
        return (
            (len(self.rows) * np.arange(copies)[:, None] + row).ravel(),
            self.outcomes[:, place].ravel(),
            np.tile(group, copies),
            np.tile(self.rows[row, group, place], copies),
        )

    def basis(self) -> Array:
        """C as a dense (rank, a d) matrix."""
        effects = self.n_cells * self.n_outcomes
        require_room(self.rank * effects, "The hypothesis matrix", "Use fewer outcomes or cells at a time.")
        row, outcome, group, weight = self.terms()
        basis = np.zeros((self.rank, effects))
        basis[row, group * self.n_outcomes + outcome] = weight
        return basis

    def require_shape(self, n_cells: int, n_outcomes: int) -> None:
        if (self.n_cells, self.n_outcomes) != (n_cells, n_outcomes):
            raise InputError(
                f"The hypothesis is for {self.n_cells} groups and {self.n_outcomes} outcomes, "
                f"but the data have {n_cells} and {n_outcomes}. Give it one column per group."
            )

    def statistic(self, sample: "Sample") -> float:
        """T_N = N p'Tp."""
        self.require_shape(sample.n_cells, sample.n_outcomes)
        norm = float(np.sum(np.einsum("ram,acm->cr", self.rows, sample.effects[:, self.outcomes]) ** 2))
        return sample.n_subjects * norm if norm > ROUNDING_NOISE else 0.0


def factorial_contrasts(levels: Sequence[int], term: Collection[int]) -> Array:
    """T over the cells for a crossed term: centring for its factors, averaging for the others.

    `term` holds positions in `levels`. The last factor changes fastest.
    """
    averaging = [np.full((count, count), 1 / count) for count in levels]
    return reduce(
        np.kron, [np.eye(len(mean)) - mean if f in term else mean for f, mean in enumerate(averaging)]
    )


def _orthonormal_rows(matrix: ArrayLike) -> Array:
    try:
        rows = np.atleast_2d(np.asarray(matrix, dtype=float))
    except (TypeError, ValueError):
        raise InputError("The hypothesis matrix must be a rectangular table of numbers.") from None
    if rows.ndim != 2 or not np.isfinite(rows).all():
        raise InputError("The hypothesis matrix must be two-dimensional, with finite entries.")
    if not rows.any():
        raise InputError(
            "The hypothesis matrix is all zeros, so there is nothing to test. Give it a contrast."
        )
    rows = rows[rows.any(axis=1)]
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)  # a row counts whatever its scale
    _, singular_values, basis = np.linalg.svd(rows, full_matrices=False)
    basis = basis[singular_values > _NEGLIGIBLE * singular_values[0]]
    return np.where(np.abs(basis) > 1e-15, basis, 0.0)


def _testable(rows: Array) -> Array:
    """Each outcome's effects average 1/2 whatever the data. Refuse hypotheses that this alone decides."""
    means = rows.mean(axis=1, keepdims=True)
    if np.abs(means).max() < _NEGLIGIBLE:
        return rows
    free, at_half = (rows - means).reshape(len(rows), -1), rows.sum(axis=(1, 2)) / 2
    directions, singular_values, _ = np.linalg.svd(free, full_matrices=False)
    movable = directions[:, singular_values > _NEGLIGIBLE]
    if not movable.size or np.abs(at_half - movable @ (movable.T @ at_half)).max() > _NEGLIGIBLE:
        raise InputError(
            "The data cannot decide this hypothesis, because each outcome's effects always average 1/2. "
            "Use rows that compare effects, with weights that sum to 0."
        )
    return rows
