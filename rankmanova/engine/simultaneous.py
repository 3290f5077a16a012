"""Intervals that hold for several estimates at once, from the law of their largest standardised error.

The law is a bootstrap's, and the intervals are taken on the logit scale. A bootstrap only repeats what a cell
shows, though, which is too little if the cell is tiny, nearly constant or apart from the rest. Then they are
score intervals, which allow for the unknown variance themselves, and the law is the multivariate normal.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.choices import MULTIPLIERS
from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.bootstrap import Bootstrap
from rankmanova.engine.integrals import Integrals
from rankmanova.engine.margins import Margins, logit_margins, possible_range, score_margins, within_range
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import require_level
from rankmanova.engine.threads import Drawing, Draws, resampled
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import BATCH, Array, Forms
from rankmanova.kernels.multipliers import observed_traces, wild_batch
from rankmanova.kernels.quadratic import ROUNDING_NOISE

SCORE = "score"

_STAND_IN = "wild-studentized"
_TINY = 2  # subjects in a cell, or fewer
_FEW_OTHERS = 30  # values beside the one that half a cell or more shares


@dataclass(frozen=True, eq=False)
class Bounds:
    """Simultaneous intervals. `method` is the procedure's bootstrap, or `SCORE`."""

    estimates: Array
    standard_errors: Array
    no_effect: Array
    method: str
    procedure: Procedure
    _range: tuple[Array, Array]
    _margins: Margins
    _largest: Array  # the largest standardised error of each resample
    _level: float

    @cached_property
    def critical(self) -> float:
        return self.procedure.upper_quantile(self._largest, self._level)

    @property
    def lower(self) -> Array:
        return self._limits(self.critical)[0]

    @property
    def upper(self) -> Array:
        return self._limits(self.critical)[1]

    def excludes_no_effect(self, critical: Array | None = None) -> Array:
        lower, upper = self._limits(self.critical if critical is None else critical)
        return np.maximum(lower - self.no_effect, self.no_effect - upper) > math.sqrt(ROUNDING_NOISE)

    def pvalues(self) -> Array:
        """For each interval, the smallest 1 - level at which it excludes no effect."""
        criticals, count = np.sort(self._largest), len(self.estimates)
        low, high = np.zeros(count, np.int64), np.full(count, len(criticals))  # how many of them exclude it
        while (low < high).any():
            middle = (low + high + 1) // 2
            excluded = self.excludes_no_effect(criticals[middle - 1])
            low, high = np.where(excluded, middle, low), np.where(excluded, high, middle - 1)
        return self.procedure.pvalues(len(criticals) - low)

    def _limits(self, critical: Array | float) -> tuple[Array, Array]:
        finite = np.broadcast_to(np.isfinite(critical), self.estimates.shape)
        down, up = np.where(finite, self._margins(np.where(finite, critical, 0)), np.inf)
        return within_range(self.estimates, down, up, *self._range)


@dataclass(frozen=True, eq=False)
class _Estimates:
    """Row h of `forms` turns the scores into each subject's share in the error of estimate h."""

    values: Array
    range: tuple[Array, Array]
    no_effect: Array
    integrals: Integrals
    scores: Array
    forms: Forms


