"""Statistics on the normal scale of their own estimated laws, which is what the permutation test compares.

For T_N that law is Σ λ_h χ²_1 with the eigenvalues of TΣ. Two small-sample corrections, which vanish as
the groups grow, allow for Σ being estimated: the bias of tr((TΣ)²), and the variance of tr(TΣ).
The infinities stand for no difference, and for a difference without variation.
"""

import numpy as np

from rankmanova.kernels.arrays import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE

LEAST_SHRINKAGE = 1e-6


def canal_roots(ratio: Array) -> Array:
    """The transform of a χ² value over its mean that is nearly normal (Canal, 2005). It is 5/6 at 1."""
    root = np.sqrt(np.cbrt(np.maximum(ratio, 0)))
    return np.where(ratio > 0, root * (1 - root * (1 / 2 - root / 3)), ratio)


def canal_moments(inverse_df: Array) -> tuple[Array, Array]:
    """How far the mean of `canal_roots` lies below 5/6, and their standard deviation."""
    v = inverse_df
    return v * (1 / 9 + v * (7 / 648 - v * (25 / 2187))), np.sqrt(
        v * (1 / 18 + v * (1 / 162 - v * (37 / 11664)))
    )


def normal_score(x: Array, trace1: Array, trace2: Array, trace3: Array) -> Array:
    """A z with P(Σ λ_h χ²_1 > x) ≈ 1 - Φ(z), from the sums of λ, λ² and λ³. It cannot underflow.

    A shifted and scaled χ² with the same three cumulants stands in for the sum.
    """
    slope = trace3 / trace2**2
    lag, deviation = canal_moments(slope * slope * trace2)
    return (canal_roots(1 + (x - trace1) * slope) - 5 / 6 + lag) / deviation


@np.errstate(all="ignore")
def sum_score(norm: Array, trace1: Array, trace2: Array, trace3: Array, bias: Array, noise: Array) -> Array:
    """The score of T_N / N = norm. The arguments are the first places of a summary."""
    shrinkage = np.maximum(1 - bias / trace2, LEAST_SHRINKAGE)
    trace2, trace3 = trace2 * shrinkage, trace3 * shrinkage**2
    # Paulson's step from χ² to F, with the ratio of the two degrees of freedom.
    df_ratio, root = noise / trace2, np.cbrt(norm / trace1)
    score = normal_score(norm, trace1, trace2, trace3) - df_ratio * root * np.sqrt(2 / 9 * trace2) / trace1
    score = np.where(trace1 > ROUNDING_NOISE, score / np.sqrt(1 + df_ratio * root**2), np.inf)
    return np.where(norm > ROUNDING_NOISE, score, -np.inf)


@np.errstate(all="ignore")
def wald_score(form: Array, rank: Array, freedom: Array) -> Array:
    """Paulson's normal score of form / rank in the F law with these two degrees of freedom."""
    upper, lower, root = 2 / (9 * rank), 2 / (9 * freedom), np.cbrt(form / rank)
    score = ((1 - lower) * root - (1 - upper)) / np.sqrt(upper + lower * root**2)
    return np.where(form > 1e-18, np.where(np.isinf(form), np.inf, score), -np.inf)
