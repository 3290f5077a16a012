"""The prepivoted permutation test: whole subjects are permuted over the cells.

Each permutation estimates Σ anew, and turns T_N into a normal score of Σ λ_h χ²_1, with TΣ's eigenvalues.
"""

import numpy as np

from rankmanova.core.limits import require_room
from rankmanova.core.sample import Sample
from rankmanova.engine.batch import Stack
from rankmanova.engine.bootstrap import Bootstrap, Pivots
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.threads import Draws
from rankmanova.kernels.arrays import BATCH, Array, Contrasts, Forms
from rankmanova.kernels.covariance import estimated_laws
from rankmanova.kernels.decisions import count_permutations
from rankmanova.kernels.prepivot import prepivot
from rankmanova.kernels.quadratic import squared_norms
from rankmanova.kernels.shuffles import permutation_batch, shuffle_bounds
from rankmanova.kernels.two_group_permutations import lanes_pay

_OPERATIONS_PER_STEP = 10**8  # a fraction of a second, so that Ctrl-C is heard


class Permutation(Bootstrap):
    exact = True

    def pivots(
        self, sample: Sample, contrasts: Contrasts, forms: Forms, procedure: Procedure, seed: np.uint64
    ) -> Pivots:
        ordering, groups, n, width = sample.ordering, sample.groups, sample.n_subjects, contrasts.width
        side = min(n, width)
        require_room(3 * side**2, "The covariance estimate", "Use the method 'wild-studentized'.")
        scores, estimates = sample.scores(contrasts)
        laws, bounds = estimated_laws(scores, groups, forms), shuffle_bounds(n)
        operations = n * width * (4 + side // 8) + len(forms.weights) * side
        step = int(np.clip(_OPERATIONS_PER_STEP // operations, 1, BATCH))
        return Pivots(
            norms=squared_norms(forms, estimates),
            transform=lambda h, norm: prepivot(norm, laws[h]),
            draws=Draws(
                lambda first: permutation_batch(
                    ordering, groups, contrasts, forms, bounds, seed, first, step
                ),
                step=step,
                operations=step * operations,
                thread_bytes=8 * (n * width + 3 * side**2 + n),
            ),
        )

    def test_runs(self, stack: Stack, procedure: Procedure) -> Array:
        in_lanes = stack.projection.is_behrens_fisher and lanes_pay(*stack.values.shape[1:])
        data = stack.values, stack.groups, stack.contrasts, stack.forms
        return procedure.pvalues(count_permutations(*data, in_lanes, *stack.stopping(procedure)))


METHOD = Permutation()
