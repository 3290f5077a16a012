"""The limit law of T_N = N p'Tp, with its weights estimated.

    p-value = P(Σ λ_h χ²_1 > T_N),  λ_h the eigenvalues of TΣ

Σ is the covariance of √N p, estimated with the divisors n_i - 1.
"""

import numpy as np

from rankmanova.engine.approximation import Approximation, Tail, smaller_gram
from rankmanova.kernels.arrays import Array
from rankmanova.kernels.tails import weighted_chi2_tail


class WeightedChi2(Approximation):
    liberal_below = 15

    def tail(self, scores: Array, sizes: Array) -> Tail:
        eigenvalues = np.linalg.eigvalsh(smaller_gram(scores)).clip(min=0)
        return lambda runs, norms: np.array(list(map(weighted_chi2_tail, norms, eigenvalues[runs])))


METHOD = WeightedChi2()
