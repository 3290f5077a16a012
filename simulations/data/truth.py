"""Recognise the scenarios whose hypothesis is true."""

from collections.abc import Hashable

import numpy as np

from simulations.data.effects import Mixture, pair_effects
from simulations.data.marginals import Margin
from simulations.study.scenario import Scenario

_NEGLIGIBLE = 1e-9


def hypothesis_holds(scenario: Scenario) -> bool:
    """Whether the true effects are known to satisfy H p = 0. Equal means are not enough.

    A kind of pair whose effect could only be simulated gets an arbitrary one, so the hypothesis survives
    only if it holds whatever that is.
    """
    if not scenario.populations:
        return False
    if len(set(scenario.populations)) == 1 and not scenario.contrast:
        return True
    rng = np.random.default_rng(0)
    leads: dict[Hashable, float] = {}

    def arbitrary(one: Margin | Mixture, other: Margin | Mixture) -> float:
        gap = round(one.shift - other.shift, 12)
        kind, mirrored = (_shape(one), _shape(other), gap), (_shape(other), _shape(one), -gap)
        if kind not in leads:
            leads[kind] = rng.uniform(0.1, 0.4)
            leads[mirrored] = -leads[kind]
        return 0.5 + leads[kind]

    effects = pair_effects(scenario, arbitrary).mean(axis=0)
    tested = scenario.contrasts() @ (effects if scenario.treats_outcomes_alike else effects.ravel())
    return bool(np.abs(tested).max() < _NEGLIGIBLE)


def _shape(margin: Margin | Mixture) -> Hashable:
    return margin.law, margin.scale if isinstance(margin, Margin) else margin.weights
