"""P-values and critical values for one sample."""

import math
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.approximations import Approximation
from rankmanova.core.family import lay_out
from rankmanova.core.hypothesis import Hypothesis
from rankmanova.core.pivots import Pivots, pivots_of
from rankmanova.core.procedure import Procedure
from rankmanova.core.sample import Sample
from rankmanova.core.threads import resampled
from rankmanova.errors import InputError
from rankmanova.kernels.covariance import project
from rankmanova.kernels.layout import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE, squared_norms, tie_threshold
from rankmanova.kernels.wild import observed_traces

_BOOTSTRAPS = ("wild", "wild-studentized", "groupwise")


class MaxT(NamedTuple):
    """|c'(p̂ - p)| ≤ critical × standard error holds for all contrasts c at once, by this method."""

    critical: float
    standard_errors: Array
    method: str


def run_tests(
    sample: Sample,
    hypotheses: Sequence[Hypothesis],
    procedure: Procedure,
    *,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> Array:
    """The p-value of each hypothesis: (1 + resamples that reach the observed statistic) / (B + 1).

    All hypotheses share the resamples, so each has the p-value that it would have alone.
    """
    if not hypotheses:
        return np.empty(0)
    if not procedure.resamples:
        return np.concatenate(
            [law.pvalues(norm) for law, norm in _approximations(sample, hypotheses, procedure)]
        )
    pivots = _pivots(sample, hypotheses, procedure, seed)
    thresholds, reaching = tie_threshold(pivots.observed), np.zeros(len(hypotheses), np.int64)
    for piece in resampled(pivots, procedure.n_resamples, threads, progress):
        reaching += np.sum(piece >= thresholds[:, None], axis=1)
    return procedure.pvalues(reaching)


def critical_value(
    sample: Sample,
    hypothesis: Hypothesis,
    procedure: Procedure,
    *,
    level: float,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> float:
    """The c for which {p: N (p̂ - p)'T(p̂ - p) ≤ c} inverts the test; infinite for too few resamples."""
    _require_level(level)
    if not procedure.resamples:
        law, _ = next(_approximations(sample, [hypothesis], procedure))
        return sample.n_subjects * _largest(lambda norm: law.pvalues(np.array([norm]))[0] > 1 - level)
    pivots = _pivots(sample, [hypothesis], procedure, seed)
    pieces = resampled(pivots, procedure.n_resamples, threads, progress)
    critical = _upper_quantile(np.concatenate([piece[0] for piece in pieces]), procedure, level)
    return sample.n_subjects * _largest(lambda norm: pivots.transform(0, norm) <= critical)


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
    _require_level(level)
    if procedure.method not in _BOOTSTRAPS:
        procedure = Procedure("wild-studentized", procedure.n_resamples, procedure.multipliers)
    a, d = sample.n_groups, sample.n_outcomes
    rows = np.atleast_2d(np.asarray(contrasts, dtype=float))
    if rows.ndim != 2 or rows.shape[1] != a * d or not (np.isfinite(rows).all() and rows.any(axis=1).all()):
        raise InputError(f"Each contrast needs {a * d} finite weights, one per effect, that are not all 0.")
    singles = [Hypothesis(row.reshape(1, a, d), np.arange(d)[None], d) for row in rows]
    laid_out, family = lay_out(singles)
    variances = observed_traces(sample.scores(laid_out)[0], sample.groups, family)
    varying = variances > ROUNDING_NOISE
    scale = 1.0 if procedure.method == "wild-studentized" else variances[varying, None]
    pieces = resampled(_pivots(sample, singles, procedure, seed), procedure.n_resamples, threads, progress)
    largest = np.concatenate([(piece[varying] / scale).max(axis=0, initial=0.0) for piece in pieces])
    return MaxT(
        math.sqrt(_upper_quantile(largest, procedure, level)), np.sqrt(variances * varying), procedure.method
    )


def _pivots(sample: Sample, hypotheses: Sequence[Hypothesis], procedure: Procedure, seed: int) -> Pivots:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= seed < 2**64:
        raise InputError(f"The seed must be a whole number from 0 to 2**64 - 1, not {seed!r}.")
    for hypothesis in hypotheses:
        hypothesis.require_shape(sample.n_groups, sample.n_outcomes)
    return pivots_of(sample, hypotheses, procedure, seed)


def _approximations(
    sample: Sample, hypotheses: Sequence[Hypothesis], procedure: Procedure
) -> Iterator[tuple[Approximation, Array]]:
    for hypothesis in hypotheses:
        hypothesis.require_shape(sample.n_groups, sample.n_outcomes)
    contrasts, family = lay_out(hypotheses)
    scores, estimates = sample.scores(contrasts)
    for h, norm in enumerate(squared_norms(family, estimates)):
        own = project(family, h, scores)[None]
        yield Approximation(procedure.method, own, sample.sizes), np.array([norm])


def _require_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"The confidence level must lie between 0 and 1, such as 0.95, not {level!r}.")


def _upper_quantile(statistics: Array, procedure: Procedure, level: float) -> float:
    """The value that a statistic must exceed for the test to reject."""
    place = len(statistics) - 1 - procedure.most_reaching(1 - level)
    return float(np.partition(statistics, place)[place]) if place < len(statistics) else math.inf


def _largest(accepted: Callable[[float], bool]) -> float:
    """The largest T_N / N that the test accepts, by bisection on the logarithm."""
    low, high = 10 * ROUNDING_NOISE, 1e12
    if not accepted(low):
        return 0.0
    if accepted(high):
        return math.inf
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if accepted(middle) else (low, middle)
    return low
