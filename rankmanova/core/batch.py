"""The tests of `inference.run_tests` on many data sets of one design, as a study needs them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.approximations import Approximation
from rankmanova.core.family import lay_out
from rankmanova.core.hypothesis import Hypothesis
from rankmanova.core.inference import run_tests
from rankmanova.core.procedure import Procedure
from rankmanova.core.sample import Sample, checked_sizes, groups_of
from rankmanova.errors import InputError
from rankmanova.kernels import decisions
from rankmanova.kernels.layout import Array, Contrasts, Family, Groups
from rankmanova.kernels.sign_tables import tables_pay
from rankmanova.kernels.two_group_permutations import lanes_pay
from rankmanova.methods import MULTIPLIERS

_NUMBERS_AT_ONCE = 2**16  # the scores of one block stay in the cache
_LARGEST_FOR_COUNTING = 20_000  # the kernels order N subjects by N² comparisons


class Block(NamedTuple):
    """Some data sets without NaN, with all that the kernels need to test them."""

    values: Array
    seeds: Array
    hypothesis: Hypothesis
    groups: Groups
    contrasts: Contrasts
    family: Family
    stop_above: float


def batch_pvalues(
    values: ArrayLike,
    sizes: ArrayLike,
    hypothesis: Hypothesis,
    procedure: Procedure,
    *,
    seeds: ArrayLike,
    stop_above: float = 1.0,
) -> Array:
    """The p-values of data sets (runs, N, d), each with its groups one below the other and a seed of its own.

    A p-value above `stop_above` is returned as 1, and its resampling ends as soon as that is certain.
    A data set that holds a NaN gets NaN.
    """
    return in_blocks(partial(_pvalues, procedure), values, sizes, hypothesis, seeds, stop_above)


def in_blocks(
    test: Callable[[Block], Array],
    values: ArrayLike,
    sizes: ArrayLike,
    hypothesis: Hypothesis,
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
    hypothesis.require_shape(len(sizes), values.shape[2])
    groups, (contrasts, family) = groups_of(sizes), lay_out([hypothesis])

    pvalues = np.full(len(values), np.nan)
    step = max(1, _NUMBERS_AT_ONCE // (values.shape[1] * contrasts.width))
    for first in range(0, len(values), step):
        runs: slice | Array = slice(first, first + step)
        if np.isnan(values[runs].min()):
            runs = first + np.flatnonzero(~np.isnan(values[runs]).any(axis=(1, 2)))
        pvalues[runs] = test(
            Block(values[runs], seeds[runs], hypothesis, groups, contrasts, family, stop_above)
        )
    return np.where(pvalues > stop_above * (1 + 1e-12), 1.0, pvalues)


def wild_pvalues(procedure: Procedure, block: Block, scores: Array, norms: Array, groups: Groups) -> Array:
    """Either wild bootstrap on scores (runs, rows, width), with one multiplier for each row."""
    resampling = _resampling(procedure, block)
    studentized = procedure.method == "wild-studentized"
    if procedure.multipliers == "rademacher" and not studentized and tables_pay(*scores.shape[1:]):
        reaching = decisions.count_with_signs(scores, norms, *resampling)
    else:
        law = MULTIPLIERS.index(procedure.multipliers)
        reaching = decisions.count_wild(scores, norms, groups, block.family, law, studentized, *resampling)
    return procedure.pvalues(reaching)


def _pvalues(procedure: Procedure, block: Block) -> Array:
    sizes, data = np.diff(block.groups.starts), (block.values, block.groups, block.contrasts, block.family)
    if sizes.sum() > _LARGEST_FOR_COUNTING:
        return np.array(
            [
                run_tests(
                    Sample.from_stacked(values, sizes), [block.hypothesis], procedure, seed=seed, threads=1
                )[0]
                for values, seed in zip(block.values, block.seeds, strict=True)
            ]
        )
    if procedure.method == "groupwise":
        return procedure.pvalues(decisions.count_groupwise(*data, *_resampling(procedure, block)))
    if procedure.method == "permutation":
        in_lanes = block.hypothesis.is_behrens_fisher and lanes_pay(*block.values.shape[1:])
        return procedure.pvalues(
            decisions.count_permutations(*data, in_lanes, *_resampling(procedure, block))
        )
    scores, norms = decisions.scores_of_runs(*data)
    if procedure.resamples:
        return wild_pvalues(procedure, block, scores, norms, block.groups)
    return Approximation(procedure.method, scores, sizes).pvalues(norms)


def _resampling(procedure: Procedure, block: Block) -> tuple[Array, int, int]:
    return block.seeds, procedure.n_resamples, procedure.most_reaching(block.stop_above)
