"""What a reader of the p-values should be told about these data, these hypotheses and this method.

docs/methods.md has the simulations behind the sizes.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rankmanova.choices import DEFAULT_METHOD, METHODS
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.core.scheme import Scheme
from rankmanova.engine.procedure import Procedure
from rankmanova.kernels.arrays import Array

_FEW_OTHER_VALUES = 2  # beside the commonest one, in a cell that counts as nearly constant
_DROWNING_RATIO = 5  # of two cells to the smallest
_ALWAYS_ENOUGH_PERMUTATIONS = 21  # subjects a group


class _Spread(NamedTuple):
    """By cell and outcome."""

    subjects: Array
    lowest: Array
    highest: Array
    nearly_constant: Array


def reliability_warnings(
    sample: Sample, procedure: Procedure, projections: Sequence[Projection] | None = None, alpha: float = 0.05
) -> list[str]:
    """One warning of each kind, for the worst of these hypotheses; by default, that all cells are equal.

    Only the cells and outcomes that a hypothesis involves count.
    """
    if projections is None:
        projections = [
            Projection.across_groups(np.eye(sample.n_cells) - 1 / sample.n_cells, sample.n_outcomes)
        ]
    spread = _spread_of(sample)
    found: dict[str, tuple[float, str]] = {}
    for projection in projections:
        for kind, gravity, text in _doubts(sample, procedure, projection, spread, alpha):
            if kind not in found or gravity > found[kind][0]:
                found[kind] = gravity, text
    several = "In at least one of the tests, " if len(projections) > 1 else ""
    return [
        several + text if several and text[0].islower() else text[0].upper() + text[1:]
        for _, text in found.values()
    ]


def level_warnings(procedure: Procedure, smallest: int, largest: int, outcomes: int) -> list[str]:
    """A warning if the method has rejected true hypotheses too often at such sizes."""
    method = procedure.method
    if smallest < (needed := procedure.definition.liberal_below):
        return [
            f"The method '{method}' can reject too often with fewer than {needed} subjects a group, "
            f"and the smallest here has {smallest}. '{DEFAULT_METHOD}' holds its level better."
        ]
    if strain := procedure.definition.strain(procedure.statistic, smallest, largest, outcomes):
        return [
            f"With a group of {smallest}{strain}, the method '{method}' can reject too often "
            "if the groups differ in spread or dependence."
        ]
    return []


def _doubts(
    sample: Sample, procedure: Procedure, projection: Projection, spread: _Spread, alpha: float
) -> Iterator[tuple[str, float, str]]:
    """Kind, gravity and text. A text in lower case holds for this hypothesis, but perhaps not for others."""
    cells, outcomes = projection.own_cells(), projection.on_own_outcomes()[0]
    outcomes = outcomes[
        spread.lowest[cells].min(axis=0)[outcomes] < spread.highest[cells].max(axis=0)[outcomes]
    ]
    if not len(outcomes):
        yield "constant", 0, "every outcome is constant, so there is nothing to compare: p = 1."
        return
    own, exact = _Spread(*(each[np.ix_(cells, outcomes)] for each in spread)), procedure.definition.exact
    smallest, largest = int(own.subjects.min()), int(own.subjects.max())
    for text in level_warnings(procedure, smallest, largest, len(outcomes)):
        yield "level", -smallest, text
    second_largest = np.sort(own.subjects.min(axis=1))[-2]
    if len(projection.rows) > 1 and smallest < 30 and second_largest >= _DROWNING_RATIO * smallest:
        yield (
            "drowned",
            -smallest,
            f"a cell of {smallest} counts as much as one of {largest:,}, and its noise can hide a clear "
            "difference among the large cells. Compare those on their own too, as pairs or without it.",
        )
    if exact and np.diff(sample.groups.starts).min() < _ALWAYS_ENOUGH_PERMUTATIONS:
        least = _smallest_pvalue(sample, projection)
        if least > alpha * (1 + 1e-12):
            yield (
                "permutations",
                least,
                f"so few permutations exist that the p-value cannot go below {least:.2g} and so cannot reach "
                f"{alpha:.2g}, however large the difference. That takes more subjects.",
            )
    if all(map(_separated, own.lowest.T, own.highest.T)):
        consequence = (
            "The p-value is the share of permutations that separate them too."
            if exact
            else f"The {METHODS[procedure.method]} is degenerate there, and its p-value may be far too small."
        )
        yield (
            "separated",
            0,
            f"the groups are completely separated, which can leave no variance. {consequence}",
        )
    elif not exact and own.nearly_constant.any():
        yield (
            "rare",
            0,
            f"a cell is constant or nearly so on an outcome. The method '{procedure.method}' then "
            f"underestimates the variance, and can reject far too often. '{DEFAULT_METHOD}' allows for that.",
        )


def _spread_of(sample: Sample) -> _Spread:
    columns = []
    for j in range(sample.n_outcomes):
        ranks, cell, subject = sample.values_of(j)
        keys, counts = np.unique(cell.astype(np.int64) << 32 | ranks, return_counts=True)
        starts = np.searchsorted(keys >> 32, np.arange(sample.n_cells + 1))
        subjects, commonest = sample.counts[:, j], np.maximum.reduceat(counts, starts[:-1])
        others = subjects - commonest
        if sample.rows is not None:
            subjects = np.bincount(np.unique(subject.astype(np.int64) << 16 | cell) & 0xFFFF)
        nearly_constant = (others <= _FEW_OTHER_VALUES) & (commonest > 2 * others)
        columns.append([subjects, keys[starts[:-1]] % 2**32, keys[starts[1:] - 1] % 2**32, nearly_constant])
    return _Spread(*np.array(columns).transpose(1, 2, 0))


def _smallest_pvalue(sample: Sample, projection: Projection) -> float:
    cells = np.arange(sample.n_cells)[:, None] if sample.rows is None else sample.rows.cells
    scheme = Scheme.of(projection.with_cells(cells.ravel()).rows, cells.shape[1])
    return scheme.smallest_pvalue(np.diff(sample.groups.starts))


def _separated(low: Array, high: Array) -> bool:
    """Whether any two cells either do not overlap or hold one and the same value."""
    apart = (high[:, None] < low) | (low[:, None] > high)
    same_constant = (low[:, None] == high) & (high[:, None] == low)
    return bool((apart | same_constant | np.eye(len(low), dtype=bool)).all())
