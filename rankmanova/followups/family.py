"""Families of hypotheses, and every intersection that closed testing needs of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, product
from typing import Any

import numpy as np

from rankmanova.core.limits import require_at_most
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.design import Design, Places
from rankmanova.model.hypothesis import Hypothesis
from rankmanova.names import locate

MAX_PAIRS = 20_000


@dataclass(frozen=True, eq=False)
class Family:
    """Labelled hypotheses.

    `cliques` is for all pairs: the number of levels in each stratum, whose pairs follow one another in the
    order of `itertools.combinations`. Equality is transitive, so their distinct intersections are the
    partitions of the levels. Without it, every subset of the hypotheses is an intersection of its own.
    """

    labels: list[dict[str, str]]
    hypotheses: list[Hypothesis]
    cliques: tuple[int, ...] = ()

    def closure_size(self) -> int:
        return math.prod(map(_bell, self._cliques)) - 1

    def closure(self) -> Iterator[list[int]]:
        """Each distinct intersection, as all the hypotheses that it implies."""
        choices, first = [], 0
        for levels in self._cliques:
            pairs = list(enumerate(combinations(range(levels), 2), start=first))
            choices.append(
                [[h for h, (i, k) in pairs if block[i] == block[k]] for block in _partitions(levels)]
            )
            first += len(pairs)
        return filter(None, ([h for part in parts for h in part] for parts in product(*choices)))

    def on_outcome(self, place: int, name: str) -> "Family":
        return replace(
            self,
            labels=[label | {"outcome": name} for label in self.labels],
            hypotheses=[Hypothesis(hypothesis.matrix, (place,)) for hypothesis in self.hypotheses],
        )

    @property
    def _cliques(self) -> tuple[int, ...]:
        return self.cliques or (2,) * len(
            self.hypotheses
        )  # a hypothesis on its own is like one pair: in or out


def by_outcome(
    labels: Sequence[dict[str, str]], hypotheses: Sequence[Hypothesis], names: Sequence[str]
) -> Family:
    """Each of these hypotheses on each of its outcomes alone."""
    if any(hypothesis.outcomes is None for hypothesis in hypotheses):
        raise InputError(
            "A matrix with one column per effect cannot be split by outcome. Give one column per cell."
        )
    split = [
        (label, hypothesis, j)
        for label, hypothesis in zip(labels, hypotheses, strict=True)
        for j in hypothesis.outcomes or ()
    ]
    return Family(
        [label | {"outcome": names[j]} for label, _, j in split],
        [Hypothesis(hypothesis.matrix, (j,)) for _, hypothesis, j in split],
    )


def simple_effects(design: Design, term: Places, within: Places, outcomes: tuple[int, ...]) -> Family:
    """The term within each level of other factors."""
    compared, fixed = design.split(term, within)
    strata = [cells for cells in design.strata(compared, fixed) if len(cells) > 1]
    matrices = [design.centred(cells, compared, fixed) for cells in strata]
    testable = [(cells, matrix) for cells, matrix in zip(strata, matrices, strict=True) if matrix.any()]
    return Family(
        [{"within": design.describe(cells[0], fixed)} for cells, _ in testable],
        [Hypothesis(matrix, outcomes) for _, matrix in testable],
    )


def pairs(design: Design, term: Places, within: Places, control: Any, outcomes: tuple[int, ...]) -> Family:
    """Differences of the term's levels: all of them, or each level minus the control."""
    compared, fixed = design.split(term, within)
    strata = [cells for cells in design.strata(compared, fixed) if len(cells) > 1]
    if control is None:
        count = sum(math.comb(len(cells), 2) for cells in strata)
        require_at_most(count, MAX_PAIRS, "pairs", "Compare with one level (--control), or merge levels.")
    labels, hypotheses = [], []
    for cells in strata:
        names, means = [design.label(cell, compared) for cell in cells], design.means(cells, compared + fixed)
        where = {"within": design.describe(cells[0], fixed)} if fixed else {}
        for first, second in _chosen_pairs(names, control):
            labels.append(where | {"pair": f"{names[second]} - {names[first]}"})
            hypotheses.append(Hypothesis(means[[second]] - means[[first]], outcomes))
    return Family(labels, hypotheses, tuple(map(len, strata)) if control is None else ())


def all_equal(design: Design, term: Places, within: Places) -> Array:
    """The intersection of all pairs, with one row a level."""
    compared, fixed = design.split(term, within)
    means = [design.means(cells, compared + fixed) for cells in design.strata(compared, fixed)]
    return np.vstack([rows[1:] - rows[0] for rows in means])


def _chosen_pairs(names: list[str], control: Any) -> list[tuple[int, int]]:
    if control is None:
        return list(combinations(range(len(names)), 2))
    parts = control if isinstance(control, tuple | list) else [control]
    wanted = ":".join(
        str(int(part) if isinstance(part, float) and part.is_integer() else part) for part in parts
    )
    [first] = locate([wanted], names, "level")
    return [(first, other) for other in range(len(names)) if other != first]


def _partitions(count: int) -> list[tuple[int, ...]]:
    """Every way to sort this many levels into blocks, as each level's block."""
    partitions: list[tuple[int, ...]] = [(0,)]
    for _ in range(count - 1):
        partitions = [(*blocks, block) for blocks in partitions for block in range(max(blocks) + 2)]
    return partitions


def _bell(count: int) -> int:
    """The number of partitions, by Bell's triangle."""
    row = [1]
    for _ in range(count - 1):
        row = list(accumulate(row, initial=row[-1]))
    return row[-1]
