"""The confidence region that inverts the test of a term."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rankmanova.engine.pvalues import critical_value
from rankmanova.errors import InputError
from rankmanova.followups.combinations import Combinations
from rankmanova.followups.options import require_probability
from rankmanova.kernels.arrays import Array
from rankmanova.model.analysis import Analysis
from rankmanova.model.design import Labelled
from rankmanova.model.hypothesis import Hypothesis, Term
from rankmanova.names import locate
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
class Region(Printable):
    """All effects p with N (p̂ - p)'T(p̂ - p) ≤ `critical`: those that the term's test would not reject.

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
        if isinstance(effects, pd.DataFrame):
            effects = effects.iloc[:, locate(self._analysis.outcome_names, list(effects.columns), "outcome")]
        try:
            candidate = np.asarray(effects, dtype=float)
            error = sample.effects - (
                candidate.reshape(sample.effects.shape) if candidate.ndim else candidate
            )
        except (TypeError, ValueError):
            raise InputError(
                f"Give one effect per cell and outcome: {sample.n_cells} rows of {sample.n_outcomes} numbers."
            ) from None
        projection = self._hypothesis.projection(sample.n_outcomes)
        coordinates = np.einsum("ram,acm->cr", projection.rows, error[:, projection.outcomes])
        return bool(sample.n_subjects * np.sum(coordinates**2) <= self.critical + 1e-15)

    def plot(self) -> "Figure":
        """For two outcomes: the region as a disc around each contrast."""
        from rankmanova.output.plots import plot_region

        if self._hypothesis.outcomes is None or len(self._hypothesis.outcomes) != 2:
            raise InputError("A region is drawn for exactly two outcomes. Choose them (--outcomes).")
        return plot_region(self.table, f"{self._title}, method {self._analysis.procedure.method}")

    def to_dict(self) -> dict[str, Any]:
        extent = [row | {"radius": finite_or_none(row["radius"])} for row in records_of(self.table)]
        return {
            "term": self.term,
            **method_fields(self._analysis.procedure, self._analysis.seed),
            "level": self.level,
            "critical": finite_or_none(self.critical),
            "extent": extent,
            "warnings": list(self.warnings),
        }

    @property
    def _title(self) -> str:
        return f"{format_percent(self.level)} confidence region for {self.term}"

    def _passages(self) -> list[Passage]:
        heading = [
            f"{self._title}: N (estimate - p)' T (estimate - p) <= {self.critical:.3f}",
            method_line(self._analysis.procedure, self._analysis.seed),
        ]
        return [heading, table_of(self.table)]


def confidence_region(analysis: Analysis, tested: Term, outcomes: tuple[int, ...], level: float) -> Region:
    require_probability(level, "level")
    sample, matrix = analysis.sample, tested.hypothesis.matrix
    if tested.hypothesis.outcomes is None and len(outcomes) < sample.n_outcomes:
        raise InputError(
            "A matrix with one column per effect chooses its own outcomes. Leave out 'outcomes'."
        )
    hypothesis = Hypothesis(matrix, outcomes if tested.hypothesis.outcomes else None)
    own_rows = Labelled([f"row {i + 1}" for i in range(len(matrix))], matrix)
    names, rows = analysis.design.contrasts(tested.factors) if tested.factors else own_rows
    projection = hypothesis.projection(sample.n_outcomes)
    critical = critical_value(sample, projection, analysis.procedure, level=level, **analysis.resampling)
    radii = _radii(rows, critical / sample.n_subjects).repeat(len(hypothesis.outcomes or [None]))
    contrasts = Combinations([{"contrast": name} for name in names], Hypothesis(rows, hypothesis.outcomes))
    warnings = []
    if math.isinf(critical):
        warnings.append(
            "The resamples or subjects are too few for this level, so the region holds every value."
        )
    elif critical == 0:
        warnings.append("The estimated variance is 0, so the region is a single point. Do not rely on it.")
    warn(warnings)
    table = contrasts.bounded(analysis, radii).assign(radius=radii)
    return Region(tested.name, table, level, critical, (*analysis.caveats, *warnings), hypothesis, analysis)


def _radii(rows: Array, bound: float) -> Array:
    """By Cauchy-Schwarz, |h'(p̂ - p)| ≤ |h| √bound throughout the region, for every h in the span of T."""
    return (
        np.linalg.norm(rows, axis=1) * math.sqrt(bound)
        if math.isfinite(bound)
        else np.full(len(rows), np.inf)
    )
