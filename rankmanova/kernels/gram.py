"""Products of small matrices, for which BLAS spends longer on the call than on the work.

Widths are multiples of WIDE.
"""

from rankmanova.kernels.arrays import WIDE, Array
from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.simd import add, load, splat, total

_ROWS_IN_CACHE = 64


@in_place
def add_gram(x: Array, first: int, last: int, gram: Array) -> None:
    """gram += x[first:last]' x[first:last], in the blocks from the diagonal up. `mirror` fills the rest."""
    width = x.shape[1]
    for start in range(first, last, _ROWS_IN_CACHE):
        for row in range(0, width, 4):
            for column in range(row - row % WIDE, width, WIDE):
                s0 = s1 = s2 = s3 = splat(0.0, WIDE)
                for at in range(start * width + row, min(start + _ROWS_IN_CACHE, last) * width, width):
                    y = load(x, at + column - row, WIDE)
                    s0, s1 = s0 + y * x.flat[at], s1 + y * x.flat[at + 1]
                    s2, s3 = s2 + y * x.flat[at + 2], s3 + y * x.flat[at + 3]
                at = row * width + column
                add(gram, at, s0)
                add(gram, at + width, s1)
                add(gram, at + 2 * width, s2)
                add(gram, at + 3 * width, s3)


@inlined
def mirror(gram: Array) -> None:
    for row in range(WIDE, len(gram)):
        for column in range(row - row % WIDE):
            gram[row, column] = gram[column, row]


@inlined
def dot(x: Array, x_start: int, y: Array, y_start: int, length: int) -> float:
    """The inner product of two stretches of the flattened arrays."""
    sums = splat(0.0, WIDE)
    for at in range(0, length, WIDE):
        sums += load(x, x_start + at, WIDE) * load(y, y_start + at, WIDE)
    return total(sums)


@inlined
def clear(x: Array) -> None:
    for at in range(x.size):
        x.flat[at] = 0.0


@in_place
def fill_row_products(x: Array, column_scales: Array, turned: Array, products: Array) -> None:
    """products = x D² x' for the diagonal D. `turned` (columns, padded rows) must start as zeros."""
    for k in range(len(x)):
        for column in range(x.shape[1]):
            turned[column, k] = x[k, column] * column_scales[column]
    clear(products)
    add_gram(turned, 0, len(turned), products)
    mirror(products)


@in_place
def inverse_form(matrix: Array, x: Array, size: int) -> float:
    """x' matrix⁻¹ x over the first `size` places, by elimination. Overwrites both."""
    width, form = matrix.shape[1], 0.0
    for pivot in range(size):
        inverse = 1 / matrix[pivot, pivot]
        form += x[pivot] ** 2 * inverse
        for row in range(pivot + 1, size):
            factor = -matrix[pivot, row] * inverse
            x[row] += factor * x[pivot]
            for column in range(row - row % WIDE, width, WIDE):
                add(matrix, row * width + column, factor * load(matrix, pivot * width + column, WIDE))
    return form
