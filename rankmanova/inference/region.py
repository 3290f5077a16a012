"""The confidence region that inverts the test of a term."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rankmanova.core import critical_value
from rankmanova.errors import InputError
from rankmanova.inference.estimates import Combinations
from rankmanova.inference.options import require_probability
from rankmanova.kernels.layout import Array
from rankmanova.model.analysis import Analysis
from rankmanova.model.design import Labelled
from rankmanova.model.hypotheses import Claim, Question
from rankmanova.names import locate
from rankmanova.output.notices import warn
from rankmanova.output.report import (
    Block,
    Report,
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
class Region(Report):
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
    _claim: Claim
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
                f"Give one effect per cell and outcome: {sample.n_groups} "
                f"rows of {sample.n_outcomes} numbers."
            ) from None
        hypothesis = self._claim.hypothesis(sample.n_outcomes)
        coordinates = np.einsum("ram,acm->cr", hypothesis.rows, error[:, hypothesis.outcomes])
        return bool(sample.n_subjects * np.sum(coordinates**2) <= self.critical + 1e-15)

    def plot(self) -> "Figure":
        """For two outcomes: the region as a disc around each contrast."""
        from rankmanova.output.plots import plot_region

        if self._claim.outcomes is None or len(self._claim.outcomes) != 2:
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

    def _blocks(self) -> list[Block]:
        heading = [
            f"{self._title}: N (estimate - p)' T (estimate - p) <= {self.critical:.3f}",
            method_line(self._analysis.procedure, self._analysis.seed),
        ]
        return [heading, table_of(self.table)]


def confidence_region(
    analysis: Analysis, question: Question, outcomes: tuple[int, ...], level: float
) -> Region:
    require_probability(level, "level")
    sample, matrix = analysis.sample, question.claim.matrix
    if question.claim.outcomes is None and len(outcomes) < sample.n_outcomes:
        raise InputError(
            "A matrix with one column per effect chooses its own outcomes. Leave out 'outcomes'."
        )
    claim = Claim(matrix, outcomes if question.claim.outcomes else None)
    own_rows = Labelled([f"row {i + 1}" for i in range(len(matrix))], matrix)
    names, rows = analysis.design.contrasts(question.term) if question.term else own_rows
    hypothesis = claim.hypothesis(sample.n_outcomes)
    critical = critical_value(sample, hypothesis, analysis.procedure, level=level, **analysis.resampling)
    radii = _radii(rows, critical / sample.n_subjects).repeat(len(claim.outcomes or [None]))
    contrasts = Combinations([{"contrast": name} for name in names], Claim(rows, claim.outcomes))
    warnings = []
    if math.isinf(critical):
        warnings.append(
            "The resamples or subjects are too few for this level, so the region holds every value."
        )
    elif critical == 0:
        warnings.append("The estimated variance is 0, so the region is a single point. Do not rely on it.")
    warn(warnings)
    table = contrasts.bounded(analysis, radii).assign(radius=radii)
    return Region(question.name, table, level, critical, (*analysis.caveats, *warnings), claim, analysis)


def _radii(rows: Array, bound: float) -> Array:
    """By Cauchy-Schwarz, |h'(p̂ - p)| ≤ |h| √bound throughout the region, for every h in the span of T."""
    return (
        np.linalg.norm(rows, axis=1) * math.sqrt(bound)
        if math.isfinite(bound)
        else np.full(len(rows), np.inf)
    )
