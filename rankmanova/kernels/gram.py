"""Products of small matrices, for which BLAS spends longer on the call than on the work."""

import math

from rankmanova.kernels.arrays import QUAD, Array
from rankmanova.kernels.compiler import in_place
from rankmanova.kernels.simd import add, load, splat, total

_ROWS_IN_CACHE = 128
_LOST_PIVOT = 1e-12  # of the diagonal entry: what rounding leaves of a dependent column


@in_place
def fill_gram(x: Array, first: int, last: int, gram: Array) -> None:
    """gram = x[first:last]' x[first:last]. Widths are multiples of QUAD."""
    width = x.shape[1]
    gram[:] = 0.0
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
                add(gram, at, s0)
                add(gram, at + width, s1)
                add(gram, at + 2 * width, s2)
                add(gram, at + 3 * width, s3)
    for row in range(QUAD, width):
        for column in range(row - row % QUAD):
            gram[row, column] = gram[column, row]


@in_place
def fill_root(gram: Array, root: Array) -> None:
    """Cholesky's triangle with root' root = gram, which may be singular."""
    root[:] = 0.0
    for row in range(len(gram)):
        for column in range(row, len(gram)):
            rest = gram[row, column]
            for above in range(row):
                rest -= root[above, row] * root[above, column]
            if column == row and rest <= _LOST_PIVOT * gram[row, row]:
                break
            root[row, column] = math.sqrt(rest) if column == row else rest / root[row, row]


@in_place
def inner_product(x: Array, y: Array) -> float:
    sums = splat(0.0, QUAD)
    for at in range(0, x.size, QUAD):
        sums += load(x, at, QUAD) * load(y, at, QUAD)
    return total(sums)


@in_place
def trace(matrix: Array) -> float:
    diagonal = 0.0
    for h in range(len(matrix)):
        diagonal += matrix[h, h]
    return diagonal
