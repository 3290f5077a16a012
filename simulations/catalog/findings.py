"""What a method of `rank_manova` gives besides its p-value: effects, intervals and post-hoc decisions.

Each is a family of targets such as "pairs: 2 - 1", with the truth where the generator is a packaged one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rankmanova.choices import DEFAULT_STATISTIC
from rankmanova.core.sample import Sample
from rankmanova.engine import simultaneous
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import critical_value
from rankmanova.errors import InputError
from rankmanova.followups import family as families
from rankmanova.followups.adjust import adjusted_tests, require_feasible
from rankmanova.followups.family import Family
from rankmanova.followups.options import ADJUSTMENTS, DEFAULT_ADJUSTMENT, require_probability
from rankmanova.model.hypothesis import Hypothesis
from simulations.catalog.packaged import find_packaged
from simulations.data.effects import TrueEffects, true_effects
from simulations.data.truth import hypothesis_holds
from simulations.study.scenario import Scenario
from simulations.study.values import require_known
from simulations.study.variant import Variant

Numbers = dict[tuple[str, str], float]
Finding = Callable[[Sample, int], Numbers]  # from a data set and its seed


@dataclass(frozen=True)
class _Plan:
    """What is the same in every run of a scenario."""

    scenario: Scenario
    procedure: Procedure
    parameters: dict[str, Any]
    truth: TrueEffects | None

    @property
    def outcomes(self) -> tuple[int, ...]:
        return tuple(range(self.scenario.d))

    @property
    def names(self) -> list[str]:
        return [f"y{j + 1}" for j in self.outcomes]

    def pairs(self) -> Family:
        """Of the levels of the cell's term; of all cells if it has a contrast."""
        scenario = self.scenario
        term = tuple(range(len(scenario.levels))) if scenario.contrast else scenario.term
        return families.pairs(scenario.design(), term, (), self.parameters.get("control"), self.outcomes)


def checked_options(gives: list[Any], parameters: dict[str, Any], level: float) -> dict[str, Any]:
    """The parameters that these findings have, with their values."""
    require_known(gives, list(_FINDINGS), "entry of gives")
    options: dict[str, Any] = {}
    if _INTERVALS.keys() & gives:
        options["level"] = parameters.get("level", level)
        require_probability(options["level"], "level")
    if _DECISIONS.keys() & gives:
        options["adjust"] = parameters.get("adjust", DEFAULT_ADJUSTMENT)
        require_known([options["adjust"]], list(ADJUSTMENTS), "adjustment")
    if {"differences", "wins", "pairs"} & set(gives):
        options["control"] = parameters.get("control")
    return options


def findings(variant: Variant, scenario: Scenario, resamples: int) -> Finding:
    procedure = find_packaged(variant.method).procedure
    assert procedure
    plan = _Plan(
        scenario, procedure(resamples, variant.parameters), variant.parameters, true_effects(scenario)
    )
    parts = [_FINDINGS[name](plan, name) for name in variant.gives]
    return lambda sample, seed: {key: value for part in parts for key, value in part(sample, seed).items()}


def _effects(plan: _Plan, name: str) -> Finding:
    cells = [":".join(str(level + 1) for level in cell) for cell in plan.scenario.cells]
    return _of_contrasts(plan, name, cells, np.eye(len(cells)))


def _differences(plan: _Plan, name: str) -> Finding:
    pairs = plan.pairs()
    return _of_contrasts(plan, name, _labels(pairs), np.vstack([one.matrix for one in pairs.hypotheses]))


def _of_contrasts(plan: _Plan, name: str, labels: list[str], rows: np.ndarray) -> Finding:
    bounds = partial(simultaneous.max_t, contrasts=np.kron(rows, np.eye(plan.scenario.d)))
    return _intervals(plan, name, labels, bounds, rows @ plan.truth.values if plan.truth else None)


def _wins(plan: _Plan, name: str) -> Finding:
    pairs = plan.pairs()
    rows = np.vstack([one.matrix for one in pairs.hypotheses])
    first, second = (-rows).clip(min=0), rows.clip(min=0)
    truths = np.einsum("pl,pi,lij->pj", first, second, plan.truth.pairs) if plan.truth else None
    bounds = partial(simultaneous.pair_wins, first=first, second=second, outcomes=plan.outcomes)
    return _intervals(plan, name, _labels(pairs), bounds, truths)


