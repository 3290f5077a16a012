"""Hypotheses with names: the terms of a design, and the user's own matrices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.core.limits import require_room
from rankmanova.core.projection import Projection
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.design import Design, Labelled, Places
from rankmanova.names import locate


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """H p = 0. H has a column per cell and applies to each of `outcomes`; if that is None, one per effect."""

    matrix: Array
    outcomes: tuple[int, ...] | None

    def projection(self, n_outcomes: int) -> Projection:
        if self.outcomes is None:
            return Projection.from_matrix(self.matrix, self.matrix.shape[1] // n_outcomes, n_outcomes)
        return Projection.across_groups(self.matrix, n_outcomes, self.outcomes)

    def over_effects(self, n_outcomes: int) -> Array:
        """H with a column per effect; the outcome changes fastest in rows and columns."""
        if self.outcomes is None:
            return self.matrix
        size = self.matrix.size * len(self.outcomes) * n_outcomes
        require_room(8 * size, "So many contrasts", "Choose fewer outcomes, or compare with one control.")
        return np.kron(self.matrix, np.array(self.outcomes)[:, None] == np.arange(n_outcomes))


@dataclass(frozen=True, eq=False)
class Term:
    """A row of the table of tests. `factors` is None for a matrix of the user's."""

    name: str
    hypothesis: Hypothesis
    factors: Places | None = None


def intersection(hypotheses: Sequence[Hypothesis], n_outcomes: int) -> Hypothesis:
    """The hypothesis that all of these hold."""
    first = hypotheses[0]
    if all(hypothesis.outcomes == first.outcomes for hypothesis in hypotheses):
        return Hypothesis(np.vstack([hypothesis.matrix for hypothesis in hypotheses]), first.outcomes)
    if all(hypothesis.matrix is first.matrix for hypothesis in hypotheses):
        return Hypothesis(
            first.matrix, tuple(j for hypothesis in hypotheses for j in hypothesis.outcomes or ())
        )
    return Hypothesis(np.vstack([hypothesis.over_effects(n_outcomes) for hypothesis in hypotheses]), None)


def terms_of(design: Design, n_outcomes: int, own: Any) -> tuple[Term, ...]:
    """The design's terms or, if there are any, the user's matrices in their place."""
    every = tuple(range(n_outcomes))
    if own is None:
        return tuple(
            Term(design.name(term), Hypothesis(design.matrix(term), every), term) for term in design.terms
        )
    named = own if isinstance(own, Mapping) else {"hypothesis": own}
    if not named:
        raise InputError("The dict of hypotheses is empty. Give it a matrix, or leave it out.")
    matrices = {str(name): read_matrix(matrix, design, n_outcomes).rows for name, matrix in named.items()}
    return tuple(Term(name, hypothesis_of(rows, design, every)) for name, rows in matrices.items())


def hypothesis_of(rows: Array, design: Design, outcomes: tuple[int, ...]) -> Hypothesis:
    return Hypothesis(rows, outcomes if rows.shape[1] == len(design.cells) else None)


def read_matrix(matrix: Any, design: Design, n_outcomes: int) -> Labelled:
    """A user's weights. A DataFrame names its cells in its columns, and leaves out those of weight 0."""
    a = len(design.cells)
    if isinstance(matrix, pd.Series):
        matrix = matrix.to_frame().T
    try:
        rows = np.atleast_2d(np.asarray(matrix, dtype=float))
    except (TypeError, ValueError):
        raise InputError("A matrix of contrasts must be a rectangular table of numbers.") from None
    labels = [f"row {i + 1}" for i in range(len(rows))]
    if isinstance(matrix, pd.DataFrame) and not isinstance(matrix.columns, pd.RangeIndex):
        labels = list(map(str, matrix.index))
        given = [":".join(map(str, name)) if isinstance(name, tuple) else name for name in matrix.columns]
        cells = [design.label(cell, design.everything) for cell in range(a)]
        rows = np.where(np.isnan(rows), 0, rows) @ np.eye(a)[locate(given, cells, "cell")]
    if rows.ndim != 2 or rows.shape[1] not in (a, a * n_outcomes):
        raise InputError(
            f"The matrix has the shape {rows.shape}. Give it one column per cell ({a}), in the order of the "
            f"table of effects, or one per effect ({a * n_outcomes}), with the outcome changing fastest."
        )
    return Labelled(labels, rows)
