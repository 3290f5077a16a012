"""Simultaneous confidence intervals, from the resampled largest standardised error."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rankmanova.engine.procedure import Procedure
from rankmanova.engine.reliability import reliability_warnings
from rankmanova.engine.simultaneous import max_t
from rankmanova.errors import InputError
from rankmanova.followups import family as families
from rankmanova.followups.combinations import Combinations
from rankmanova.followups.options import require_probability
from rankmanova.model.analysis import Analysis, Names
from rankmanova.model.hypothesis import Hypothesis, hypothesis_of, read_matrix
from rankmanova.notices import warn
from rankmanova.output.printing import (
    Passage,
    Printable,
    finite_or_none,
    format_percent,
    method_fields,
    method_line,
    records_of,
    table_of,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Printable):
    """Intervals that cover all their true values at once, with probability `level` in large samples.

    Attributes
    ----------
    table : DataFrame
        One row per interval: `estimate`, `se`, `lower` and `upper`.
    critical : float
        An interval is estimate ± critical × se, taken on the logit scale of the values that are possible.
    method : str
        The bootstrap that gave `critical`, which is not always the method of the test.
    """

    title: str
    table: pd.DataFrame
    level: float
    critical: float
    warnings: tuple[str, ...]
    _procedure: Procedure
    _analysis: Analysis
    _no_effect: float

    @property
    def method(self) -> str:
        return self._procedure.method

    def plot(self) -> "Figure":
        """Each estimate with its interval, one panel an outcome."""
        from rankmanova.output.plots import plot_intervals

        return plot_intervals(self.table, self._no_effect, self.title, self._caption)

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            **method_fields(self._procedure, self._analysis.seed),
            "level": self.level,
            "critical": finite_or_none(self.critical),
            "intervals": records_of(self.table),
            "warnings": list(self.warnings),
        }

    @property
    def _kind(self) -> str:
        return f"simultaneous {format_percent(self.level)} intervals"

    @property
    def _caption(self) -> str:
        return f"{self._kind}, method {self.method}"

    def _passages(self) -> list[Passage]:
        heading = [
            f"{self.title}: {self._kind}, ± {self.critical:.3f} SE on the logit scale",
            method_line(self._procedure, self._analysis.seed),
        ]
        if self.method != self._analysis.procedure.method:
            heading.append(f"The tests use '{self._analysis.procedure.method}', which gives no intervals.")
        return [heading, table_of(self.table)]


def simultaneous_intervals(analysis: Analysis, title: str, wanted: Combinations, level: float) -> Intervals:
    require_probability(level, "level")
    rows = wanted.hypothesis.over_effects(analysis.sample.n_outcomes)
    critical, errors, method = max_t(
        analysis.sample, rows, analysis.procedure, level=level, **analysis.resampling
    )
    margins = critical * errors if math.isfinite(critical) else np.full(len(rows), np.inf)
    table = wanted.bounded(analysis, margins, logit=True)
    table.insert(1, "se", errors)
    procedure = replace(analysis.procedure, method=method)
    warnings = []
    if set(reliability_warnings(analysis.sample, procedure)) - set(analysis.caveats):
        warnings.append(
            f"The intervals use '{method}', which is not reliable with groups as small or as far apart as "
            f"these. They may cover less than {format_percent(level)}."
        )
    if math.isinf(critical):
        warnings.append(
            "The resamples or subjects are too few for this level, so the intervals hold every value."
        )
    elif not errors.all():
        warnings.append(
            f"{np.sum(errors == 0):,} interval(s) have no width, because an outcome is constant or groups "
            "are completely separated. The bootstrap is degenerate there: do not rely on them."
        )
    warn(warnings)
    carried = (*analysis.caveats, *warnings)
    return Intervals(title, table, level, critical, carried, procedure, analysis, rows[0].sum() / 2)


def choose_combinations(
    analysis: Analysis,
    of: Any,
    term: Names | None,
    within: Names | None,
    control: Any,
    outcomes: tuple[int, ...],
) -> tuple[str, Combinations]:
    """What the arguments of `intervals` ask for, and its title."""
    design, kind = analysis.design, of if isinstance(of, str) else None
    if kind == "pairs":
        places = analysis.factors(term)
        family = families.pairs(design, places, analysis.strata(within), control, outcomes)
        hypothesis = Hypothesis(np.vstack([each.matrix for each in family.hypotheses]), outcomes)
        return f"Differences in {design.name(places)}", Combinations(family.labels, hypothesis)
    if kind not in (None, "effects"):
        raise InputError(f"Intervals are for 'effects', 'pairs' or a matrix of contrasts, not {of!r}.")
    if within is not None or control is not None:
        raise InputError("The options 'within' and 'control' are for intervals of 'pairs'. Leave them out.")
    if kind == "effects":
        compared, fixed = design.split(design.everything if term is None else design.find(term))
        places = tuple(sorted(compared + fixed))
        cells = design.representatives(places)
        labels = [{"level": design.label(cell, places)} for cell in cells]
        return f"Effects of {design.name(places)}", Combinations(
            labels, Hypothesis(design.means(cells, places), outcomes)
        )
    if term is not None:
        raise InputError("A matrix of contrasts weighs the cells, not a term's levels. Leave out 'term'.")
    names, rows = read_matrix(
        list(of.values()) if isinstance(of, dict) else of, design, analysis.sample.n_outcomes
    )
    labels = [{"contrast": str(name)} for name in (of if isinstance(of, dict) else names)]
    return "Contrasts", Combinations(labels, hypothesis_of(rows, design, outcomes))
