"""Simultaneous confidence intervals, as a result that prints, plots and says how it was made."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rankmanova.core.projection import Projection
from rankmanova.engine.reliability import reliability_warnings
from rankmanova.engine.simultaneous import SCORE, Bounds, max_t, pair_wins
from rankmanova.followups.combinations import Combinations
from rankmanova.followups.letters import Letters, compact_letters
from rankmanova.followups.options import require_probability
from rankmanova.model.analysis import Analysis
from rankmanova.model.hypothesis import Hypothesis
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

    from rankmanova.output.fonts import Font


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Printable):
    """Intervals that cover all their true values at once, with probability `level` in large samples.

    Attributes
    ----------
    table : DataFrame
        One row per interval: `estimate`, `se`, `lower` and `upper`. Wins also have `odds`, `odds_lower` and
        `odds_upper`. With `pvalues=True`, `adjusted` is the smallest 1 - level that excludes no effect.
    critical : float
        The quantile of the largest standardised error. A bootstrap's interval is estimate ± critical × se,
        taken on the logit scale of the values that are possible.
    method : str
        The bootstrap that gave `critical`, which is not always the method of the test; or "score".
    """

    title: str
    table: pd.DataFrame
    level: float
    critical: float
    warnings: tuple[str, ...]
    _bounds: Bounds
    _wanted: Combinations
    _analysis: Analysis

    @property
    def method(self) -> str:
        return self._bounds.method

    def letters(self) -> Letters:
        """Compact letters on each outcome, from the intervals of all pairs that exclude no effect."""
        differing = pd.Series(self._bounds.excludes_no_effect(), self.table.index)
        return compact_letters(
            f"{self.title}, {self._kind}", self._wanted.all_pairs, differing, self.warnings
        )

    def plot(self, *, font: "Font" = None) -> "Figure":
        """Each estimate with its interval, one panel an outcome."""
        from rankmanova.output.plots import plot_intervals

        if self._wanted.wins:
            axis = "P(first > second) + ½ P(equal)"
        else:
            axis = "Effect" if self._bounds.no_effect.round(12).any() else "Difference of effects"
        return plot_intervals(self.table, self._bounds.no_effect, axis, self.title, self._caption, font)

    def to_dict(self) -> dict[str, Any]:
        fields = method_fields(self._bounds.procedure, self._analysis.seed)
        return {
            "title": self.title,
            **(fields | {"method": SCORE, "multipliers": None} if self.method == SCORE else fields),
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
        tests, seed = self._analysis.procedure, self._analysis.seed
        if self.method == SCORE:
            heading = [
                f"{self.title}: {self._kind}, critical value {self.critical:.3f}",
                f"Method: {SCORE} (score intervals, multivariate normal law), B = {tests.n_resamples:,}, "
                f"seed = {seed}",
                "No bootstrap is used, because a cell is tiny, nearly constant or apart from the others.",
            ]
        else:
            heading = [
                f"{self.title}: {self._kind}, ± {self.critical:.3f} SE on the logit scale",
                method_line(self._bounds.procedure, seed),
            ]
            if self.method != tests.method:
                which = "no such intervals" if self._wanted.wins else "no intervals"
                heading.append(f"The tests use '{tests.method}', which gives {which}.")
        notes = []
        if self._wanted.wins:
            notes.append(
                "For 'b > a' the estimate is w = P(b > a) + ½ P(b = a), and the odds are w / (1 - w)."
            )
            if self._analysis.design.within:
                notes.append("It compares any two subjects, and is not the share of subjects who rise.")
        if "adjusted" in self.table:
            alpha = f"{1 - self.level:g}"
            notes.append(f"An adjusted p is at most {alpha} exactly if its interval excludes no effect.")
        return [heading, table_of(self.table), *([notes] if notes else [])]


def simultaneous_intervals(
    analysis: Analysis, wanted: Combinations, level: float, pvalues: bool
) -> Intervals:
    require_probability(level, "level")
    sample, hypothesis, options = analysis.sample, wanted.hypothesis, {"level": level, **analysis.resampling}
    if wanted.wins:
        first, second = (-hypothesis.matrix).clip(min=0), hypothesis.matrix.clip(min=0)
        bounds = pair_wins(sample, first, second, hypothesis.outcomes or (), analysis.procedure, **options)
    else:
        bounds = max_t(sample, hypothesis.over_effects(sample.n_outcomes), analysis.procedure, **options)
    columns = {
        "estimate": bounds.estimates,
        "se": bounds.standard_errors,
        "lower": bounds.lower,
        "upper": bounds.upper,
    }
    if wanted.wins:
        with np.errstate(divide="ignore"):
            for odds, share in {"odds": "estimate", "odds_lower": "lower", "odds_upper": "upper"}.items():
                columns[odds] = columns[share] / (1 - columns[share])
    if pvalues:
        columns["adjusted"] = bounds.pvalues()
    warnings = _warnings(analysis, hypothesis, bounds, level)
    warn(text for text in warnings if text not in analysis.caveats)
    table = pd.DataFrame(columns, wanted.index(analysis.outcome_names))
    return Intervals(wanted.title, table, level, bounds.critical, tuple(warnings), bounds, wanted, analysis)


def _warnings(analysis: Analysis, hypothesis: Hypothesis, bounds: Bounds, level: float) -> list[str]:
    if math.isinf(bounds.critical):
        return ["The resamples are too few for this level, so the intervals hold every value."]
    if bounds.method == SCORE:
        return []
    sample, d = analysis.sample, analysis.sample.n_outcomes
    # Only the cells and outcomes involved count, so the rows need not be orthonormal.
    rows = Projection(hypothesis.over_effects(d).reshape(-1, sample.n_cells, d), np.arange(d)[None], d)
    warnings = reliability_warnings(sample, bounds.procedure, [rows]) if len(rows.own_cells()) else []
    if warnings and bounds.method != analysis.procedure.method:
        warnings = [
            f"The intervals use '{bounds.method}', which is not reliable with groups as small or as far "
            f"apart as these. They may cover less than {format_percent(level)}."
        ]
    if flat := np.sum(bounds.standard_errors == 0):
        warnings.append(
            f"{flat:,} interval(s) have no width, because an outcome is constant or groups are completely "
            "separated. The bootstrap is degenerate there: do not rely on them."
        )
    return warnings
