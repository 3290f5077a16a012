"""The paper's wild bootstrap: one multiplier D_ik a subject, shared by its outcomes.

    p*_ij = (1/a) Σ_l [mean_k D_ik Z(l; i,k,j) - mean_k D_lk Z(i; l,k,j)],   T* = N p*'Tp*

Z(l; i,k,j) is the placement F_lj(X_ijk) less its mean w_lij. This is linear in D: p* = D'U for the scores U.
"""

import numpy as np

from rankmanova.choices import MULTIPLIERS
from rankmanova.core.sample import Sample
from rankmanova.engine.batch import Stack
from rankmanova.engine.bootstrap import Bootstrap, Pivots
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.threads import Draws
from rankmanova.kernels import decisions
from rankmanova.kernels.arrays import BATCH, Array, Contrasts, Forms, Groups
from rankmanova.kernels.multipliers import observed_traces, wild_batch
from rankmanova.kernels.quadratic import squared_norms, studentize
from rankmanova.kernels.sign_tables import tables_pay


class Wild(Bootstrap):
    uses_multipliers = True
    liberal_below = 30

    def pivots(
        self, sample: Sample, contrasts: Contrasts, forms: Forms, procedure: Procedure, seed: np.uint64
    ) -> Pivots:
        (scores, estimates), law = sample.scores(contrasts), MULTIPLIERS.index(procedure.multipliers)
        traces = observed_traces(scores, sample.groups, forms) if self.studentized else np.empty(0)
        return Pivots(
            norms=squared_norms(forms, estimates),
            transform=lambda h, norm: studentize(norm, traces[h]) if self.studentized else norm,
            draws=Draws(
                lambda first: wild_batch(scores, sample.groups, forms, law, traces, seed, first // BATCH),
                step=BATCH,
                operations=BATCH * (scores.size + len(forms.weights)) // 8,
                thread_bytes=16 * BATCH * (contrasts.width + len(forms.first_rows)),
            ),
        )

    def test_runs(self, stack: Stack, procedure: Procedure) -> Array:
        return self.test_scores(stack, procedure, *stack.scores(), stack.groups)

    def test_scores(
        self, stack: Stack, procedure: Procedure, scores: Array, norms: Array, groups: Groups
    ) -> Array:
        """P-values from scores (runs, rows, width), with one multiplier for each row."""
        stopping, law = stack.stopping(procedure), MULTIPLIERS.index(procedure.multipliers)
        if procedure.multipliers == "rademacher" and not self.studentized and tables_pay(*scores.shape[1:]):
            return procedure.pvalues(decisions.count_with_signs(scores, norms, *stopping))
        return procedure.pvalues(
            decisions.count_wild(scores, norms, groups, stack.forms, law, self.studentized, *stopping)
        )


METHOD = Wild()
