"""One pass over a store, a scenario at a time, that keeps a few numbers for each cell."""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from simulations.checking.published import packaged_tables
from simulations.measures.claims import distinct, holds
from simulations.measures.quantities import Quantity, performance
from simulations.measures.rates import Disagreement, Estimate, Rate, adjusted_power
from simulations.store.folder import Results, Runs
from simulations.study.definition import GridCell, Study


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
    """A study at one alpha. The mappings are keyed by a scenario's key and one method or two.

    `performance` goes by a cell's text instead, since cells with the same data may differ in their truth.
    A section that needs single runs takes them from `results`.
    """

    results: Results
    alpha: float
    rates: dict[tuple[str, str], Rate] = field(default_factory=dict)
    pairs: dict[tuple[str, str, str], Disagreement] = field(default_factory=dict)
    adjusted: dict[tuple[str, str], Estimate | None] = field(default_factory=dict)
    untested: set[tuple[str, str]] = field(default_factory=set)
    performance: dict[tuple[str, str], dict[Quantity, Estimate]] = field(default_factory=dict)
    failed: Counter[str] = field(default_factory=Counter)
    troubles: list[Trouble] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return self.results.study

    def rate(self, cell: GridCell, method: str) -> Rate:
        return self.rates[cell.scenario.key, method]

    def measures(self, cell: GridCell, method: str) -> dict[Quantity, Estimate]:
        return self.performance.get((str(cell), method), {}) if self.performance else {}

    def holds(self, cell: GridCell, method: str) -> bool:
        return holds(self.study, cell, method)

    def has_null(self, cell: GridCell) -> bool:
        """Whether the hypothesis of any test is true there."""
        return any(self.holds(cell, method) for method in self.tests)

    def null_partner(self, cell: GridCell, method: str) -> GridCell | None:
        """The same cell without its effect: unshifted, or else the one null cell that differs in one axis."""
        if self.holds(cell, method):
            return None
        nulls = self._nulls[method]
        if cell.scenario.populations and (unshifted := nulls.get(cell.scenario.unshifted().key)):
            return unshifted
        if not cell.scenario.generator and self.study.variant(method).holds_in(cell) is None:
            return None
        shape = cell.scenario.sizes, cell.scenario.d
        alike = (null for null in nulls.values() if (null.scenario.sizes, null.scenario.d) == shape)
        near = [null for null in alike if len(_differing(null, cell)) == 1]
        return near[0] if len(near) == 1 else None

    @cached_property
    def _nulls(self) -> dict[str, dict[str, GridCell]]:
        return {
            method: {cell.scenario.key: cell for cell in self.cells if self.holds(cell, method)}
            for method in self.study.methods
        }

    @cached_property
    def tests(self) -> list[str]:
        """The methods, less those that gave estimates alone."""
        silent = {method for _, method in self.untested}
        silent -= {method for (_, method), rate in self.rates.items() if rate.decided}
        return [method for method in self.study.methods if method not in silent]

    @cached_property
    def cells(self) -> list[GridCell]:
        return distinct(self.study.cells)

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
    def resamples(self) -> str:
        """How many the methods draw, such as "199 or 999". Empty if none does."""
        counts = {self.study.variant(method).resamples for method in self.study.methods}
        used = {self.study.resamples if count is None else count for count in counts} - {0}
        return " or ".join(f"{count:,}" for count in sorted(used))

    @property
    def caveats(self) -> str:
        """What a reader of any rate should know about these methods."""
        known = {method: text for table in packaged_tables() for method, text in table.caveats.items()}
        return " ".join(known[method] for method in self.study.methods if method in known)

    def marked(self, title: str) -> str:
        return title if self.finished else f"{title} (unfinished study)"

    def percent(self, share: float, sign: str = "") -> str:
        """With as many decimals as alpha needs; a dash for NaN."""
        decimals = 1 + (self.alpha < 0.025) + (self.alpha < 0.0025)
        return "–" if math.isnan(share) else f"{100 * share:{sign}z.{decimals}f}"


def summarize(results: Results) -> list[Summary]:
    """One summary for each alpha. They share what does not depend on alpha."""
    study = results.study
    first = Summary(results, study.alphas[0])
    summaries = [
        first,
        *(replace(first, alpha=one, rates={}, pairs={}, adjusted={}) for one in study.alphas[1:]),
    ]
    sharing = defaultdict(list)
    for cell in study.cells:
        sharing[cell.scenario.key].append(cell)
    for cell in first.cells:
        key, pvalues = cell.scenario.key, {}
        for method in study.methods:
            runs = results.runs(cell.scenario, method)
            pvalues[method] = runs.pvalues
            _add_runs(first, sharing[key], method, runs)
            partner = first.null_partner(cell, method) if first.keeps_pvalues and runs.tested else None
            null = results.runs(partner.scenario, method).pvalues if partner else None
            for summary in summaries:
                summary.rates[key, method] = Rate.of(runs.done, runs.pvalues, summary.alpha)
                if null is not None:
                    power = adjusted_power(null, runs.pvalues, summary.alpha, study.exact_up_to)
                    summary.adjusted[key, method] = power
        for summary, (one, other) in itertools.product(summaries, itertools.combinations(study.methods, 2)):
            summary.pairs[key, one, other] = Disagreement.of(pvalues[one], pvalues[other], summary.alpha)
    return summaries


def _add_runs(summary: Summary, cells: list[GridCell], method: str, runs: Runs) -> None:
    """What does not depend on the summary's alpha, for cells that share these runs."""
    if runs.notes:
        summary.troubles += _troubles(cells[0], method, runs)
        summary.failed[method] += int(runs.failed.sum())
    if not runs.tested:
        summary.untested.add((cells[0].scenario.key, method))
    for cell in cells if runs.targets or runs.seconds is not None else ():
        summary.performance[str(cell), method] = performance(summary.study, cell, method, runs)


def _differing(one: GridCell, other: GridCell) -> list[str]:
    """The true values follow from the data, and do not count."""
    return [axis for axis, _ in one.axes.items() - other.axes.items() if not axis.startswith("truth")]


def _troubles(cell: GridCell, method: str, runs: Runs) -> list[Trouble]:
    counts = Counter(kind for kind, _ in {(note.kind, note.run) for note in runs.notes})
    firsts = (
        min((note for note in runs.notes if note.kind == kind), key=lambda note: note.run)
        for kind in sorted(counts)
    )
    return [Trouble(cell, method, note.kind, counts[note.kind], note.run, note.message) for note in firsts]
