"""What the tests without resampling share: a law for T_N that is estimated from the scores."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.batch import Stack
from rankmanova.engine.method import Method, Tests, largest_accepted
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.threads import Drawing
from rankmanova.kernels.arrays import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE, project, squared_norms

SMALLEST_PVALUE = float(np.finfo(float).tiny)

Tail = Callable[[Array, Array], Array]  # (some runs, their T_N / N) -> p-values


class Approximation(Method):
    resamples = False

    @abstractmethod
    def tail(self, scores: Array, sizes: Array) -> Tail:
        """From scores (runs, N, r) whose cross product is TΣT / N, and the groups' sizes."""

    def test(
        self, sample: Sample, projections: Sequence[Projection], procedure: Procedure, drawing: Drawing
    ) -> Tests:
        sizes = np.diff(sample.groups.starts)
        pvalues = [self._law(scores, sizes)(norm) for scores, norm in own_scores(sample, projections)]
        return Tests(np.array([each.statistic(sample) for each in projections]), np.concatenate(pvalues))

    def critical_norm(
        self, sample: Sample, projection: Projection, procedure: Procedure, drawing: Drawing, level: float
    ) -> float:
        law = self._law(next(own_scores(sample, [projection]))[0], np.diff(sample.groups.starts))
        return largest_accepted(lambda norm: law(np.array([norm]))[0] > 1 - level)

    def test_runs(self, stack: Stack, procedure: Procedure) -> Array:
        scores, norms = stack.scores()
        return self._law(scores, np.diff(stack.groups.starts))(norms)

    def _law(self, scores: Array, sizes: Array) -> Callable[[Array], Array]:
        """From each run's T_N / N to its p-value."""
        scores = unbiased(scores, sizes)
        tail, varying = self.tail(scores, sizes), np.einsum("rkc,rkc->r", scores, scores) > ROUNDING_NOISE

        def pvalues(norms: Array) -> Array:
            found, regular = np.where(norms > 0, SMALLEST_PVALUE, 1.0), np.flatnonzero((norms > 0) & varying)
            found[regular] = tail(regular, norms[regular])
            return found.clip(min=SMALLEST_PVALUE)

        return pvalues


def own_scores(sample: Sample, projections: Sequence[Projection]) -> Iterator[tuple[Array, Array]]:
    """Each hypothesis's scores (1, N, r) and T_N / N (1,)."""
    contrasts, forms = pack(projections)
    scores, estimates = sample.scores(contrasts)
    for h, norm in enumerate(squared_norms(forms, estimates)):
        yield project(forms, h, scores)[None], np.array([norm])


def unbiased(scores: Array, sizes: Array) -> Array:
    """Scaled so that their cross product has the divisors n_i - 1."""
    return scores * np.repeat(np.sqrt(sizes / (sizes - 1)), sizes)[:, None]


def smaller_gram(x: Array) -> Array:
    """X'X or XX' of each run, which have the same non-zero eigenvalues."""
    return x.mT @ x if x.shape[2] <= x.shape[1] else x @ x.mT
