"""The two tests without resampling. Both take the scores (runs, N, r) and T_N / N (runs,)."""

import numpy as np

from rankmanova.kernels.layout import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE
from rankmanova.kernels.tails import weighted_chi2_tail

SMALLEST_PVALUE = float(np.finfo(float).tiny)


class Approximation:
    """The estimated law of T_N / N in each run, with Σ estimated with the divisors n_i - 1.

    `chi2`: Σ λ_h χ²_1, with the eigenvalues of TΣ.
    `f`: tr(TΣ) F(f₁, f₂), with Box's f₁ = tr(TΣ)² / tr((TΣ)²) and, from the groups' shares S_i of TΣT,
    Satterthwaite's f₂ = tr(TΣ)² / Σ_i [tr(S_i²) / (n_i - 1)]. For two groups and one outcome, that is
    Brunner and Munzel's test.
    """

    def __init__(self, method: str, scores: Array, sizes: Array) -> None:
        scores = scores * np.repeat(np.sqrt(sizes / (sizes - 1)), sizes)[:, None]
        gram = _smaller_gram(scores)
        self.method, self.trace = method, np.einsum("rhh->r", gram)
        if method == "chi2":
            self.eigenvalues = np.linalg.eigvalsh(gram).clip(min=0)
            return
        groups = np.split(scores, np.cumsum(sizes)[:-1], axis=1)
        noise = sum(np.sum(_smaller_gram(own) ** 2, axis=(1, 2)) / (own.shape[1] - 1) for own in groups)
        with np.errstate(invalid="ignore", divide="ignore"):
            self.df = self.trace**2 / np.sum(gram**2, axis=(1, 2)), self.trace**2 / noise

    def pvalues(self, norms: Array) -> Array:
        pvalues = np.where(norms > 0, SMALLEST_PVALUE, 1.0)
        regular = np.flatnonzero((norms > 0) & (self.trace > ROUNDING_NOISE))
        if self.method == "chi2":
            pvalues[regular] = [weighted_chi2_tail(norms[run], self.eigenvalues[run]) for run in regular]
        else:
            from scipy.special import fdtrc

            pvalues[regular] = fdtrc(
                self.df[0][regular], self.df[1][regular], norms[regular] / self.trace[regular]
            )
        return pvalues.clip(min=SMALLEST_PVALUE)


def _smaller_gram(x: Array) -> Array:
    """X'X or XX', which have the same non-zero eigenvalues."""
    return x.mT @ x if x.shape[2] <= x.shape[1] else x @ x.mT
