"""`wild-2017`: what commit 3e0cacc of the R package rankMANOVA computes in place of the wild bootstrap.

It is not a valid test in general. It is here because it reproduces the paper's published wild
column; docs/paper.md has the evidence.
"""

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core import Hypothesis, Procedure
from rankmanova.core.batch import Block, in_blocks, wild_pvalues
from rankmanova.core.sample import groups_of
from rankmanova.kernels.layout import Array
from simulations.wild2017.kernel import scores_2017


def wild2017_pvalues(
    values: ArrayLike,
    sizes: ArrayLike,
    hypothesis: Hypothesis,
    n_resamples: int,
    *,
    seeds: ArrayLike,
    stop_above: float = 1.0,
) -> Array:
    """As `rankmanova.core.batch_pvalues`."""
    procedure = Procedure("wild", n_resamples)

    def test(block: Block) -> Array:
        scores, norms = scores_2017(block.values, block.groups, block.contrasts, block.family)
        return wild_pvalues(procedure, block, scores, norms, groups_of(np.array(scores.shape[1:2])))

    return in_blocks(test, values, sizes, hypothesis, seeds, stop_above)
