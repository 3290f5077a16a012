"""T_N on the normal scale of its own estimated law, which is what the permutation test compares.

That law is Σ λ_h χ²_1 with the eigenvalues of TΣ. Two small-sample corrections, which vanish as the
groups grow, allow for Σ being estimated: the bias of tr((TΣ)²), and the variance of tr(TΣ).
"""

import math
from typing import NamedTuple

import numpy as np

from rankmanova.kernels.compiler import in_place
from rankmanova.kernels.quadratic import ROUNDING_NOISE


class Law(NamedTuple):
    """The traces of the first three powers of TΣ / N, and the groups' summed `share_errors`."""

    trace1: float
    trace2: float
    trace3: float
    bias: float
    noise: float


@in_place
def share_errors(trace1: float, trace2: float, size: int) -> tuple[float, float]:
    """For a group's share S of TΣ: the bias of tr(S²), and half the variance of tr(S).

    Both rest on Huynh and Feldt's estimate of tr(S)² / tr(S²), which needs three subjects.
    """
    square, corrected = trace1**2, trace2
    if size > 2 and square > 0:
        corrected = square * max((size - 1) * trace2 - square, 0.0) / max(size * square - 2 * trace2, square)
    return trace2 - corrected, corrected / (size - 1)


@in_place
def normal_score(x: float, trace1: float, trace2: float, trace3: float) -> float:
    """A z with P(Σ λ_h χ²_1 > x) ≈ 1 - Φ(z), from the sums of λ, λ² and λ³. It cannot underflow.

    A shifted and scaled χ² with the same three cumulants stands in for the sum, and the roots of
    Canal (2005) turn that into a normal variable.
    """
    df = trace2 * (trace2 / trace3) ** 2
    ratio = 1 + (x - trace1) * trace3 / trace2**2  # the χ² value over its mean
    if ratio > 0:
        root = ratio ** (1 / 6)
        ratio = root - root**2 / 2 + root**3 / 3
    mean = 5 / 6 - 1 / (9 * df) - 7 / (648 * df**2) + 25 / (2187 * df**3)
    variance = 1 / (18 * df) + 1 / (162 * df**2) - 37 / (11664 * df**3)
    return (ratio - mean) / math.sqrt(variance)


@in_place
def prepivot(norm: float, law: Law) -> float:
    """The statistic for T_N / N = norm. The infinities stand for no difference and for no variation."""
    if norm <= ROUNDING_NOISE:
        return -np.inf
    if law.trace1 <= ROUNDING_NOISE:
        return np.inf
    shrinkage = max(1 - law.bias / law.trace2, 1e-6)
    trace2, trace3 = law.trace2 * shrinkage, law.trace3 * shrinkage**2
    score = normal_score(norm, law.trace1, trace2, trace3)
    # Paulson's step from χ² to F, with the ratio of the two degrees of freedom.
    df_ratio, root = law.noise / trace2, (norm / law.trace1) ** (1 / 3)
    score -= df_ratio * root * math.sqrt(2 * trace2 / 9) / law.trace1
    return score / math.sqrt(1 + df_ratio * root**2)
