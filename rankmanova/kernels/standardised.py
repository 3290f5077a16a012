"""The statistics that weigh the contrasts by their variances: the maximum, and the Wald form.

`variances` (groups, width) has each group's share in the variance of each contrast.
"""

import math

import numpy as np

from rankmanova.kernels.arrays import WIDE, Array, Parts
from rankmanova.kernels.compiler import in_place
from rankmanova.kernels.covariance import Squares
from rankmanova.kernels.gram import dot, fill_row_products, inverse_form
from rankmanova.kernels.quadratic import ROUNDING_NOISE
from rankmanova.kernels.simd import load, store

# The further places of a permutation's summary.
MAX_T, MAX_SCORE, WALD, WALD_RANK, WALD_FREEDOM = range(6, 11)


@in_place
def fill_max(estimates: Array, variances: Array, sizes: Array, summary: Array) -> None:
    """The largest squared t of Welch, and the largest squared normal score of one (Wallace, 1959)."""
    for column in range(len(estimates)):
        square, variance, noise = estimates[column] ** 2, 0.0, 0.0
        for i in range(len(sizes)):
            variance += variances[i, column]
        if square <= ROUNDING_NOISE:
            continue
        if variance <= ROUNDING_NOISE:
            summary[MAX_T] = summary[MAX_SCORE] = np.inf
            return
        t_squared = square / variance
        if t_squared > summary[MAX_SCORE]:  # a score is never larger than its t
            for i in range(len(sizes)):
                noise += variances[i, column] ** 2 / (sizes[i] - 1)
            df = variance**2 / noise
            score = ((8 * df + 1) / (8 * df + 3)) ** 2 * df * math.log1p(t_squared / df)
            summary[MAX_T], summary[MAX_SCORE] = (
                max(summary[MAX_T], t_squared),
                max(summary[MAX_SCORE], score),
            )


@in_place
def standardise(
    estimates: Array, variances: Array, sizes: Array, parts: Parts, scales: Array, summary: Array
) -> float:
    """Fill `scales` (2, width) with what gives each part the mean variance 1. Returns the shrinkage.

    A part without variance is left out. Its difference, if it has one, makes the form infinite.
    """
    by_part, by_column = scales[1], scales[0]
    by_part[:] = 0.0
    for column in range(len(parts.of_column)):
        for i in range(len(sizes)):
            by_part[parts.of_column[column]] += variances[i, column]
    rank = noise = 0.0
    for part in range(len(parts.ranks)):
        varies = by_part[part] > ROUNDING_NOISE
        by_part[part] = math.sqrt(parts.ranks[part] / by_part[part]) if varies else 0.0
        rank += varies * parts.ranks[part]
    for column in range(len(parts.of_column)):
        by_column[column] = by_part[parts.of_column[column]]
        if by_column[column] == 0 and estimates[column] ** 2 > ROUNDING_NOISE:
            summary[WALD] = np.inf
    for i in range(len(sizes)):
        share = 0.0
        for column in range(len(parts.of_column)):
            share += variances[i, column] * by_column[column] ** 2
        noise += share**2 / (sizes[i] - 1)
    summary[WALD_RANK], summary[WALD_FREEDOM] = rank, rank**2 / noise
    return rank / (2 * (rank + summary[WALD_FREEDOM])) if rank else 1.0


@in_place
def wald_by_columns(covariance: Array, estimates: Array, scales: Array, shrinkage: float, size: int) -> float:
    """z'((1 - s) R + s I)⁻¹z, for the standardised estimates z and their covariance R. Overwrites both."""
    width = len(covariance)
    for row in range(size):
        for at in range(0, width, WIDE):
            factors = (1 - shrinkage) * scales[row] * load(scales, at, WIDE)
            store(covariance, row * width + at, load(covariance, row * width + at, WIDE) * factors)
        covariance[row, row] += shrinkage
        estimates[row] *= scales[row]
    return inverse_form(covariance, estimates, size)


@in_place
def wald_by_lines(x: Array, estimates: Array, scales: Array, shrinkage: float, squares: Squares) -> float:
    """The same from scores x with more columns than lines, by Woodbury's identity."""
    products, leaning, width, norm = squares.products, squares.spare[0], x.shape[1], 0.0
    fill_row_products(x, scales, squares.turned, products)
    for column in range(width):
        norm += (estimates[column] * scales[column]) ** 2
        estimates[column] *= scales[column] ** 2
    for k in range(len(x)):
        leaning[k] = dot(x, k * width, estimates, 0, width)
        products[k, k] += shrinkage / (1 - shrinkage)
    return (norm - inverse_form(products, leaning, len(x))) / shrinkage
