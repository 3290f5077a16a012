"""Plan from pilot data, whose subjects stand for the population."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from warnings import warn

import numpy as np
from scipy.optimize import brentq
from scipy.special import ncfdtr

from rankmanova.choices import DEFAULT_METHOD, DEFAULT_STATISTIC, MULTIPLIERS
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.followups.options import require_probability
from rankmanova.methods.f import anova_type
from rankmanova.model.analysis import Analysis
from rankmanova.model.dataset import Dataset
from rankmanova.model.hypothesis import Hypothesis, own_terms, terms_of
from rankmanova.model.roles import read_request
from simulations.data.gaps import lost_values
from simulations.data.seeds import CHUNK, data_stream
from simulations.loading.as_typed import plain_data
from simulations.planning import defaults
from simulations.planning.planner import Goal, Unreachable, make_plan
from simulations.planning.plans import PilotRange, Plan
from simulations.planning.search import SMALLEST, Allocation, Sizes
from simulations.planning.simulator import Simulator
from simulations.running.block import Drawn, Settings
from simulations.study.scenario import Scenario
from simulations.study.values import whole
from simulations.study.variant import Variant


def plan_from_pilot(
    formula: Any,
    data: Any = None,
    *,
    power: float = defaults.POWER,
    term: str | None = None,
    ratios: Sequence[float] | None = None,
    alpha: float = 0.05,
    method: str = DEFAULT_METHOD,
    statistic: str = DEFAULT_STATISTIC,
    multipliers: str = MULTIPLIERS[0],
    n_resamples: int = defaults.RESAMPLES,
    hypothesis: Any = None,
    subject: Any = None,
    repeated: Any = None,
    dropout: float = 0.0,
    gaps: float = 0.0,
    missing: str | None = None,
    order: Mapping[str, Sequence[Any]] | None = None,
    decimals: int | None = None,
    level: float = defaults.LEVEL,
    runs: int = defaults.RUNS,
    max_n: int = defaults.MAX_N,
    seed: int = defaults.SEED,
    threads: int | None = None,
    progress: bool = True,
) -> Plan:
    """Find the smallest groups with which `rank_manova` reaches a power, if the population is like the pilot.

    Whole subjects are drawn with replacement from each of the pilot's groups, and tested as they will be.
    Arguments that are not listed below are those of `rank_manova`.

    Parameters
    ----------
    power : float
        The chance of rejecting at the level `alpha` that is wanted.
    term : str, optional
        The term, or the name of the hypothesis, to plan for. Needed if there are several.
    ratios : list of numbers, optional
        The groups' relative sizes, in the order of the table of effects. By default they are equal.
    dropout, gaps : float
        The share of subjects who leave before the last occasion, and that of single values that go missing,
        both completely at random and beyond the pilot's own gaps.
    missing : {"keep", "drop", "raise"}, optional
        How the test will treat gaps. By default "keep" if `dropout` or `gaps` is given, else "drop".
    level : float
        The confidence of the range of sizes that the pilot leaves open.
    runs : int
        The simulated data sets near the answer. Four times as many halve the Monte Carlo error.
    max_n : int
        The most subjects, in all groups together, that are tried.

    Raises
    ------
    InputError
        If the input cannot be used, or the power cannot be reached.

    Examples
    --------
    >>> from simulations import plan_from_pilot
    >>> pilot = {"arm": list("aaaaaabbbbbb"), "pain": [1, 2, 3, 4, 6, 9, 5, 7, 8, 10, 11, 12]}
    >>> plan = plan_from_pilot("pain ~ arm", pilot, ratios=[1, 2], runs=1000)
    >>> plan.n[1] == 2 * plan.n[0] and plan.power >= 0.8
    True
    """
    goal = Goal(*plain_data([power, ratios, dropout, gaps, runs, max_n, threads, progress]))
    require_probability(alpha, "alpha")
    require_probability(level, "level")
    procedure = Procedure(method, n_resamples, multipliers, statistic)
    seed, missing = (
        whole(plain_data(seed), "seed", 0, 2**128),
        missing or ("keep" if dropout or gaps else "drop"),
    )
    dataset = read_request(
        formula, data, subject=subject, repeated=repeated, missing=missing, order=order, decimals=decimals
    )
    design, sample, d = dataset.design, dataset.sample(), len(dataset.outcomes)
    outcomes = [outcome.name for outcome in dataset.outcomes]
    terms = terms_of(design, d) if hypothesis is None else own_terms(hypothesis, design, outcomes)
    tested = Analysis(dataset, sample, terms, procedure, seed, threads, progress).term(term)
    projection = tested.hypothesis.projection(d)
    if not projection.statistic(sample):
        raise Unreachable(
            f"The pilot shows no effect of {tested.name} at all, so no size gives a power above alpha. "
            "Plan for an effect that you assume, from a study's scenario."
        )

    groups = _subjects_by_group(dataset)
    scenario = goal.with_gaps(_scenario(dataset, groups, tested.hypothesis))
    has_gaps = scenario.gaps or any(np.isnan(group).any() for group in groups)
    variant = _variant(procedure, ("keep" if missing == "keep" else "drop") if has_gaps else "")
    label = replace(variant, parameters={k: v for k, v in variant.parameters.items() if k != "missing"}).label
    settings = Settings(seed, procedure.n_resamples, float(alpha), {}, {}, {label: variant})
    allocation = goal.allocation([1] * len(groups))
    names = [design.label(cell, design.between) or "all" for cell in design.grid[:, 0]]
    plan = make_plan(
        Simulator(scenario, settings, label, partial(_redrawn, groups)), goal, allocation, names, tested.name
    )

    pilot = pilot_range(sample, projection, plan.n, allocation, float(level))
    plan = replace(plan, pilot=pilot, warnings=(*dataset.warnings, *plan.warnings, *_doubts(pilot, plan.n)))
    for warning in plan.warnings:
        warn(warning, RankManovaWarning, stacklevel=2)
    return plan


def pilot_range(
    sample: Sample, projection: Projection, sizes: Sizes, allocation: Allocation, level: float
) -> PilotRange | None:
    """The sizes needed if the effect has its direction in the pilot, and a strength at its confidence limits.

    The pilot's ANOVA-type statistic is taken as noncentral F. The plan assumed the noncentrality f1 times the
    statistic, and the size needed is inversely proportional to it. None if the pilot shows no variance.
    """
    ((statistic, first, second),) = anova_type(sample, [projection])
    if not np.isfinite([statistic, first, second]).all() or statistic > 1e6:
        return None
    assumed = first * statistic

    def needed(below: float) -> Sizes | None:
        def excess(noncentrality: float) -> float:
            return float(np.nan_to_num(ncfdtr(first, second, noncentrality, statistic))) - below

        if excess(0) <= 0:
            return None
        upper = assumed + 1
        while excess(upper) > 0:
            upper *= 2
        return allocation.sizes(
            max(math.ceil(min(sizes) * assumed / max(brentq(excess, 0, upper), 1e-9)), SMALLEST)
        )

    return PilotRange(level, needed((1 - level) / 2), needed(0.5), needed((1 + level) / 2))


def _doubts(pilot: PilotRange | None, sizes: Sizes) -> list[str]:
    if pilot is None:
        return [
            "The pilot's groups are completely separated, so every simulated study is too. A population that "
            "overlaps at all needs more subjects than this."
        ]
    if pilot.median is None or min(pilot.median) > 1.5 * min(sizes):
        return ["Much of the pilot's effect may be noise, so these sizes are likely to be too small."]
    if pilot.high is None:
        return ["The pilot does not rule out that there is no effect, in which case no size is enough."]
    return []


def _subjects_by_group(dataset: Dataset) -> list[np.ndarray]:
    """(subjects, occasions, d) ranks for each group, with NaN in the gaps."""
    grid, rows = dataset.design.grid, len(dataset.cell_of_row)
    group, occasion = np.divmod(np.argsort(grid.ravel())[dataset.cell_of_row], grid.shape[1])
    subject = np.arange(rows) if dataset.subject_of_row is None else dataset.subject_of_row
    values = np.full((subject.max() + 1, grid.shape[1], len(dataset.outcomes)), np.nan)
    if len(np.unique(subject * grid.shape[1] + occasion)) < rows:
        raise InputError(
            "A subject has several rows in one cell, and planning simulates one. Reduce them to one, such as "
            "their median, here and in the analysis."
        )
    for j, outcome in enumerate(dataset.outcomes):
        ranks = np.unique(outcome.values, return_inverse=True)[1]
        values[subject, occasion, j] = np.where(outcome.missing, np.nan, ranks)
    return [values[np.unique(subject[group == one])] for one in range(len(grid))]


def _scenario(dataset: Dataset, groups: list[np.ndarray], hypothesis: Hypothesis) -> Scenario:
    """With the cells by group, the occasion changing fastest, whatever their order in the formula."""
    grid, d = dataset.design.grid, len(dataset.outcomes)
    matrix = hypothesis.matrix if hypothesis.outcomes == tuple(range(d)) else hypothesis.over_effects(d)
    rows = matrix.reshape(len(matrix), grid.size, -1)[:, grid.ravel()].reshape(len(matrix), -1)
    return Scenario(
        levels=tuple(count for count in grid.shape if count > 1),
        term=(),
        sizes=tuple(map(len, groups)),
        d=d,
        contrast=tuple(map(tuple, rows.tolist())),
        within=int(grid.shape[1] > 1),
    )


def _variant(procedure: Procedure, missing: str) -> Variant:
    usual = {"statistic": DEFAULT_STATISTIC, "multipliers": MULTIPLIERS[0], "missing": ""}
    given = {"statistic": procedure.statistic, "multipliers": procedure.multipliers, "missing": missing}
    parameters = {name: value for name, value in given.items() if value != usual[name]}
    return Variant(procedure.method, parameters, resamples=procedure.n_resamples * procedure.resamples)


def _redrawn(groups: list[np.ndarray], settings: Settings, scenario: Scenario, runs: range) -> Drawn:
    chunks = []
    for chunk in range(runs.start // CHUNK, -(-runs.stop // CHUNK)):
        rng = data_stream(settings.seed, scenario, chunk)
        drawn = [
            group[rng.integers(len(group), size=(CHUNK, size))]
            for group, size in zip(groups, scenario.sizes, strict=True)
        ]
        values = np.concatenate(drawn, axis=1)
        if scenario.gaps:
            values[lost_values(scenario.gaps[0], values.shape, rng)] = np.nan
        chunks.append(values)
    values = np.concatenate(chunks)[runs.start % CHUNK :][: len(runs)]
    return Drawn(scenario, runs, values.reshape(-1, *scenario.shape), [])
