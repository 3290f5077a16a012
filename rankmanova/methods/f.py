"""The ANOVA-type statistic against an F law.

    T_N / tr(TΣ) ~ F(f₁, f₂),  f₁ = tr(TΣ)² / tr((TΣ)²),  f₂ = tr(TΣ)² / Σ_i [tr(S_i²) / (n_i - 1)]

S_i is group i's share of TΣT. f₁ is Box's and f₂ is Satterthwaite's. For two groups and one outcome,
this is Brunner and Munzel's test.
"""

from collections.abc import Sequence

import numpy as np

from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.approximation import Approximation, Tail, own_scores, smaller_gram, unbiased
from rankmanova.kernels.arrays import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE, studentize


class AnovaType(Approximation):
    liberal_below = 10

    def tail(self, scores: Array, sizes: Array) -> Tail:
        from scipy.special import fdtrc

        trace, first, second = trace_and_freedoms(scores, sizes)
        return lambda runs, norms: fdtrc(first[runs], second[runs], norms / trace[runs])


def anova_type(sample: Sample, projections: Sequence[Projection]) -> Array:
    """A row for each hypothesis: T_N / tr(TΣ), f₁ and f₂, which are NaN without any variance."""
    sizes, rows = np.diff(sample.groups.starts), []
    for scores, norm in own_scores(sample, projections):
        trace, first, second = trace_and_freedoms(unbiased(scores, sizes), sizes)
        freedoms = (first[0], second[0]) if trace[0] > ROUNDING_NOISE else (np.nan, np.nan)
        rows.append([studentize(norm[0], trace[0]), *freedoms])
    return np.array(rows)


def trace_and_freedoms(scores: Array, sizes: Array) -> tuple[Array, Array, Array]:
    gram, groups = smaller_gram(scores), np.split(scores, np.cumsum(sizes)[:-1], axis=1)
    trace = np.einsum("rhh->r", gram)
    noise = sum(np.sum(smaller_gram(own) ** 2, axis=(1, 2)) / (own.shape[1] - 1) for own in groups)
    with np.errstate(invalid="ignore", divide="ignore"):
        return trace, trace**2 / np.sum(gram**2, axis=(1, 2)), trace**2 / noise


METHOD = AnovaType()
