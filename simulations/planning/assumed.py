"""Plan from the scenarios of a study, whose effects are assumed."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import warn

from rankmanova.errors import InputError, RankManovaWarning
from simulations.data.truth import hypothesis_holds
from simulations.data.words import hypothesis_words
from simulations.loading.as_typed import plain_data
from simulations.loading.config import load_config
from simulations.loading.request import Request, load_request
from simulations.own.naming import named_functions
from simulations.own.sandbox import close_idle
from simulations.planning import defaults
from simulations.planning.planner import Goal, Unreachable, make_plan
from simulations.planning.plans import Plan, Plans, Refusal
from simulations.planning.simulator import Simulator
from simulations.running.block import Settings
from simulations.study.definition import GridCell, conditions_of, select
from simulations.study.scenario import Scenario

_SIZE_AXIS = re.compile(r"m|n\d*")
_MOST_SCENARIOS = 200


def plan_from_study(
    study: str | Path | Mapping[str, Any],
    *settings: str,
    power: float = defaults.POWER,
    only: Mapping[str, Any] | Sequence[str] = (),
    term: str | None = None,
    ratios: Sequence[float] | None = None,
    alpha: float | None = None,
    method: str | Callable[..., Any] | None = None,
    statistic: str | None = None,
    multipliers: str | None = None,
    n_resamples: int | None = None,
    dropout: float = 0.0,
    gaps: float = 0.0,
    missing: str | None = None,
    runs: int = defaults.RUNS,
    max_n: int = defaults.MAX_N,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Plans:
    """Find the smallest groups that reach a power in each scenario of a study.

    The study's `n` gives only the allocation ratios, and may be left out for equal groups. The test is the
    study's first method, with its `alpha`, `resamples` and `seed`, unless others are given here. Arguments
    that are not listed below are those of `plan_from_pilot`.

    Parameters
    ----------
    study : path, packaged name, or dict with the YAML's keys
    *settings : str
        KEY=VALUE, as on the command line.
    only : dict, or list of str
        Just the cells with these values, as in `run_study`.
    method : str or function, optional
        One of the study's methods, a packaged one, or your own.

    Raises
    ------
    InputError
        If the study cannot be used, or the power cannot be reached in any scenario. If it cannot in some,
        their entries have `n` None, and a `reason`.

    Examples
    --------
    >>> from simulations import plan_from_study
    >>> study = {"grids": {"main": {"design": 2, "d": 2, "shift": [0.8, 1.2]}}}
    >>> weak, strong = plan_from_study(study, runs=1000)
    >>> weak.n > strong.n
    True
    """
    goal = Goal(*plain_data([power, ratios, dropout, gaps, runs, max_n, threads, progress]))
    changes = _given(alpha=alpha, resamples=n_resamples, seed=seed)
    parameters = _given(statistic=statistic, multipliers=multipliers, missing=missing)
    try:
        plans = _plans(_request(study, settings, changes, method, parameters), only, term, goal)
    finally:
        close_idle()
    if all(isinstance(plan, Refusal) for plan in plans):
        raise Unreachable(next(plan.reason for plan in plans if isinstance(plan, Refusal)))
    for warning in plans.warnings:
        warn(warning, RankManovaWarning, stacklevel=2)
    return plans


def _plans(request: Request, only: Mapping[str, Any] | Sequence[str], term: str | None, goal: Goal) -> Plans:
    defined, label = request.study, request.study.methods[0]
    if len(defined.alphas) > 1:
        raise InputError("The study has several levels. Choose one with alpha (--alpha).")
    shared = Settings(
        defined.seed,
        defined.resamples,
        defined.alphas[0],
        {},
        request.functions,
        {label: replace(defined.variant(label), gives=[])},  # only its p-values matter here
        request.config.timeout,
    )

    cells = select(
        defined.cells, conditions_of(only) + [f"term={term}"] * bool(term and "term" in defined.axes)
    )
    if term and "term" not in defined.axes and term != cells[0].scenario.factors[0]:
        raise InputError(f"The study does not test {term}. Add the axis term to its grid.")
    distinct: dict[Any, GridCell] = {}
    for cell in cells:
        unsized = replace(cell.scenario, sizes=(0,) * len(cell.scenario.sizes))
        distinct.setdefault((unsized, goal.allocation(cell.scenario.sizes)), cell)
    if len(distinct) > _MOST_SCENARIOS:
        raise InputError(
            f"{len(distinct):,} scenarios are more than {_MOST_SCENARIOS}. Choose some with --only."
        )

    return Plans([_plan(cell, shared, label, goal) for cell in distinct.values()])


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _request(
    study: str | Path | Mapping[str, Any],
    settings: Sequence[str],
    changes: dict[str, Any],
    method: Any,
    parameters: dict[str, Any],
) -> Request:
    """The study with the one method to plan for, and with a size in the grids that have none."""
    (keys, chosen), functions = named_functions(
        study if isinstance(study, Mapping) else None, {"method": method}
    )
    method = chosen["method"]
    overrides = [f"study={study}"] * (keys is None) + list(settings)
    config, _ = load_config(overrides, keys, changes)
    listed = config.methods if isinstance(config.methods, list) else [config.methods]
    entries = [entry if isinstance(entry, dict) else {"method": entry} for entry in listed]
    if method is not None:
        named = [
            entry
            for entry in entries
            if method in (entry.get("name"), str(entry.get("method")).rpartition(":")[2])
        ]
        entries = named or [{"method": method}]
    changes = changes | {"methods": [entry | parameters for entry in entries[:1]]}
    if unsized := {name: grid | {"n": 10} for name, grid in config.grids.items() if _lacks_size(grid)}:
        changes["grids"] = config.grids | unsized
    return load_request(overrides, keys, changes, functions)


def _lacks_size(grid: Any) -> bool:
    if not isinstance(grid, dict):
        return False
    alternatives = [one for line in grid.values() for one in (line if isinstance(line, list) else [line])]
    return not any({"n", "n1"} & set(part) for part in (grid, *alternatives) if isinstance(part, dict))


def _plan(cell: GridCell, settings: Settings, method: str, goal: Goal) -> Plan | Refusal:
    axes = {axis: text for axis, text in cell.axes.items() if text and not _SIZE_AXIS.fullmatch(axis)}
    scenario, variant = goal.with_gaps(cell.scenario), settings.variant(method)
    if scenario.generator and scenario.gaps:
        raise InputError(f"{scenario.generator} makes the data, so let it make the gaps too, as NaN.")
    holds = variant.holds_in(cell)
    if (cell.holds or hypothesis_holds(scenario)) if holds is None else holds:
        return Refusal(
            axes, "The hypothesis is true here, so no size gives a power above alpha. Assume an effect."
        )
    try:
        plan = make_plan(
            Simulator(scenario, settings, method),
            goal,
            goal.allocation(scenario.sizes),
            _group_names(scenario),
            variant.tests or hypothesis_words(scenario),
        )
    except Unreachable as error:
        return Refusal(axes, str(error))
    return replace(plan, axes=axes)


def _group_names(scenario: Scenario) -> list[str]:
    between = scenario.factors[: len(scenario.levels) - scenario.within]
    return [
        ":".join(f"{factor}{level + 1}" for factor, level in zip(between, cell, strict=False)) or "all"
        for cell in scenario.cells[:: scenario.occasions]
    ]
