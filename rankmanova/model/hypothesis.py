"""Hypotheses with names: the terms of a design, and the user's own matrices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rankmanova.core.limits import require_room
from rankmanova.core.projection import Projection
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.design import Design, Places
from rankmanova.model.weights import names_contrasts, read_contrasts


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


def terms_of(design: Design, n_outcomes: int) -> tuple[Term, ...]:
    every = tuple(range(n_outcomes))
    return tuple(
        Term(design.name(term), Hypothesis(design.matrix(term), every), term) for term in design.terms
    )


def own_terms(own: Any, design: Design, outcomes: Sequence[str]) -> tuple[Term, ...]:
    """The user's matrices, which are tested in place of the design's terms."""
    named = own if names_contrasts(own) else {"hypothesis": own}
    if not named:
        raise InputError("The dict of hypotheses is empty. Give it a matrix, or leave it out.")
    matrices = {str(name): read_contrasts(matrix, design, outcomes).rows for name, matrix in named.items()}
    every = tuple(range(len(outcomes)))
    return tuple(Term(name, hypothesis_of(rows, design, every)) for name, rows in matrices.items())


def hypothesis_of(rows: Array, design: Design, outcomes: tuple[int, ...]) -> Hypothesis:
    return Hypothesis(rows, outcomes if rows.shape[1] == len(design.cells) else None)


def doubtful_terms(terms: Sequence[Term], design: Design) -> Iterator[str]:
    """Hypotheses that are probably not the ones meant."""
    for term in terms:
        if term.factors is None:
            rows = term.hypothesis.matrix
            sums = rows.sum(axis=1)
            if (off := np.abs(sums) > 1e-9 * np.abs(rows).max(axis=1)).any():
                yield (
                    f"The weights of {term.name!r} sum to {sums[off][0]:.3g}, not to 0, so equal effects "
                    "do not satisfy it: it can be rejected where nothing differs. Subtract the weights' mean."
                )
        elif len(terms) == 1 and len(term.factors) > 1:
            yield (
                f"{term.name!r} alone tests only the interaction, not whether the cells differ. For the main "
                f"effects too, write {term.name.replace(':', ' * ')!r}. To compare all cells, join the "
                "factors in one column, or use compare_pairs() (--posthoc pairs) on this term."
            )
