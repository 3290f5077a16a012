"""The prepivoted permutation test.

Whole subjects, or a subject's occasions, are permuted among the cells that the hypothesis compares
(`core.scheme`). Each permutation estimates Σ anew, with a floor for rare values (`core.floor`), and turns the
statistic into a normal score of its own estimated law (`engine.prepivot`):

    sum      T_N = N p'Tp, by Σ λ_h χ²_1 with the eigenvalues of TΣ
    max      the largest |(Tp)_ij| over its standard error, each by Welch's t law
    wald     z'((1 - s) R + s I)⁻¹z, by an F law. z is Tp with each outcome standardised, R its covariance,
             and s = r / (2 (r + ν)) for the rank r and Satterthwaite's degrees of freedom ν
    omnibus  the smallest of those three p-values, against that minimum in each of the same permutations
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rankmanova.choices import STATISTICS
from rankmanova.core.limits import require_room
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.batch import Stack
from rankmanova.engine.method import Method, Tests, largest_accepted
from rankmanova.engine.permuter import Permuter, has_rare_values, observed_jobs
from rankmanova.engine.prepivot import sum_score, wald_score
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.rounds import count_in_rounds
from rankmanova.engine.threads import Drawing, Draws, Work, resampled
from rankmanova.kernels.arrays import Array, Jobs, Ordering, Rows
from rankmanova.kernels.covariance import NOISE, NORM
from rankmanova.kernels.quadratic import tie_threshold
from rankmanova.kernels.standardised import MAX_SCORE, MAX_T, WALD

_SCORES = {
    "sum": lambda summaries: sum_score(*summaries[: NOISE + 1]),
    "max": lambda summaries: summaries[MAX_SCORE],
    "wald": lambda summaries: wald_score(*summaries[WALD:]),
}
_FASTER = "The method 'wild-studentized' is much faster, tests T_N too, and suits groups of 15 or more."
_OPERATIONS_PER_STEP = 10**8  # a fraction of a second, so that Ctrl-C is heard


class Permutation(Method):
    revision = 2
    corrections = (
        "It keeps its power with rare values in unequal groups, and permutes only among the cells compared.",
    )
    statistics = tuple(STATISTICS)
    exact = True

    def strain(self, statistic: str, smallest: int, largest: int, outcomes: int) -> str | None:
        weighs_outcomes = statistic != "sum" and outcomes > 1
        if weighs_outcomes and smallest <= 6 * outcomes and 2 * largest >= 3 * smallest:
            return f" beside one of {largest:,}, {outcomes:,} outcomes and the statistic '{statistic}'"
        if smallest < 10 and largest >= 2 * smallest:
            return f" beside one of {largest:,}"
        if smallest < 15 and outcomes > (10 if weighs_outcomes else 20):
            return f" and {outcomes:,} outcomes"
        return "" if smallest < 5 else None

    def test(
        self, sample: Sample, projections: Sequence[Projection], procedure: Procedure, drawing: Drawing
    ) -> Tests:
        if procedure.statistic not in _SCORES:
            require_room(12 * procedure.n_resamples, "The omnibus's permutations", "Ask for fewer resamples.")
        with Work(drawing, len(projections) * procedure.n_resamples) as work:
            found = [self._test_one(sample, each, procedure, drawing, work) for each in projections]
        return Tests(*np.array(found).T)

    def critical_norm(
        self, sample: Sample, projection: Projection, procedure: Procedure, drawing: Drawing, level: float
    ) -> float:
        permuter, seeds = _permuter(sample, projection, "sum"), np.array([drawing.seed], np.uint64)
        law = permuter.summaries(observed_jobs(seeds))[1 : NOISE + 1]
        draws = _draws(permuter, seeds, procedure, lambda jobs: _scores(permuter.summaries(jobs), "sum"))
        drawn = np.concatenate([piece[0] for piece in resampled(draws, procedure.n_resamples, drawing)])
        critical = procedure.upper_quantile(drawn, level)
        return largest_accepted(lambda norm: sum_score(np.array([norm]), *law)[0] <= critical)

    def test_runs(self, stack: Stack, procedure: Procedure) -> Array:
        statistic, orderings, reaching = procedure.statistic, stack.orderings(), np.empty(len(stack.seeds))
        settle = None if statistic in _SCORES else lambda scores: _omnibus(scores)[1]
        rare = _rare(orderings, stack.rows, stack.projection)
        for kind in set(rare.tolist()):
            runs = rare == kind
            own, seeds = Ordering(*(each[runs] for each in orderings)), stack.seeds[runs]
            permuter = Permuter(
                own, stack.groups, stack.rows, stack.projection, statistic != "sum", None, kind
            )
            observed = _scores(permuter.summaries(observed_jobs(seeds)), statistic)
            evaluate = partial(_compared, permuter, statistic, observed)
            reaching[runs] = count_in_rounds(
                evaluate, observed, seeds, *stack.stopping(procedure)[1:], settle
            )
        return procedure.pvalues(reaching)

    def _test_one(
        self, sample: Sample, projection: Projection, procedure: Procedure, drawing: Drawing, work: Work
    ) -> tuple[float, Array]:
        statistic, seeds = procedure.statistic, np.array([drawing.seed], np.uint64)
        permuter = _permuter(sample, projection, statistic)
        summary = permuter.summaries(observed_jobs(seeds))
        observed = _scores(summary, statistic)
        draws = _draws(permuter, seeds, procedure, partial(_compared, permuter, statistic, observed))
        pieces = work.resampled(draws, procedure.n_resamples)
        if statistic not in _SCORES:
            smallest, reaching = _omnibus(np.hstack([observed, *pieces]))
            return smallest, procedure.pvalues(reaching)
        reaching = np.sum([np.sum(piece >= tie_threshold(observed)) for piece in pieces])
        if statistic == "sum":
            return projection.statistic(sample), procedure.pvalues(reaching)
        shown = np.sqrt(summary[MAX_T, 0]) if statistic == "max" else summary[WALD, 0]
        return shown, procedure.pvalues(reaching)


def _permuter(sample: Sample, projection: Projection, statistic: str) -> Permuter:
    orderings = Ordering(*(each[None] for each in sample.ordering))
    # T_N takes the groups in their own order, so that a seed keeps the p-value that it has always had.
    precedence, [rare] = (
        None if statistic == "sum" else sample.precedence,
        _rare(orderings, sample.rows, projection),
    )
    return Permuter(orderings, sample.groups, sample.rows, projection, statistic != "sum", precedence, rare)


def _rare(orderings: Ordering, rows: Rows | None, projection: Projection) -> Array:
    """Only repeated measures have a choice of what to move."""
    return np.zeros(len(orderings.rows), bool) if rows is None else has_rare_values(orderings, projection)


def _scores(summaries: Array, statistic: str) -> Array:
    """(1, jobs), or (3, jobs) for the omnibus. A permutation that cannot be evaluated counts as extreme."""
    chosen = [_SCORES[statistic]] if statistic in _SCORES else _SCORES.values()
    return np.where(np.isinf(summaries[NORM]), np.inf, [score(summaries) for score in chosen])


def _compared(permuter: Permuter, statistic: str, observed: Array, jobs: Jobs) -> Array:
    """The scores; or, where bounds settle it, any number on the same side of the observed one."""
    if permuter.screen is None:
        return _scores(permuter.summaries(jobs), statistic)
    (lowest, highest), threshold = permuter.screen.bounds(jobs), tie_threshold(observed[0, jobs.runs])
    unsettled = ~((lowest > threshold) | (highest < threshold))
    if unsettled.any():
        left = Jobs(jobs.seeds, jobs.runs[unsettled], jobs.numbers[unsettled])
        lowest[unsettled] = _scores(permuter.summaries(left), statistic)[0]
    return lowest[None]


def _omnibus(scores: Array) -> tuple[float, Array]:
    """From (3, 1 + B) scores, the observed first: the smallest p-value, and how many others reach it."""
    total = scores.shape[1]
    ranks = np.min([total - np.searchsorted(np.sort(each), tie_threshold(each)) for each in scores], axis=0)
    return ranks[0] / total, np.sum(ranks[1:] <= ranks[0])


def _draws(
    permuter: Permuter, seeds: Array, procedure: Procedure, evaluate: Callable[[Jobs], Array]
) -> Draws:
    step = int(np.clip(_OPERATIONS_PER_STEP // permuter.operations, 4, 2048))

    def draw(first: int) -> Array:
        numbers = np.arange(first, min(first + step, procedure.n_resamples))
        return evaluate(Jobs(seeds, np.zeros_like(numbers), numbers))

    return Draws(draw, step, step * permuter.operations, permuter.room_bytes, _FASTER)


METHOD = Permutation()
