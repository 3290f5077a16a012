"""The tests of `pvalues.run_tests` on many data sets of one design, as a study needs them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample, checked_sizes, groups_of
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.errors import InputError
from rankmanova.kernels import decisions
from rankmanova.kernels.arrays import Array, Contrasts, Forms, Groups

_NUMBERS_AT_ONCE = 2**16  # the scores of one stack stay in the cache
_LARGEST_FOR_COUNTING = 20_000  # the kernels order N subjects by N² comparisons


class Stack(NamedTuple):
    """Some data sets without NaN, with all that the kernels need to test them."""

    values: Array
    seeds: Array
    projection: Projection
    groups: Groups
    contrasts: Contrasts
    forms: Forms
    stop_above: float

    def scores(self) -> tuple[Array, Array]:
        """Scores (runs, N, width) and T_N / N (runs,)."""
        return decisions.scores_of_runs(self.values, self.groups, self.contrasts, self.forms)

    def stopping(self, procedure: Procedure) -> tuple[Array, int, int]:
        """The last arguments of a kernel that counts: seeds, resamples and the largest count that matters."""
        return self.seeds, procedure.n_resamples, procedure.most_reaching(self.stop_above)


def batch_pvalues(
    values: ArrayLike,
    sizes: ArrayLike,
    projection: Projection,
    procedure: Procedure,
    *,
    seeds: ArrayLike,
    stop_above: float = 1.0,
) -> Array:
    """The p-values of data sets (runs, N, d), each with its groups one below the other and a seed of its own.

    A p-value above `stop_above` is returned as 1, and its resampling ends as soon as that is certain.
    A data set that holds a NaN gets NaN.
    """
    return in_stacks(partial(_pvalues, procedure), values, sizes, projection, seeds, stop_above)


def in_stacks(
    test: Callable[[Stack], Array],
    values: ArrayLike,
    sizes: ArrayLike,
    projection: Projection,
    seeds: ArrayLike,
    stop_above: float,
) -> Array:
    values, seeds = np.ascontiguousarray(values, dtype=float), np.ascontiguousarray(seeds, dtype=np.uint64)
    sizes = checked_sizes(sizes)
    if values.ndim != 3 or values.shape[1] != sizes.sum() or seeds.shape != values.shape[:1]:
        raise InputError(
            f"Data of shape {values.shape} and {seeds.size} seeds do not fit. "
            f"Give (runs, {sizes.sum()}, outcomes) values and one seed per run."
        )
    projection.require_shape(len(sizes), values.shape[2])
    groups, (contrasts, forms) = groups_of(sizes), pack([projection])

    pvalues = np.full(len(values), np.nan)
    step = max(1, _NUMBERS_AT_ONCE // (values.shape[1] * contrasts.width))
    for first in range(0, len(values), step):
        runs: slice | Array = slice(first, first + step)
        if np.isnan(values[runs].min()):
            runs = first + np.flatnonzero(~np.isnan(values[runs]).any(axis=(1, 2)))
        pvalues[runs] = test(
            Stack(values[runs], seeds[runs], projection, groups, contrasts, forms, stop_above)
        )
    return np.where(pvalues > stop_above * (1 + 1e-12), 1.0, pvalues)


def _pvalues(procedure: Procedure, stack: Stack) -> Array:
    sizes = np.diff(stack.groups.starts)
    if sizes.sum() <= _LARGEST_FOR_COUNTING:
        return procedure.definition.test_runs(stack, procedure)
    samples = (Sample.from_stacked(values, sizes) for values in stack.values)
    return np.array(
        [
            run_tests(sample, [stack.projection], procedure, seed=seed, threads=1).pvalues[0]
            for sample, seed in zip(samples, stack.seeds, strict=True)
        ]
    )
