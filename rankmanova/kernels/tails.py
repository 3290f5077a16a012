"""The tail probability of Q = Σ λ_h χ²_1, the limit of T_N."""

import cmath
import math

import numpy as np

from rankmanova.kernels.arrays import Array
from rankmanova.kernels.compiler import kernel

_STEP = 0.1
_TILT = 0.5


@kernel
def weighted_chi2_tail(x: float, eigenvalues: Array) -> float:
    """P(Q > x) for x > 0 and eigenvalues that are not all zero, with a small relative error in any tail.

    Inverts the moment generating function M: the tail is the integral of M(s) exp(-s x) / (2πi s)
    along a hyperbola through the integrand's saddle point, where the trapezoid rule converges fast.
    """
    # Below the mean, the path passes left of the pole at 0 and the integral is the tail less 1.
    upper = x >= np.sum(eigenvalues)
    low, high = (0.0, 0.5 / np.max(eigenvalues)) if upper else (-(len(eigenvalues) / 2 + 1) / x, 0.0)
    saddle = curvature = 0.0
    for _ in range(60):
        saddle = (low + high) / 2
        slope, curvature = -x - 1 / saddle, 1 / saddle**2
        for eigenvalue in eigenvalues:
            pull = eigenvalue / (1 - 2 * eigenvalue * saddle)
            slope += pull
            curvature += 2 * pull**2
        if slope**2 < 0.01 * curvature:  # any crossing point is right, and a near one is accurate
            break
        low, high = (saddle, high) if slope < 0 else (low, saddle)

    scale, integral = 1 / math.sqrt(curvature), 0.0
    for node in range(400):
        sinh, cosh = math.sinh(node * _STEP), math.cosh(node * _STEP)
        s = saddle + scale * complex(_TILT * (cosh - 1), sinh)
        exponent = -s * x
        for eigenvalue in eigenvalues:
            exponent -= 0.5 * cmath.log(1 - 2 * eigenvalue * s)
        term = cmath.exp(exponent) / s * scale * complex(_TILT * sinh, cosh)
        integral += term.imag * (0.5 if node == 0 else 1.0)
        if abs(term) <= 1e-13 * abs(integral):
            break
    return integral * _STEP / math.pi + (0.0 if upper else 1.0)
