"""What a reader of the p-values should be told about these data, these hypotheses and this method.

docs/methods.md has the simulations behind the sizes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankmanova.choices import DEFAULT_METHOD, METHODS
from rankmanova.core.profiles import Profiles
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.core.scheme import Scheme
from rankmanova.engine.procedure import Procedure

_ALWAYS_ENOUGH_PERMUTATIONS = 21  # subjects a group


class _Trial(NamedTuple):
    """One test, with the profiles of the cells and the varying outcomes that its hypothesis involves."""

    sample: Sample
    procedure: Procedure
    projection: Projection
    profiles: Profiles
    alpha: float


# Its gravity and its text. A text in lower case holds for this test, but perhaps not for others.
_Doubt = tuple[float, str] | None


def reliability_warnings(
    sample: Sample, procedure: Procedure, projections: Sequence[Projection] | None = None, alpha: float = 0.05
) -> list[str]:
    """One warning of each kind, for the worst of these hypotheses; by default, that all cells are equal."""
    if projections is None:
        centring = np.eye(sample.n_cells) - 1 / sample.n_cells
        projections = [Projection.across_groups(centring, sample.n_outcomes)]
    profiles = Profiles.of(sample)
    trials = [
        _Trial(sample, procedure, each, profiles.varying(each.own_cells(), each.on_own_outcomes()[0]), alpha)
        for each in projections
    ]
    varying, texts = [trial for trial in trials if trial.profiles.subjects.size], []
    if len(varying) < len(trials):
        texts.append("every outcome is constant, so there is nothing to compare: p = 1.")
    for kind in (_liberal, _rare_on_both_sides, _drowned, _too_few_permutations, _degenerate):
        if doubts := [doubt for doubt in map(kind, varying) if doubt]:
            texts.append(max(doubts)[1])
    several = "In at least one of the tests, " if len(trials) > 1 else ""
    return [several + text if several and text[0].islower() else text[0].upper() + text[1:] for text in texts]


def level_warnings(procedure: Procedure, smallest: int, largest: int, outcomes: int) -> list[str]:
    """A warning if the method has rejected true hypotheses too often at such sizes."""
    method = procedure.method
    if smallest < (needed := procedure.definition.liberal_below):
        return [
            f"The method '{method}' can reject too often with fewer than {needed} subjects a group, "
            f"and the smallest here has {smallest}. '{DEFAULT_METHOD}' holds its level better."
        ]
    strain = procedure.definition.strain(procedure.statistic, smallest, largest, outcomes)
    if strain is None:
        return []
    return [
        f"With a group of {smallest}{strain}, the method '{method}' can reject too often "
        "if the groups differ in spread or dependence."
    ]


def _liberal(trial: _Trial) -> _Doubt:
    subjects = trial.profiles.subjects
    texts = level_warnings(trial.procedure, int(subjects.min()), int(subjects.max()), subjects.shape[1])
    return (-subjects.min(), texts[0]) if texts else None


def _rare_on_both_sides(trial: _Trial) -> _Doubt:
    """A few values on one side only look just like events that are commoner in the small cell."""
    own = trial.profiles
    large, smallest = own.subjects.sum(axis=1).argmax(), own.subjects.min(axis=0)
    inside = (own.lowest.min(axis=0) < own.commonest[large]) & (
        own.commonest[large] < own.highest.max(axis=0)
    )
    share = own.others[large] / own.values[large]
    if not np.any(inside & (share < 1 / 4) & (smallest * share < 5) & (own.subjects[large] >= 2 * smallest)):
        return None
    return 0, (
        "an outcome has rare values on both sides of a common one, in unequal groups. The test can reject "
        "too often if they are less rare in the small group."
    )


def _drowned(trial: _Trial) -> _Doubt:
    sizes = np.sort(trial.profiles.subjects.min(axis=1))
    if len(trial.projection.rows) == 1 or sizes[0] >= 30 or sizes[-2] < 5 * sizes[0]:
        return None
    return -sizes[0], (
        f"a cell of {sizes[0]} counts as much as one of {sizes[-1]:,}, and its noise can hide a clear "
        "difference among the large cells. Compare those on their own too, as pairs or without it."
    )


def _too_few_permutations(trial: _Trial) -> _Doubt:
    sample, sizes = trial.sample, np.diff(trial.sample.groups.starts)
    if not trial.procedure.definition.exact or sizes.min() >= _ALWAYS_ENOUGH_PERMUTATIONS:
        return None
    cells = np.arange(sample.n_cells)[:, None] if sample.rows is None else sample.rows.cells
    least = Scheme.of(trial.projection.with_cells(cells.ravel()).rows, cells.shape[1]).smallest_pvalue(sizes)
    if least <= trial.alpha * (1 + 1e-12):
        return None
    return least, (
        f"so few permutations exist that the p-value cannot go below {least:.2g} and so cannot reach "
        f"{trial.alpha:.2g}, however large the difference. That takes more subjects."
    )


def _degenerate(trial: _Trial) -> _Doubt:
    method, exact = trial.procedure.method, trial.procedure.definition.exact
    if trial.profiles.separated().all():
        consequence = (
            "The p-value is the share of permutations that separate them too."
            if exact
            else f"The {METHODS[method]} is degenerate there, and its p-value may be far too small."
        )
        return 1, f"the groups are completely separated, which can leave no variance. {consequence}"
    if exact or not trial.profiles.nearly_constant().any():
        return None
    return 0, (
        f"a cell is constant or nearly so on an outcome. The method '{method}' then underestimates the "
        f"variance, and can reject far too often. '{DEFAULT_METHOD}' allows for that."
    )
