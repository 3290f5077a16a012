"""From contrasts to each hypothesis's quadratic form, and how two such forms compare.

Kernels work with T_N / N = |Cp|² and Σ / N throughout; N cancels in every comparison.
"""

from typing import Any

import numpy as np

from rankmanova.kernels.arrays import BATCH, Array, Forms
from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.simd import add, load, splat

# Sums that are equal on paper differ in their last bits, and ranks make such ties common.
TIE_TOLERANCE = 1e-9
ROUNDING_NOISE = 1e-24  # squares below this are zeros


@inlined
def row_value(forms: Forms, row: int, values: Array, offset: int) -> float:
    """One row applied to the contrasts at values.flat[offset:]."""
    value = 0.0
    for term in range(forms.first_terms[row], forms.first_terms[row + 1]):
        value += forms.weights[term] * values.flat[offset + forms.columns[term]]
    return value


@in_place
def squared_norm(forms: Forms, hypothesis: int, estimates: Array, from_zero: bool) -> float:
    """|Cp|² if `from_zero`, else |C(p - 1/2)|². They agree for the usual hypotheses."""
    norm = 0.0
    for row in range(forms.first_rows[hypothesis], forms.first_rows[hypothesis + 1]):
        norm += (row_value(forms, row, estimates, 0) + from_zero * forms.offsets[row]) ** 2
    return norm if norm > ROUNDING_NOISE else 0.0


@kernel
def squared_norms(forms: Forms, estimates: Array) -> Array:
    """T_N / N of each hypothesis."""
    norms = np.empty(len(forms.first_rows) - 1)
    for hypothesis in range(len(norms)):
        norms[hypothesis] = squared_norm(forms, hypothesis, estimates, True)
    return norms


@in_place
def add_squared_norms(forms: Forms, resampled: Array, factor: float, norms: Array) -> None:
    """norms[h] += factor |C_h x|² for a (width, BATCH) array of resampled contrasts x."""
    for hypothesis in range(len(forms.first_rows) - 1):
        norm = splat(0.0, BATCH)
        for row in range(forms.first_rows[hypothesis], forms.first_rows[hypothesis + 1]):
            value = splat(0.0, BATCH)
            for term in range(forms.first_terms[row], forms.first_terms[row + 1]):
                value += forms.weights[term] * load(resampled, forms.columns[term] * BATCH, BATCH)
            norm += value * value
        add(norms, hypothesis * BATCH, factor * norm)


@in_place
def studentize(norm: float, trace: float) -> float:
    """T_N / tr(TΣ): 0 without a difference, infinite for a difference without variation."""
    if norm <= ROUNDING_NOISE:
        return 0.0
    return norm / trace if trace > ROUNDING_NOISE else np.inf


def tie_threshold(observed: Any) -> Any:
    """Resampled statistics from here up count as reaching the observed one."""
    return observed * (1 - TIE_TOLERANCE * np.sign(observed))


_tie_threshold = inlined(tie_threshold)


@inlined
def reaches(resampled: float, observed: float) -> bool:
    return resampled >= _tie_threshold(observed)


@in_place
def count_reaching(resampled: Array, count: int, observed: float) -> int:
    """How many of the first `count` resampled statistics reach the observed one."""
    reaching = 0
    for b in range(count):
        reaching += reaches(resampled[b], observed)
    return reaching


@kernel
def project(forms: Forms, hypothesis: int, x: Array) -> Array:
    """x C' for the hypothesis's rows C."""
    first, last = forms.first_rows[hypothesis], forms.first_rows[hypothesis + 1]
    product = np.empty((len(x), last - first))
    for k in range(len(x)):
        for row in range(first, last):
            product[k, row - first] = row_value(forms, row, x, k * x.shape[1])
    return product
