"""Bounds that hold for several contrasts at once."""

import math
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.bootstrap import Bootstrap
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import require_level
from rankmanova.engine.threads import Drawing, resampled
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.kernels.multipliers import observed_traces
from rankmanova.kernels.quadratic import ROUNDING_NOISE


class MaxT(NamedTuple):
    """|c'(p̂ - p)| ≤ critical × standard error holds for all contrasts c at once, by this method."""

    critical: float
    standard_errors: Array
    method: str


def max_t(
    sample: Sample,
    contrasts: ArrayLike,
    procedure: Procedure,
    *,
    level: float,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> MaxT:
    """Simultaneous bounds for the rows of an (m, a d) matrix, from the largest standardised error.

    Permuting does not keep the contrasts' correlations, and the approximations know no joint law,
    so those methods hand over to the studentized wild bootstrap.
    """
    require_level(level)
    if procedure.definition.exact or not procedure.resamples:
        procedure = Procedure("wild-studentized", procedure.n_resamples, procedure.multipliers)
    a, d = sample.n_cells, sample.n_outcomes
    rows = np.atleast_2d(np.asarray(contrasts, dtype=float))
    if rows.ndim != 2 or rows.shape[1] != a * d or not (np.isfinite(rows).all() and rows.any(axis=1).all()):
        raise InputError(f"Each contrast needs {a * d} finite weights, one per effect, that are not all 0.")
    singles = [Projection(row.reshape(1, a, d), np.arange(d)[None], d) for row in rows]
    laid_out, forms = pack(singles)
    variances = observed_traces(sample.scores(laid_out)[0], sample.groups, forms)
    varying = variances > ROUNDING_NOISE
    bootstrap, drawing = cast(Bootstrap, procedure.definition), Drawing(seed, threads, progress)
    scale = 1.0 if bootstrap.studentized else variances[varying, None]
    pieces = resampled(
        bootstrap.pivots(sample, laid_out, forms, procedure, np.uint64(seed)).draws,
        procedure.n_resamples,
        drawing,
    )
    largest = np.concatenate([(piece[varying] / scale).max(axis=0, initial=0.0) for piece in pieces])
    return MaxT(
        math.sqrt(procedure.upper_quantile(largest, level)), np.sqrt(variances * varying), procedure.method
    )
