"""The tests of `pvalues.run_tests` on many data sets of one design, as a study needs them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample, checked_sizes, complete_rows, groups_of
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.errors import InputError
from rankmanova.kernels import decisions
from rankmanova.kernels.arrays import Array, Contrasts, Forms, Groups, Ordering, Rows
from rankmanova.kernels.ordering import order_runs

_NUMBERS_AT_ONCE = 2**16  # the scores of one stack stay in the cache
_LARGEST_FOR_COUNTING = 20_000  # the kernels order N subjects by N² comparisons


class Stack(NamedTuple):
    """Some data sets (runs, R, d) of one design, with all that the kernels need to test them."""

    values: Array
    seeds: Array
    projection: Projection
    groups: Groups
    rows: Rows | None
    contrasts: Contrasts
    forms: Forms
    stop_above: float

    def orderings(self) -> Ordering:
        return order_runs(self.values)

    def scores(self) -> tuple[Array, Array]:
        """Scores (runs, N, width) and T_N / N (runs,)."""
        return decisions.scores_of_runs(self.orderings(), self.groups, self.rows, self.contrasts, self.forms)

    def stopping(self, procedure: Procedure) -> tuple[Array, int, int]:
        """The last arguments of what counts resamples: seeds, their number, and the most that matter."""
        return self.seeds, procedure.n_resamples, procedure.most_reaching(self.stop_above)

    def one_by_one(self, procedure: Procedure) -> Array:
        """The p-values by single analyses, for what has no faster path."""
        sizes, (runs, _, d) = np.diff(self.groups.starts), self.values.shape
        samples = (
            Sample.from_stacked(values, sizes) for values in self.values.reshape(runs, sizes.sum(), -1, d)
        )
        return np.array(
            [
                run_tests(sample, [self.projection], procedure, seed=seed, threads=1).pvalues[0]
                for sample, seed in zip(samples, self.seeds, strict=True)
            ]
        )


def batch_pvalues(
    values: ArrayLike,
    sizes: ArrayLike,
    projection: Projection,
    procedure: Procedure,
    *,
    seeds: ArrayLike,
    stop_above: float = 1.0,
    gaps: bool = False,
) -> Array:
    """The p-values of data sets, each with its groups one below the other and a seed of its own.

    `values` is (runs, N, d) or (runs, N, occasions, d); the occasion changes fastest among the cells.
    A p-value above `stop_above` is returned as 1, and its resampling ends as soon as that is certain.
    With `gaps`, NaN is a missing value, and a data set gets NaN if a cell is left with under two values.
    Without, any NaN makes its p-value NaN.
    """
    return in_stacks(partial(_pvalues, procedure), values, sizes, projection, seeds, stop_above, gaps)


def in_stacks(
    test: Callable[[Stack], Array],
    values: ArrayLike,
    sizes: ArrayLike,
    projection: Projection,
    seeds: ArrayLike,
    stop_above: float,
    gaps: bool = False,
) -> Array:
    values, seeds = np.ascontiguousarray(values, dtype=float), np.ascontiguousarray(seeds, dtype=np.uint64)
    occasions = values.shape[2] if values.ndim == 4 else 1
    sizes = checked_sizes(sizes, occasions)
    if values.ndim not in (3, 4) or values.shape[1] != sizes.sum() or seeds.shape != values.shape[:1]:
        raise InputError(
            f"Data of shape {values.shape} and {seeds.size} seeds do not fit. "
            f"Give (runs, {sizes.sum()}, outcomes) values and one seed per run."
        )
    values = values.reshape(*values.shape[:2], occasions, values.shape[-1])
    projection.require_shape(len(sizes) * occasions, values.shape[3])
    (contrasts, forms), pvalues = pack([projection]), np.full(len(values), np.nan)
    step = max(1, _NUMBERS_AT_ONCE // (values.shape[1] * contrasts.width))
    for runs, own, own_sizes, complete in _alike(values, sizes, gaps):
        groups = groups_of(own_sizes)
        rows = None if complete and occasions == 1 else complete_rows(groups, occasions)
        own = own.reshape(len(runs), -1, own.shape[3])
        for part in (slice(first, first + step) for first in range(0, len(runs), step)):
            stack = Stack(
                own[part], seeds[runs[part]], projection, groups, rows, contrasts, forms, stop_above
            )
            pvalues[runs[part]] = test(stack)
    return np.where(pvalues > stop_above * (1 + 1e-12), 1.0, pvalues)


def _alike(values: Array, sizes: Array, gaps: bool) -> Iterator[tuple[Array, Array, Array, bool]]:
    """The runs that can be tested, by the sizes of their groups: as in an analysis, a subject needs a value.

    Yields their numbers, their values, the sizes, and whether they are without gaps.
    """
    if not np.isnan(values.min(initial=0)):
        yield from [(np.arange(len(values)), values, sizes, True)] if len(values) else []
        return
    observed, starts = ~np.isnan(values), np.cumsum(sizes) - sizes
    present = observed.sum(axis=(2, 3)) > 0
    enough = np.add.reduceat(observed, starts, 1, int).min(axis=(1, 2, 3)) >= 2
    usable = np.flatnonzero(enough if gaps else observed.all(axis=(1, 2, 3)))
    complete = (observed.all(axis=(2, 3)) == present).all(axis=1)
    kinds = np.column_stack([np.add.reduceat(present, starts, 1, int), complete])[usable]
    for kind in np.unique(kinds, axis=0):
        runs = usable[(kinds == kind).all(axis=1)]
        yield (
            runs,
            values[runs][present[runs]].reshape(len(runs), -1, *values.shape[2:]),
            kind[:-1],
            bool(kind[-1]),
        )


def _pvalues(procedure: Procedure, stack: Stack) -> Array:
    if stack.values.shape[1] > _LARGEST_FOR_COUNTING:
        return stack.one_by_one(procedure)
    return procedure.definition.test_runs(stack, procedure)
