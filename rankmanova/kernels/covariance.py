"""Sums of the powers of the eigenvalues of TΣ, without finding an eigenvalue."""

import numpy as np

from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.layout import QUAD, Array, Family, Groups
from rankmanova.kernels.quadratic import row_value
from rankmanova.kernels.simd import add, load, splat, store, total

_ROWS_IN_CACHE = 128


@inlined
def padded(count: int) -> int:
    return (count + QUAD - 1) // QUAD * QUAD


@in_place
def add_gram(x: Array, first: int, last: int, factor: float, gram: Array) -> None:
    """gram += factor x[first:last]' x[first:last]. BLAS spends longer on the call than on matrices this small."""
    width = x.shape[1]
    for start in range(first, last, _ROWS_IN_CACHE):
        for row in range(0, width, QUAD):
            for column in range(row, width, QUAD):
                s0 = s1 = s2 = s3 = splat(0.0, QUAD)
                for at in range(start * width, min(start + _ROWS_IN_CACHE, last) * width, width):
                    quad = load(x, at + column, QUAD)
                    s0 += quad * x.flat[at + row]
                    s1 += quad * x.flat[at + row + 1]
                    s2 += quad * x.flat[at + row + 2]
                    s3 += quad * x.flat[at + row + 3]
                at = row * width + column
                add(gram, at, factor * s0)
                add(gram, at + width, factor * s1)
                add(gram, at + 2 * width, factor * s2)
                add(gram, at + 3 * width, factor * s3)
    for row in range(QUAD, width):
        for column in range(row - row % QUAD):
            gram[row, column] = gram[column, row]


@in_place
def inner_product(x: Array, y: Array) -> float:
    sums = splat(0.0, QUAD)
    for at in range(0, x.size, QUAD):
        sums += load(x, at, QUAD) * load(y, at, QUAD)
    return total(sums)


@kernel
def power_traces(matrix: Array) -> tuple[float, float, float]:
    """The traces of a symmetric matrix, its square and its cube."""
    square = np.zeros(matrix.shape)
    add_gram(matrix, 0, len(matrix), 1.0, square)
    trace = trace2 = 0.0
    for h in range(len(matrix)):
        trace += matrix[h, h]
        trace2 += square[h, h]
    return trace, trace2, inner_product(matrix, square)


@kernel
def apply_rows(family: Family, hypothesis: int, x: Array) -> Array:
    """C x' for the hypothesis's rows C, padded with zeros."""
    first, last = family.first_rows[hypothesis], family.first_rows[hypothesis + 1]
    product = np.zeros((padded(last - first), padded(len(x))))
    for k in range(len(x)):
        for row in range(first, last):
            product[row - first, k] = row_value(family, row, x, k * x.shape[1])
    return product


@kernel
def hypothesis_traces(scores: Array, groups: Groups, family: Family, traces: Array) -> None:
    """Fill (hypotheses, 3) with the traces of the first three powers of TΣ / N; divisors n_i - 1."""
    n, width = scores.shape
    if width <= n:
        covariance = np.zeros((width, width))
        for i in range(len(groups.weights)):
            first, last = groups.starts[i], groups.starts[i + 1]
            add_gram(scores, first, last, (last - first) / (last - first - 1), covariance)
        for h in range(len(traces)):
            own = covariance if len(traces) == 1 else apply_rows(family, h, apply_rows(family, h, covariance))
            traces[h, 0], traces[h, 1], traces[h, 2] = power_traces(own)
        return
    scaled = np.empty(scores.shape)
    for k in range(n):
        size = groups.starts[groups.of_subject[k] + 1] - groups.starts[groups.of_subject[k]]
        for at in range(k * width, (k + 1) * width, QUAD):
            store(scaled, at, load(scores, at, QUAD) * np.sqrt(size / (size - 1)))
    for h in range(len(traces)):
        rows = apply_rows(family, h, scaled)
        products = np.zeros((rows.shape[1], rows.shape[1]))
        add_gram(rows, 0, len(rows), 1.0, products)
        traces[h, 0], traces[h, 1], traces[h, 2] = power_traces(products)
