"""Recognise the scenarios whose hypothesis is true by symmetry."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from simulations.data.copula import category_shares
from simulations.data.generators import covariance_root
from simulations.study.scenario import Population, Scenario


class _Margin(NamedTuple):
    shape: Hashable
    shift: float
    centre: float | None  # of a symmetric law


def holds_by_symmetry(scenario: Scenario) -> bool:
    """Whether H p = 0 follows from equal margins, and from symmetric ones with the same centre.

    Those pairs of groups have P(X < Y) = 1/2. Every other kind of pair gets an arbitrary probability,
    so the hypothesis survives only if it holds whatever these are. Equal means are not enough.
    """
    if not scenario.populations:
        return False
    if len(set(scenario.populations)) == 1:
        return True
    rng = np.random.default_rng(0)
    arbitrary: dict[Hashable, float] = {}

    def lead(one: _Margin, other: _Margin) -> float:
        if one == other or (one.centre is not None and one.centre == other.centre):
            return 0.0
        gap = round(one.shift - other.shift, 12)
        kind, mirrored = (one.shape, other.shape, gap), (other.shape, one.shape, -gap)
        if kind not in arbitrary:
            arbitrary[kind] = rng.uniform(1, 2)
            arbitrary[mirrored] = -arbitrary[kind]
        return arbitrary[kind]

    outcomes = {
        tuple(_margin(group, scenario.d, j) for group in scenario.populations) for j in range(scenario.d)
    }
    for margins in outcomes:
        effects = np.array([sum(lead(one, other) for other in margins) for one in margins])
        effects = effects.reshape(scenario.levels)
        for factor in range(len(scenario.levels)):
            mean = effects.mean(axis=factor, keepdims=True)
            effects = effects - mean if factor in scenario.term else mean
        if np.abs(effects).max() > 1e-9:
            return False
    return True


def _margin(group: Population, d: int, outcome: int) -> _Margin:
    shift = group.shift[outcome % len(group.shift)]
    if group.law.kind == "ordinal":
        shares = category_shares(group.law, outcome)
        return _Margin(shares, shift, shift + (len(shares) + 1) / 2 if shares == shares[::-1] else None)
    weights = np.sqrt(group.variance) * covariance_root(group.covariance, d)[outcome]
    if group.law.kind == "normal":
        weights = np.linalg.norm(weights, axis=0, keepdims=True)
    shape = (group.law, tuple(np.sort(weights).round(12)))
    return _Margin(shape, shift, shift if group.law.kind in ("normal", "t") else None)
