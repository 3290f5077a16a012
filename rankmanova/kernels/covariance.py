"""From the scores to the estimated law of T_N, Σ λ_h χ²_1, without finding an eigenvalue."""

from typing import NamedTuple

from rankmanova.kernels.arrays import WIDE, Array
from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.gram import add_gram, clear, dot, fill_row_products, mirror
from rankmanova.kernels.simd import add, load

# The first places of a permutation's summary: T_N / N; the traces of the first three powers of TΣ / N;
# and the groups' summed `share_errors`.
NORM, TRACE1, TRACE2, TRACE3, BIAS, NOISE = range(6)


class Squares(NamedTuple):
    """Room for the smaller of the scores' two cross products, which have the same eigenvalues."""

    products: Array  # (side, side)
    spare: Array  # (side, side)
    turned: Array  # (width, side) if the scores have more columns than lines, else empty
    ones: Array  # (width,)


@inlined
def add_share_errors(trace1: float, trace2: float, size: int, summary: Array) -> None:
    """For a group's share S of TΣ: the bias of tr(S²), and half the variance of tr(S).

    Both rest on Huynh and Feldt's estimate of tr(S)² / tr(S²), which needs three subjects.
    """
    square, corrected = trace1 * trace1, trace2
    if size > 2 and square > 0:
        corrected = square * max((size - 1) * trace2 - square, 0.0) / max(size * square - 2 * trace2, square)
    summary[TRACE1] += trace1
    summary[BIAS] += trace2 - corrected
    summary[NOISE] += corrected / (size - 1)


@in_place
def add_law(x: Array, starts: Array, sizes: Array, squares: Squares, summary: Array) -> None:
    """The law for scores x, in which group i has the lines from starts[i] on. Fills `squares.products`."""
    products, spare, width, by_lines = squares.products, squares.spare, x.shape[1], len(squares.turned) > 0
    if by_lines:
        fill_row_products(x, squares.ones, squares.turned, products)
    else:
        clear(products)
    for i in range(len(sizes)):
        first, last, trace1, trace2 = starts[i], starts[i + 1], 0.0, 0.0
        if by_lines or 2 * (last - first) < width:  # the group's lines make the smaller matrix
            for k in range(first, last):
                for other in range(first, k + 1):
                    product = products[k, other] if by_lines else dot(x, k * width, x, other * width, width)
                    trace2 += 2 * product * product
                trace1, trace2 = trace1 + product, trace2 - product * product
            if not by_lines:
                add_gram(x, first, last, products)
        else:
            clear(spare)
            add_gram(x, first, last, spare)
            mirror(spare)
            for column in range(width):
                trace1 += spare[column, column]
            trace2 = dot(spare, 0, spare, 0, spare.size)
            for at in range(0, spare.size, WIDE):
                add(products, at, load(spare, at, WIDE))
        add_share_errors(trace1, trace2, sizes[i], summary)
    mirror(products)
    clear(spare)
    add_gram(products, 0, len(products), spare)
    mirror(spare)
    summary[TRACE2] = dot(products, 0, products, 0, products.size)
    summary[TRACE3] = dot(products, 0, spare, 0, products.size)
