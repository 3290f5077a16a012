"""The confidence region that inverts a term's test by T_N."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rankmanova.choices import DEFAULT_STATISTIC
from rankmanova.engine.margins import possible_range, within_range
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import critical_value
from rankmanova.engine.reliability import reliability_warnings
from rankmanova.engine.simultaneous import has_thin_cell
from rankmanova.errors import InputError
from rankmanova.followups.combinations import Combinations, on_outcomes
from rankmanova.followups.options import require_probability
from rankmanova.kernels.arrays import Array
from rankmanova.model.analysis import Analysis, Names
from rankmanova.model.design import Labelled
from rankmanova.model.hypothesis import Hypothesis, Term
from rankmanova.model.weights import align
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
class Region(Printable):
    """All effects p with N (p̂ - p)'T(p̂ - p) ≤ `critical`: those that the term's test by T_N would not reject.

    Attributes
    ----------
    table : DataFrame
        The region's extent along the term's contrasts: `estimate`, `lower`, `upper` and `radius`. Seen along
        one contrast, the region is a ball of that radius over the outcomes.
    """

    term: str
    table: pd.DataFrame
    level: float
    critical: float
    warnings: tuple[str, ...]
    _hypothesis: Hypothesis
    _analysis: Analysis

    def contains(self, effects: ArrayLike) -> bool:
        """Whether the region holds these effects, laid out like `result.effects`; 0.5 is no effect."""
        sample = self._analysis.sample
        if isinstance(effects, pd.DataFrame | pd.Series):
            effects = self._aligned(effects)
        try:
            candidate = np.asarray(effects, dtype=float)
            error = sample.effects - (
                candidate.reshape(sample.effects.shape) if candidate.ndim else candidate
            )
        except (TypeError, ValueError):
            raise InputError(
                f"Give one effect per cell and outcome: {sample.n_cells} rows of {sample.n_outcomes} numbers."
            ) from None
        if not np.isfinite(error).all():
            raise InputError("The effects must be finite numbers. Give one for every cell and outcome.")
        projection = self._hypothesis.projection(sample.n_outcomes)
        coordinates = np.einsum("ram,acm->cr", projection.rows, error[:, projection.outcomes])
        return bool(sample.n_subjects * np.sum(coordinates**2) <= self.critical + 1e-15)

    def plot(self, *, font: "Font" = None) -> "Figure":
        """For two outcomes: the region as a disc around each contrast."""
        from rankmanova.output.plots import plot_region

        if self._hypothesis.outcomes is None or len(self._hypothesis.outcomes) != 2:
            raise InputError("A region is drawn for exactly two outcomes. Choose them (--outcomes).")
        return plot_region(self.table, f"{self._title}, method {self._analysis.procedure.method}", font)

    def to_dict(self) -> dict[str, Any]:
        return {
            "term": self.term,
            **method_fields(_by_sum(self._analysis.procedure), self._analysis.seed),
            "level": self.level,
            "critical": finite_or_none(self.critical),
            "extent": records_of(self.table),
            "warnings": list(self.warnings),
        }

    @property
    def _title(self) -> str:
        return f"{format_percent(self.level)} confidence region for {self.term}"

    def _aligned(self, effects: pd.DataFrame | pd.Series) -> Array:
        """By label. Outcomes that the region says nothing of need not be given."""
        names, aligned = self._analysis.outcome_names, self._analysis.sample.effects.copy()
        used = list(self._hypothesis.outcomes or range(len(names)))
        aligned[:, used] = align(effects, self._analysis.design, [names[j] for j in used])
        return aligned

    def _passages(self) -> list[Passage]:
        heading = [
            f"{self._title}: N (estimate - p)' T (estimate - p) <= {self.critical:.3f}",
            method_line(_by_sum(self._analysis.procedure), self._analysis.seed),
        ]
        if (statistic := self._analysis.procedure.statistic) != DEFAULT_STATISTIC:
            heading.append(f"The region inverts the test by T_N, not that by the statistic '{statistic}'.")
        return [heading, table_of(self.table)]


def confidence_region(analysis: Analysis, term: Term, outcomes: Names | None, level: float) -> Region:
    require_probability(level, "level")
    sample, procedure = analysis.sample, _by_sum(analysis.procedure)
    hypothesis, d = on_outcomes(analysis, term.hypothesis, outcomes), sample.n_outcomes
    own_rows = Labelled([f"row {i + 1}" for i in range(len(hypothesis.matrix))], hypothesis.matrix)
    names, rows = analysis.design.contrasts(term.factors) if term.factors else own_rows
    projection = hypothesis.projection(d)
    critical = critical_value(sample, projection, procedure, level=level, **analysis.resampling)
    labels = [{"contrast": name} for name in names]
    contrasts = Combinations(term.name, labels, Hypothesis(rows, hypothesis.outcomes))
    warnings = reliability_warnings(sample, procedure, [projection], 1 - level)
    if math.isinf(critical):
        warnings.append(
            "The resamples or subjects are too few for this level, so the region holds every value."
        )
    elif critical == 0:
        warnings.append("The estimated variance is 0, so the region is a single point. Do not rely on it.")
    elif has_thin_cell(sample, projection.own_cells(), projection.on_own_outcomes()[0]):
        warnings.append(
            "A cell is tiny or has rare values, so the region can cover far less than "
            f"{format_percent(level)}. The default method's simultaneous intervals allow for that."
        )
    warn(text for text in warnings if text not in analysis.caveats)
    extent = _extent(sample.effects, contrasts.hypothesis, critical / sample.n_subjects)
    table = pd.DataFrame(extent, contrasts.index(analysis.outcome_names))
    return Region(term.name, table, level, critical, tuple(warnings), hypothesis, analysis)


def _by_sum(procedure: Procedure) -> Procedure:
    return replace(procedure, statistic=DEFAULT_STATISTIC)


def _extent(effects: Array, contrasts: Hypothesis, bound: float) -> dict[str, Array]:
    """By Cauchy-Schwarz, |h'(p̂ - p)| ≤ |h| √bound throughout the region, for every h in the span of T."""
    rows, outcomes = contrasts.matrix, contrasts.outcomes
    estimate = (rows @ (effects.ravel() if outcomes is None else effects[:, outcomes])).ravel()
    radius = (
        np.linalg.norm(rows, axis=1) * math.sqrt(bound) if bound < math.inf else np.full(len(rows), bound)
    )
    radius, lowest, highest = np.repeat(
        [radius, *possible_range(rows, len(effects))], len(estimate) // len(rows), axis=1
    )
    lower, upper = within_range(estimate, radius, radius, lowest, highest)
    return {"estimate": estimate, "lower": lower, "upper": upper, "radius": radius}
