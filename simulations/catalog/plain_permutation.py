"""T_N itself against its permutations: the rival that shows what prepivoting costs and gains.

It is exact when the groups share a distribution, and can be far too liberal when they differ in spread.
"""

import numpy as np

from rankmanova.engine.batch import Stack, in_stacks
from rankmanova.engine.permuter import Permuter, observed_jobs
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.rounds import count_in_rounds
from rankmanova.kernels.arrays import Jobs
from rankmanova.kernels.covariance import NORM
from rankmanova.kernels.quadratic import ROUNDING_NOISE
from simulations.catalog.batched import Batch, Batched


def _pvalues(batch: Batch) -> np.ndarray:
    procedure, scenario = Procedure(n_resamples=batch.resamples), batch.scenario

    def test(stack: Stack) -> np.ndarray:
        permuter = Permuter(stack.orderings(), stack.groups, stack.rows, stack.projection, standardised=False)

        def norms(jobs: Jobs) -> np.ndarray:
            found = permuter.summaries(jobs)[[NORM]]
            return np.where(found > ROUNDING_NOISE, found, 0.0)

        return procedure.pvalues(
            count_in_rounds(norms, norms(observed_jobs(stack.seeds)), *stack.stopping(procedure))
        )

    data = batch.values, scenario.sizes, scenario.projection()
    return in_stacks(test, *data, batch.seeds, batch.stop_above, batch.gaps)


METHOD = Batched("permutation test of T_N, not prepivoted", _pvalues, resamples=True, general=True)
