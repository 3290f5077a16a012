"""One pass over a store, a scenario at a time, that keeps a few numbers for each cell."""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simulations.checking.evidence import distinct
from simulations.reporting.estimates import Estimate, Pair, Rate, adjusted_power, shares_up_to
from simulations.store.folder import Results, Runs
from simulations.study.definition import GridCell, Study

CURVE_POINTS = 40


class Trouble(NamedTuple):
    """The notes of one kind that a method left in a cell, and the first of them."""

    cell: GridCell
    method: str
    kind: str
    runs: int
    first_run: int
    message: str


@dataclass
class Summary:
    """A study at one alpha. The mappings are keyed by a scenario's key and one method or two."""

    study: Study
    alpha: float
    rates: dict[tuple[str, str], Rate] = field(default_factory=dict)
    pairs: dict[tuple[str, str, str], Pair] = field(default_factory=dict)
    adjusted: dict[tuple[str, str], Estimate | None] = field(default_factory=dict)
    curves: dict[tuple[str, str], np.ndarray] = field(default_factory=dict)
    troubles: list[Trouble] = field(default_factory=list)

    def rate(self, cell: GridCell, method: str) -> Rate:
        return self.rates[cell.scenario.key, method]

    @cached_property
    def cells(self) -> list[GridCell]:
        return distinct(self.study.cells)

    @cached_property
    def null_cells(self) -> list[GridCell]:
        return [cell for cell in self.cells if cell.holds]

    @cached_property
    def done(self) -> int:
        return sum(rate.runs for rate in self.rates.values())

    @property
    def planned(self) -> int:
        return len(self.rates) * self.study.runs

    @property
    def finished(self) -> bool:
        return self.done == self.planned

    @property
    def keeps_pvalues(self) -> bool:
        """Whether more is stored than the decisions need."""
        return self.study.exact_up_to > max(self.study.alphas)

    @property
    def curve_limits(self) -> np.ndarray:
        return np.linspace(0, self.study.exact_up_to, CURVE_POINTS + 1)

    def marked(self, title: str) -> str:
        return title if self.finished else f"{title} (unfinished study)"

    def percent(self, share: float, sign: str = "") -> str:
        """With as many decimals as alpha needs; a dash for NaN."""
        decimals = 1 + (self.alpha < 0.025) + (self.alpha < 0.0025)
        return "–" if np.isnan(share) else f"{100 * share:{sign}z.{decimals}f}"


def summarize(results: Results) -> list[Summary]:
    """One summary for each alpha. What does not depend on alpha is in the first."""
    study = results.study
    summaries = [Summary(study, alpha) for alpha in study.alphas]
    first = summaries[0]
    nulls = {cell.scenario.key for cell in first.null_cells}
    for cell in first.cells:
        key, unshifted = cell.scenario.key, cell.scenario.unshifted()
        pvalues = {}
        for method in study.methods:
            runs = results.runs(cell.scenario, method)
            pvalues[method] = runs.pvalues
            first.troubles += _troubles(cell, method, runs)
            for summary in summaries:
                summary.rates[key, method] = Rate.of(runs.done, runs.pvalues, summary.alpha)
            if first.keeps_pvalues and cell.holds and first.rates[key, method].decided:
                first.curves[key, method] = shares_up_to(runs.pvalues, first.curve_limits)
            if first.keeps_pvalues and not cell.holds and unshifted.key in nulls:
                null = results.runs(unshifted, method).pvalues
                for summary in summaries:
                    power = adjusted_power(null, runs.pvalues, summary.alpha, study.exact_up_to)
                    summary.adjusted[key, method] = power
        for summary, (one, other) in itertools.product(summaries, itertools.combinations(study.methods, 2)):
            summary.pairs[key, one, other] = Pair.of(pvalues[one], pvalues[other], summary.alpha)
    return summaries


def _troubles(cell: GridCell, method: str, runs: Runs) -> list[Trouble]:
    counts = Counter(kind for kind, _ in {(note.kind, note.run) for note in runs.notes})
    firsts = (
        min((note for note in runs.notes if note.kind == kind), key=lambda note: note.run)
        for kind in sorted(counts)
    )
    return [Trouble(cell, method, note.kind, counts[note.kind], note.run, note.message) for note in firsts]