def max_t(
    sample: Sample,
    contrasts: ArrayLike,
    procedure: Procedure,
    *,
    level: float,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> Bounds:
    """Simultaneous intervals for the rows of an (m, a d) matrix.

    Permuting does not keep the contrasts' correlations, and the approximations know no joint law,
    so those methods hand over to the studentized wild bootstrap or to score intervals.
    """
    require_level(level)
    a, d = sample.n_cells, sample.n_outcomes
    rows = np.atleast_2d(np.asarray(contrasts, dtype=float))
    if rows.ndim != 2 or rows.shape[1] != a * d or not (np.isfinite(rows).all() and rows.any(axis=1).all()):
        raise InputError(f"Each contrast needs {a * d} finite weights, one per effect, that are not all 0.")
    laid_out, forms = pack([Projection(row.reshape(1, a, d), np.arange(d)[None], d) for row in rows])
    estimates = _Estimates(
        values=rows @ sample.effects.ravel(),
        range=possible_range(rows, a),
        no_effect=rows.sum(axis=1) / 2,
        integrals=Integrals.of_contrasts(rows, a),
        scores=sample.scores(laid_out)[0],
        forms=forms,
    )
    chosen = procedure.resamples and not procedure.definition.exact
    if not chosen:
        procedure = Procedure(_STAND_IN, procedure.n_resamples, procedure.multipliers)
    bootstrap = cast(Bootstrap, procedure.definition)
    return _bounds(
        sample,
        estimates,
        procedure,
        lambda _: bootstrap.pivots(sample, laid_out, forms, procedure, np.uint64(seed)).draws,
        level,
        Drawing(seed, threads, progress),
        insist=chosen,
    )


def pair_wins(
    sample: Sample,
    first: Array,
    second: Array,
    outcomes: Sequence[int],
    procedure: Procedure,
    *,
    level: float,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> Bounds:
    """Simultaneous intervals for P(X < Y) + ½ P(X = Y) of each pair on each outcome, which changes fastest.

    X and Y come from the cells, mixed by the weights (pairs, a) in `first` and in `second`.
    """
    require_level(level)
    integrals = Integrals.of_pairs(first, second, np.asarray(outcomes))
    values, scores = integrals.values_and_scores(sample)
    ones, steps = np.ones(len(values)), np.arange(len(values) + 1)
    forms = Forms(steps, steps, steps[:-1], ones, 0 * ones)
    law = MULTIPLIERS.index(procedure.multipliers)

    def draws(variances: Array) -> Draws:
        return Draws(
            lambda at: wild_batch(scores, sample.groups, forms, law, variances, np.uint64(seed), at // BATCH),
            step=BATCH,
            operations=BATCH * scores.size // 8,
            thread_bytes=32 * BATCH * len(values),
        )

    return _bounds(
        sample,
        _Estimates(values.round(14), (0 * ones, ones), ones / 2, integrals, scores, forms),
        Procedure(_STAND_IN, procedure.n_resamples, procedure.multipliers),
        draws,
        level,
        Drawing(seed, threads, progress),
        insist=False,
    )


def _bounds(
    sample: Sample,
    estimates: _Estimates,
    procedure: Procedure,
    draws: Callable[[Array], Draws],
    level: float,
    drawing: Drawing,
    insist: bool,
) -> Bounds:
    """By the procedure's bootstrap, where that is sound or, if the user `insist`s on it, at all finite."""
    variances = observed_traces(estimates.scores, sample.groups, estimates.forms)
    varying = variances > ROUNDING_NOISE
    errors = np.sqrt(variances * varying)

    def bounds(method: str, margins: Margins, largest: Array) -> Bounds:
        known = estimates.values, errors, estimates.no_effect
        return Bounds(*known, method, procedure, estimates.range, margins, largest, level)

    integrals = estimates.integrals
    compared = np.flatnonzero(integrals.leverage.any(axis=0)), np.unique(integrals.outcome)
    if insist or (varying.all() and not has_thin_cell(sample, *compared)):
        scale = 1.0 if cast(Bootstrap, procedure.definition).studentized else variances[varying, None]
        pieces = resampled(draws(variances), procedure.n_resamples, drawing)
        squares = np.concatenate([(piece[varying] / scale).max(axis=0, initial=0.0) for piece in pieces])
        if math.isfinite(procedure.upper_quantile(squares, level)) or procedure.most_reaching(1 - level) < 0:
            margins = logit_margins(estimates.values, errors, *estimates.range)
            return bounds(procedure.method, margins, np.sqrt(squares))

    sway = integrals.sway(sample)
    # Half an unseen subject at the far end of each cell and outcome keeps correlations from ±1 and 0 / 0.
    unseen = integrals.leverage / sway.counts / math.sqrt(2)
    added = integrals.total(np.sum(unseen**2, axis=1))
    apart = integrals.total(np.sum(sway.variance / np.maximum(sway.counts - 1, 1), axis=1))
    dependence = (variances + added + ROUNDING_NOISE) / (apart + added + ROUNDING_NOISE)
    pieces = resampled(_normal_draws(estimates, unseen, drawing.seed), procedure.n_resamples, drawing)
    largest = np.concatenate([piece[0] for piece in pieces])
    return bounds(SCORE, score_margins(integrals, sway, dependence), largest)


def has_thin_cell(sample: Sample, cells: Array, outcomes: Array) -> bool:
    """Whether one of these cells is tiny on one of these outcomes, or has rare values beside a common one."""
    # However many they are, a subject's values may mostly cancel, and leave only a few that count.
    few = _FEW_OTHERS if sample.rows is None or len(sample.groups.weights) == sample.n_cells else math.inf
    for j in outcomes:
        ranks, cell, subject = sample.values_of(j)
        for c in cells:
            ties = np.unique(ranks[cell == c], return_counts=True)[1]
            others = ties.sum() - ties.max()
            if len(np.unique(subject[cell == c])) <= _TINY or others <= min(ties.max(), few):
                return True
    return False


def _normal_draws(estimates: _Estimates, unseen: Array, seed: int) -> Draws:
    """The largest |z| of a normal law with the estimates' correlations."""
    from scipy import sparse

    forms, scores, integrals = estimates.forms, estimates.scores, estimates.integrals
    count, a = len(estimates.values), unseen.shape[1]
    root = scores.T if len(scores) <= scores.shape[1] else _symmetric_root(scores.T @ scores)
    rows = sparse.csr_array((forms.weights, forms.columns, forms.first_terms), (count, len(root)))
    integral, cell = np.nonzero(unseen)
    places = integrals.estimate[integral], integrals.outcome[integral] * a + cell
    extra = sparse.csr_array((unseen[integral, cell], places), (count, (integrals.outcome.max() + 1) * a))
    scale = np.sqrt(np.sum((rows @ root) ** 2, axis=1) + extra.power(2).sum(axis=1) + ROUNDING_NOISE)
    step = 4 * BATCH

    def draw(first: int) -> Array:
        rng = np.random.default_rng([seed, first])
        normal = rows @ (root @ rng.standard_normal((root.shape[1], step)))
        normal += extra @ rng.standard_normal((extra.shape[1], step))
        return np.abs(normal / scale[:, None]).max(axis=0, keepdims=True)

    return Draws(
        draw, step, operations=step * (root.size + count), thread_bytes=32 * step * (count + len(root))
    )


def _symmetric_root(covariance: Array) -> Array:
    """Unlike a triangular root it is unique, so that a seed gives the same draws on every machine."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(values * (values > 1e-12 * values[-1])) @ vectors.T
