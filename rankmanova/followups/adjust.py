"""Test a family of hypotheses, and adjust its p-values for their number."""

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.followups.family import Family
from rankmanova.followups.options import ADJUSTMENTS
from rankmanova.kernels.arrays import Array
from rankmanova.model.analysis import Analysis
from rankmanova.model.hypothesis import intersection

MAX_INTERSECTIONS = 4139  # all pairs of 8 levels; 12 outcomes have 4,095
MAX_PERMUTATION_WORK = 2e10  # intersections × degrees of freedom² × permutations; some minutes

_USE_HOLM = "Use Holm's adjustment (--adjust holm), which controls the same error rate"


def require_feasible(analysis: Analysis, family: Family, adjust: str) -> None:
    if not isinstance(adjust, str) or adjust not in ADJUSTMENTS:
        raise InputError(f"Unknown adjustment {adjust!r}. Choose from: {', '.join(ADJUSTMENTS)}.")
    if adjust != "closed":
        return
    size, procedure, d = family.closure_size(), analysis.procedure, analysis.sample.n_outcomes
    count = f"{size:,}" if size < 10**12 else "over a trillion"
    needs = f"Closed testing of these {len(family.hypotheses):,} hypotheses needs {count} intersections"
    if size > MAX_INTERSECTIONS:
        raise InputError(f"{needs}, and the limit is {MAX_INTERSECTIONS:,}. {_USE_HOLM}.")
    if procedure.method == "permutation" and size > 1:
        freedom = min(intersection(family.hypotheses, d).projection(d).rank, analysis.sample.n_subjects)
        if size * freedom**2 * procedure.n_resamples > MAX_PERMUTATION_WORK:
            raise InputError(
                f"{needs}, each with a covariance estimate in every permutation, which would take too long. "
                f"{_USE_HOLM}, or the method 'wild-studentized'."
            )


def run_families(analysis: Analysis, families: list[Family], adjust: str) -> list[pd.DataFrame]:
    """For each family its labels, T_N, p-values and adjusted p-values. Small families share one pass."""
    size = families[0].closure_size() if adjust == "closed" else len(families[0].hypotheses)
    step = max(1, MAX_INTERSECTIONS // size)
    batches = (families[first : first + step] for first in range(0, len(families), step))
    return [table for batch in batches for table in _run_together(analysis, batch, adjust)]


def _run_together(analysis: Analysis, families: list[Family], adjust: str) -> list[pd.DataFrame]:
    d = analysis.sample.n_outcomes
    plans = [_plan(family, adjust) for family in families]
    projections = [
        intersection([family.hypotheses[h] for h in members], d).projection(d)
        for family, plan in zip(families, plans, strict=True)
        for members in plan
    ]
    ends = np.cumsum([len(plan) for plan in plans])[:-1]
    statistics, pvalues = (np.split(values, ends) for values in analysis.test(projections))
    return [
        pd.DataFrame(family.labels).assign(
            statistic=statistic[: len(family.hypotheses)],
            pvalue=pvalue[: len(family.hypotheses)],
            adjusted=_adjusted(pvalue, plan, adjust)[: len(family.hypotheses)],
        )
        for family, plan, statistic, pvalue in zip(families, plans, statistics, pvalues, strict=True)
    ]


def _plan(family: Family, adjust: str) -> list[list[int]]:
    """The sets of hypotheses to test, the single ones first."""
    singles = [[h] for h in range(len(family.hypotheses))]
    return (
        singles + [members for members in family.closure() if len(members) > 1]
        if adjust == "closed"
        else singles
    )


def _adjusted(pvalues: Array, plan: list[list[int]], adjust: str) -> Array:
    if adjust == "none":
        return pvalues
    if adjust == "closed":  # a hypothesis falls only if every intersection that implies it falls
        largest = pvalues.copy()
        for members, pvalue in zip(plan, pvalues, strict=True):
            largest[members] = np.maximum(largest[members], pvalue)
        return largest
    from statsmodels.stats.multitest import multipletests

    return multipletests(pvalues, method=adjust)[1]
