"""Families of hypotheses, and every intersection that closed testing needs of them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, product
from typing import Any, NamedTuple

import numpy as np

from rankmanova.core.limits import require_at_most
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.analysis import Analysis, Names
from rankmanova.model.design import Design, Places
from rankmanova.model.hypothesis import Hypothesis

MAX_PAIRS = 20_000


class Pair(NamedTuple):
    """Two levels, the pair's name in a table, and their stratum if they have one."""

    first: str
    second: str
    name: str
    within: str | None


@dataclass(frozen=True, eq=False)
class Family:
    """Labelled hypotheses.

    If they are `all_pairs`, each stratum's follow one another in the order of `itertools.combinations`.
    Equality is transitive, so their distinct intersections are the partitions of the levels. Otherwise
    every subset of the hypotheses is an intersection of its own.
    """

    labels: list[dict[str, str]]
    hypotheses: list[Hypothesis]
    all_pairs: tuple[Pair, ...] = ()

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
        """The number of levels in each stratum. A hypothesis on its own is like one pair: in or out."""
        counts = Counter(pair.within for pair in self.all_pairs).values() or [1] * len(self.hypotheses)
        return tuple(math.isqrt(2 * count) + 1 for count in counts)


def typed_factors(analysis: Analysis, term: Names | None) -> Places:
    """The term's factors in the order typed; it may be left out if there is only one."""
    return analysis.factors(None) if term is None else analysis.design.find(term, as_typed=True)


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


def pairs(
    design: Design, term: Places, within: Places, control: Any, outcomes: tuple[int, ...], sign: str = "-"
) -> Family:
    """Differences of the term's levels: all of them, or each level minus the control."""
    compared, fixed = design.split(term, within)
    strata = [cells for cells in design.strata(compared, fixed) if len(cells) > 1]
    if control is None:
        count = sum(math.comb(len(cells), 2) for cells in strata)
        require_at_most(count, MAX_PAIRS, "pairs", "Compare with one level (--control), or merge levels.")
    named, hypotheses = [], []
    for cells in strata:
        names, means = [design.label(cell, compared) for cell in cells], design.means(cells, compared + fixed)
        where = design.describe(cells[0], fixed) if fixed else None
        for first, second in _chosen_pairs(design, cells, compared, control):
            named.append(Pair(names[first], names[second], f"{names[second]} {sign} {names[first]}", where))
            hypotheses.append(Hypothesis(means[[second]] - means[[first]], outcomes))
    labels = [({"within": pair.within} if pair.within else {}) | {"pair": pair.name} for pair in named]
    return Family(labels, hypotheses, tuple(named) if control is None else ())


def all_equal(design: Design, term: Places, within: Places) -> Array:
    """The intersection of all pairs, with one row a level."""
    compared, fixed = design.split(term, within)
    means = [design.means(cells, compared + fixed) for cells in design.strata(compared, fixed)]
    return np.vstack([rows[1:] - rows[0] for rows in means])


def _chosen_pairs(design: Design, cells: Array, compared: Places, control: Any) -> list[tuple[int, int]]:
    if control is None:
        return list(combinations(range(len(cells)), 2))
    try:
        first = design.find_level(control, cells, compared)
    except InputError:
        if list(compared) == sorted(compared):
            raise
        first = design.find_level(control, cells, tuple(sorted(compared)))  # only the formula's order fits
    return [(first, other) for other in range(len(cells)) if other != first]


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
