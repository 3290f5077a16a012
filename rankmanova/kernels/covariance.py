"""From the scores to each hypothesis's estimated law, without finding an eigenvalue."""

import numpy as np

from rankmanova.kernels.arrays import QUAD, Array, Forms, Groups
from rankmanova.kernels.compiler import inlined, kernel
from rankmanova.kernels.gram import fill_gram, fill_root, inner_product, trace
from rankmanova.kernels.prepivot import Law, share_errors
from rankmanova.kernels.quadratic import row_value
from rankmanova.kernels.simd import add, load, store


@inlined
def _padded(count: int) -> int:
    return (count + QUAD - 1) // QUAD * QUAD


@kernel
def project(forms: Forms, hypothesis: int, x: Array) -> Array:
    """x C' for the hypothesis's rows C, padded with columns of zeros."""
    first, last = forms.first_rows[hypothesis], forms.first_rows[hypothesis + 1]
    product = np.zeros((len(x), _padded(last - first)))
    for k in range(len(x)):
        for row in range(first, last):
            product[k, row - first] = row_value(forms, row, x, k * x.shape[1])
    return product


@kernel
def condense(scores: Array, groups: Groups) -> tuple[Array, Array]:
    """For each group, at most `width` rows with the cross products of its scores; and where they start."""
    width, starts = scores.shape[1], np.zeros(len(groups.starts), np.int64)
    for i in range(len(groups.weights)):
        starts[i + 1] = starts[i] + min(groups.starts[i + 1] - groups.starts[i], width)
    rows = np.empty((starts[-1], width))
    for i in range(len(groups.weights)):
        first, last, own = groups.starts[i], groups.starts[i + 1], rows[starts[i] : starts[i + 1]]
        if last - first > width:
            gram = np.empty((width, width))
            fill_gram(scores, first, last, gram)
            fill_root(gram, own)
        else:
            for at in range(0, own.size, QUAD):
                store(own, at, load(scores, first * width + at, QUAD))
    return rows, starts


@kernel
def estimated_law(x: Array, starts: Array, groups: Groups) -> Law:
    """The law for scores x, in which group i has the rows from starts[i] on. Divisors are n_i - 1."""
    wide = x.shape[1] > len(x)
    matrix, bias, noise = _by_rows(x, starts, groups) if wide else _by_columns(x, starts, groups)
    square = np.empty(matrix.shape)
    fill_gram(matrix, 0, len(matrix), square)
    return Law(trace(matrix), trace(square), inner_product(matrix, square), bias, noise)


@kernel
def _by_columns(x: Array, starts: Array, groups: Groups) -> tuple[Array, float, float]:
    """The covariance x'x, and its errors."""
    covariance, share = np.zeros((x.shape[1], x.shape[1])), np.empty((x.shape[1], x.shape[1]))
    bias = noise = 0.0
    for i in range(len(groups.weights)):
        size = groups.starts[i + 1] - groups.starts[i]
        factor = size / (size - 1)
        fill_gram(x, starts[i], starts[i + 1], share)
        for at in range(0, share.size, QUAD):
            add(covariance, at, factor * load(share, at, QUAD))
        errors = share_errors(factor * trace(share), factor**2 * inner_product(share, share), size)
        bias, noise = bias + errors[0], noise + errors[1]
    return covariance, bias, noise


@kernel
def _by_rows(x: Array, starts: Array, groups: Groups) -> tuple[Array, float, float]:
    """xx', which has the covariance's eigenvalues and is the smaller matrix here, and its errors."""
    side = _padded(len(x))
    turned, products = np.zeros((x.shape[1], side)), np.empty((side, side))
    for i in range(len(groups.weights)):
        size = groups.starts[i + 1] - groups.starts[i]
        for k in range(starts[i], starts[i + 1]):
            for column in range(x.shape[1]):
                turned[column, k] = x[k, column] * np.sqrt(size / (size - 1))
    fill_gram(turned, 0, len(turned), products)
    bias = noise = 0.0
    for i in range(len(groups.weights)):
        trace1 = trace2 = 0.0
        for k in range(starts[i], starts[i + 1]):
            trace1 += products[k, k]
            for other in range(starts[i], starts[i + 1]):
                trace2 += products[k, other] ** 2
        errors = share_errors(trace1, trace2, groups.starts[i + 1] - groups.starts[i])
        bias, noise = bias + errors[0], noise + errors[1]
    return products, bias, noise


@kernel
def estimated_laws(scores: Array, groups: Groups, forms: Forms) -> list[Law]:
    """The law of each hypothesis. Several share one pass over the subjects."""
    hypotheses = len(forms.first_rows) - 1
    if hypotheses == 1:
        return [estimated_law(scores, groups.starts, groups)]
    rows, starts = condense(scores, groups)
    return [estimated_law(project(forms, h, rows), starts, groups) for h in range(hypotheses)]