def _intervals(
    plan: _Plan, name: str, labels: list[str], bounds: Callable[..., Any], truths: np.ndarray | None
) -> Finding:
    targets = [f"{name}: {label} {outcome}" for label in labels for outcome in plan.names]
    known = {} if truths is None else {"truth": truths.ravel()}

    def find(sample: Sample, seed: int) -> Numbers:
        found = bounds(sample, procedure=plan.procedure, level=plan.parameters["level"], seed=seed, threads=1)
        fields = {"estimate": found.estimates, "se": found.standard_errors}
        return _by_target(targets, fields | {"lower": found.lower, "upper": found.upper} | known)

    return find


def _region(plan: _Plan, name: str) -> Finding:
    if not plan.truth:
        raise InputError("region needs the true effects, which only the packaged generators have.")
    projection, truth = plan.scenario.projection(), plan.truth.values
    basis, procedure = projection.basis(), replace(plan.procedure, statistic=DEFAULT_STATISTIC)

    def find(sample: Sample, seed: int) -> Numbers:
        bound = critical_value(
            sample, projection, procedure, level=plan.parameters["level"], seed=seed, threads=1
        )
        distance = sample.n_subjects * np.sum((basis @ (sample.effects - truth).ravel()) ** 2)
        return {(name, "covered"): float(distance <= bound + 1e-15)}

    return find


def _pairs(plan: _Plan, name: str) -> Finding:
    return _decisions(plan, name, plan.pairs())


def _outcomes(plan: _Plan, name: str) -> Finding:
    tested = Hypothesis(
        plan.scenario.contrasts(), plan.outcomes if plan.scenario.treats_outcomes_alike else None
    )
    return _decisions(plan, name, families.by_outcome([{}], [tested], plan.names))


def _simple(plan: _Plan, name: str) -> Finding:
    scenario = plan.scenario
    others = tuple(factor for factor in range(len(scenario.levels)) if factor not in scenario.term)
    if scenario.contrast or not others:
        raise InputError("simple tests a term within each level of the other factors. Give a term such as A.")
    return _decisions(
        plan, name, families.simple_effects(scenario.design(), scenario.term, others, plan.outcomes)
    )


def _contrasts(plan: _Plan, name: str) -> Finding:
    if not plan.scenario.contrast:
        raise InputError("contrasts tests each row of the axis contrast. Add that axis.")
    outcomes = plan.outcomes if plan.scenario.treats_outcomes_alike else None
    rows = [Hypothesis(np.array([row]), outcomes) for row in plan.scenario.contrast]
    return _decisions(plan, name, Family([{"row": f"row {i + 1}"} for i in range(len(rows))], rows))


def _decisions(plan: _Plan, name: str, family: Family) -> Finding:
    adjust, known = plan.parameters.get("adjust", DEFAULT_ADJUSTMENT), {}
    targets = [f"{name}: {label}" for label in _labels(family)]
    if plan.truth:
        rows = [tuple(map(tuple, one.over_effects(plan.scenario.d).tolist())) for one in family.hypotheses]
        known["holds"] = [hypothesis_holds(replace(plan.scenario, contrast=one)) for one in rows]

    def find(sample: Sample, seed: int) -> Numbers:
        require_feasible(sample, family, plan.procedure, adjust)
        (tests,) = adjusted_tests(sample, [family], plan.procedure, adjust, seed=seed, threads=1)
        return _by_target(targets, {"pvalue": tests.adjusted.round(14), **known})  # 3 × (1 / 60) is 0.05

    return find


def _labels(family: Family) -> list[str]:
    return [" ".join(label.values()) for label in family.labels]


def _by_target(targets: list[str], fields: dict[str, Any]) -> Numbers:
    return {
        (target, name): float(values[i])
        for i, target in enumerate(targets)
        for name, values in fields.items()
    }


_INTERVALS = {"effects": _effects, "differences": _differences, "wins": _wins, "region": _region}
_DECISIONS = {"pairs": _pairs, "outcomes": _outcomes, "simple": _simple, "contrasts": _contrasts}
_FINDINGS = _INTERVALS | _DECISIONS
