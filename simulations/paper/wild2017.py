"""`wild-2017`: what commit 3e0cacc of the R package rankMANOVA computes in place of the wild bootstrap.

It is not a valid test in general. It is here because it reproduces the paper's published wild
column; docs/paper.md has the evidence.
"""

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.projection import Projection
from rankmanova.core.sample import groups_of
from rankmanova.engine.batch import Stack, in_stacks
from rankmanova.engine.procedure import Procedure
from rankmanova.kernels.arrays import Array
from rankmanova.methods.wild import METHOD as WILD
from simulations.catalog.batched import Batch, Batched
from simulations.paper.wild2017_scores import scores_2017


def wild2017_pvalues(
    values: ArrayLike,
    sizes: ArrayLike,
    projection: Projection,
    n_resamples: int,
    *,
    seeds: ArrayLike,
    stop_above: float = 1.0,
) -> Array:
    """As `rankmanova.engine.batch.batch_pvalues`."""
    procedure = Procedure("wild", n_resamples)

    def test(stack: Stack) -> Array:
        scores, norms = scores_2017(stack.orderings(), stack.groups, stack.contrasts, stack.forms)
        return WILD.test_scores(stack, procedure, scores, norms, groups_of(np.array(scores.shape[1:2])))

    return in_stacks(test, values, sizes, projection, seeds, stop_above)


def _pvalues(batch: Batch) -> Array:
    data = batch.values, batch.scenario.sizes, batch.scenario.projection()
    return wild2017_pvalues(*data, batch.resamples, seeds=batch.seeds, stop_above=batch.stop_above)


METHOD = Batched("wild bootstrap as in the R code of 2017", _pvalues, resamples=True)
