"""The paper's group-wise bootstrap: n_i whole subjects are drawn with replacement within each group.

T* = N (p* - p)'T(p* - p)
"""

import threading

import numpy as np

from rankmanova.core.sample import Sample
from rankmanova.engine.batch import Stack
from rankmanova.engine.bootstrap import Bootstrap, Pivots
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.threads import Draws
from rankmanova.kernels.arrays import BATCH, QUAD, Array, Contrasts, Forms, aligned_zeros
from rankmanova.kernels.decisions import count_groupwise
from rankmanova.kernels.quadratic import squared_norms
from rankmanova.kernels.redraws import groupwise_batch


class Groupwise(Bootstrap):
    liberal_below = 20

    def pivots(
        self, sample: Sample, contrasts: Contrasts, forms: Forms, procedure: Procedure, seed: np.uint64
    ) -> Pivots:
        ordering, groups = sample.ordering, sample.groups
        estimates = np.zeros(contrasts.width)  # from the effects, since this method needs no scores
        by_tile = np.einsum("tiq,it->tq", contrasts.weights, sample.effects[:, contrasts.outcomes] - 0.5)
        np.add.at(estimates.reshape(-1, QUAD), contrasts.columns // QUAD, by_tile)
        scratch = threading.local()

        def draw(first: int) -> Array:
            if not hasattr(scratch, "counts"):
                # From NumPy, which asks for huge pages. A subject's counts lie on one cache line.
                scratch.counts = aligned_zeros((sample.n_subjects + 1, BATCH), np.uint8)
            drawn = groupwise_batch(
                ordering,
                groups,
                sample.rows,
                contrasts,
                forms,
                estimates,
                seed,
                first // BATCH,
                scratch.counts,
            )
            return np.where(np.isnan(drawn), np.inf, drawn)  # an emptied cell counts against rejecting

        return Pivots(
            norms=squared_norms(forms, estimates),
            transform=lambda h, norm: norm,
            draws=Draws(
                draw,
                step=BATCH,
                operations=BATCH * (sample.ranks.size + len(forms.weights) // 8),
                thread_bytes=BATCH * (sample.n_subjects + 16 * sample.effects.size),
            ),
        )

    def test_runs(self, stack: Stack, procedure: Procedure) -> Array:
        if stack.rows is not None:
            return stack.one_by_one(procedure)
        data = stack.orderings(), stack.groups, stack.contrasts, stack.forms
        return procedure.pvalues(count_groupwise(*data, *stack.stopping(procedure)))


METHOD = Groupwise()
