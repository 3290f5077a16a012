"""Test families of hypotheses, and adjust the p-values of each for their number."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.errors import InputError
from rankmanova.followups.family import Family
from rankmanova.followups.options import ADJUSTMENTS
from rankmanova.kernels.arrays import Array
from rankmanova.model.hypothesis import intersection

MAX_INTERSECTIONS = 4139  # all pairs of 8 levels; 12 outcomes have 4,095
MAX_PERMUTATION_WORK = 2e10  # intersections × degrees of freedom² × permutations

_USE_HOLM = "Use Holm's adjustment (--adjust holm), which controls the same error rate"


class AdjustedTests(NamedTuple):
    """One entry for each hypothesis of a family."""

    statistic: Array
    pvalue: Array
    adjusted: Array


def require_feasible(sample: Sample, family: Family, procedure: Procedure, adjust: str) -> None:
    if not isinstance(adjust, str) or adjust not in ADJUSTMENTS:
        raise InputError(f"Unknown adjustment {adjust!r}. Choose from: {', '.join(ADJUSTMENTS)}.")
    if adjust != "closed":
        return
    size, d = family.closure_size(), sample.n_outcomes
    count = f"{size:,}" if size < 10**12 else "over a trillion"
    needs = f"Closed testing of these {len(family.hypotheses):,} hypotheses needs {count} intersections"
    if size > MAX_INTERSECTIONS:
        raise InputError(f"{needs}, and the limit is {MAX_INTERSECTIONS:,}. {_USE_HOLM}.")
    if procedure.definition.exact and size > 1:
        freedom = min(intersection(family.hypotheses, d).projection(d).rank, sample.n_subjects)
        if size * freedom**2 * procedure.n_resamples > MAX_PERMUTATION_WORK:
            raise InputError(
                f"{needs}, each with a covariance estimate in every permutation, which would take too long. "
                f"{_USE_HOLM}, or the method 'wild-studentized'."
            )


def adjusted_tests(
    sample: Sample, families: Sequence[Family], procedure: Procedure, adjust: str, **resampling: Any
) -> list[AdjustedTests]:
    """Small families share one set of resamples. `resampling` holds the keywords of `run_tests`."""
    d, found = sample.n_outcomes, []
    size = families[0].closure_size() if adjust == "closed" else len(families[0].hypotheses)
    step = max(1, MAX_INTERSECTIONS // size)
    for first in range(0, len(families), step):
        batch = [(family, _plan(family, adjust)) for family in families[first : first + step]]
        projections = [
            intersection([family.hypotheses[h] for h in members], d).projection(d)
            for family, plan in batch
            for members in plan
        ]
        tests, start = run_tests(sample, projections, procedure, **resampling), 0
        for family, plan in batch:
            singles = slice(start, start + len(family.hypotheses))
            own = tests.pvalues[start : start + len(plan)]
            adjusted = _closed(own, plan) if adjust == "closed" else adjust_pvalues(own, adjust)
            found.append(
                AdjustedTests(
                    tests.statistics[singles], tests.pvalues[singles], adjusted[: len(family.hypotheses)]
                )
            )
            start += len(plan)
    return found


def adjust_pvalues(pvalues: Array, adjust: str) -> Array:
    """By any adjustment but closed testing. statsmodels would collect garbage for 100 ms in Holm's."""
    order = np.argsort(pvalues)
    scaled = pvalues[order] * factors(adjust, len(pvalues))
    steps_up = adjust.startswith("fdr")
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1] if steps_up else np.maximum.accumulate(scaled)
    return adjusted.clip(max=1)


def factors(adjust: str, count: int) -> Array:
    """What the p-values are multiplied by, from the smallest to the largest."""
    places = np.arange(1, count + 1)
    return {
        "bonferroni": np.full(count, count),
        "holm": places[::-1],
        "fdr_bh": count / places,
        "fdr_by": count / places * np.sum(1 / places),
    }.get(adjust, np.ones(count))


def divisor(adjust: str, count: int) -> float:
    """Nothing is rejected unless some p-value reaches alpha over this."""
    return float(factors(adjust, count)[-1 if adjust.startswith("fdr") else 0])


def rejected(adjusted: Array, alpha: float) -> Array:
    return adjusted <= alpha * (1 + 1e-12)  # 3 × (1/60) is 0.05


def _plan(family: Family, adjust: str) -> list[list[int]]:
    """The sets of hypotheses to test, the single ones first."""
    singles = [[h] for h in range(len(family.hypotheses))]
    if adjust != "closed":
        return singles
    return singles + [members for members in family.closure() if len(members) > 1]


def _closed(pvalues: Array, plan: list[list[int]]) -> Array:
    """A hypothesis falls only if every intersection that implies it falls."""
    largest = pvalues.copy()
    for members, pvalue in zip(plan, pvalues, strict=True):
        largest[members] = np.maximum(largest[members], pvalue)
    return largest
