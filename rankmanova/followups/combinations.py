"""Which linear combinations of the effects a call asks for, and their names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.followups.family import Pair, pairs, typed_factors
from rankmanova.model.analysis import Analysis, Names
from rankmanova.model.hypothesis import Hypothesis, hypothesis_of
from rankmanova.model.weights import read_contrasts

_KINDS = ("effects", "pairs", "wins")


@dataclass(frozen=True, eq=False)
class Combinations:
    """The rows of a hypothesis's matrix, named by `labels`, on each of the hypothesis's outcomes.

    With `wins`, each row is a difference of levels, and stands for that pair's own effect.
    """

    title: str
    labels: list[dict[str, str]]
    hypothesis: Hypothesis
    all_pairs: tuple[Pair, ...] = ()
    wins: bool = False

    def index(self, outcome_names: list[str]) -> pd.Index:
        labels, outcomes = self.labels, self.hypothesis.outcomes
        if outcomes is not None:
            labels = [label | {"outcome": outcome_names[j]} for label in labels for j in outcomes]
        return pd.DataFrame(labels).set_index(list(labels[0])).index


def choose_combinations(
    analysis: Analysis,
    of: Any,
    term: Names | None,
    within: Names | None,
    control: Any,
    outcomes: Names | None,
) -> Combinations:
    """What the arguments of `intervals` ask for."""
    design, kind, chosen = analysis.design, of if isinstance(of, str) else None, analysis.outcomes(outcomes)
    if kind not in (None, *_KINDS):
        raise InputError(
            f"Intervals are for 'effects', 'pairs', 'wins' or a matrix of contrasts, not {of!r}."
        )
    if kind in ("pairs", "wins"):
        places, wins = typed_factors(analysis, term), kind == "wins"
        family = pairs(design, places, analysis.strata(within), control, chosen, ">" if wins else "-")
        title = f"{'Own effects of the pairs of' if wins else 'Differences in'} {design.name(places)}"
        hypothesis = Hypothesis(np.vstack([each.matrix for each in family.hypotheses]), chosen)
        return Combinations(title, family.labels, hypothesis, family.all_pairs, wins)
    if within is not None or control is not None:
        raise InputError(
            "The options 'within' and 'control' are for intervals of 'pairs' or 'wins'. Leave them out."
        )
    if kind == "effects":
        typed = design.everything if term is None else typed_factors(analysis, term)
        in_turn, (compared, fixed) = iter(typed), design.split(typed)
        places = tuple(next(in_turn) if f in typed else f for f in sorted(compared + fixed))
        cells = design.representatives(places)
        labels = [{"level": design.label(cell, places)} for cell in cells]
        means = Hypothesis(design.means(cells, places), chosen)
        return Combinations(f"Effects of {design.name(places)}", labels, means)
    if term is not None:
        raise InputError("A matrix of contrasts weighs the cells, not a term's levels. Leave out 'term'.")
    names, rows = read_contrasts(of, design, analysis.outcome_names)
    labels = [{"contrast": name} for name in names]
    return Combinations(
        "Contrasts", labels, on_outcomes(analysis, hypothesis_of(rows, design, chosen), outcomes)
    )


def on_outcomes(analysis: Analysis, hypothesis: Hypothesis, outcomes: Names | None) -> Hypothesis:
    """The hypothesis on these outcomes only, or on all."""
    chosen = analysis.outcomes(outcomes)
    if hypothesis.outcomes is not None:
        return Hypothesis(hypothesis.matrix, chosen)
    if len(chosen) < analysis.sample.n_outcomes:
        raise InputError(
            "A matrix with one column per effect chooses its own outcomes. Leave out 'outcomes'."
        )
    return hypothesis
