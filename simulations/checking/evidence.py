"""Gather a study's comparisons with a reference, and whatever stands in the way of one."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from simulations.checking.drift import Comparison, Count
from simulations.checking.references import Baseline, Reference
from simulations.measures.claims import distinct
from simulations.measures.quantities import Quantity
from simulations.store.folder import Results, Runs
from simulations.study.definition import GridCell

RATE = "rate"  # what `measures` calls the rate of rates.csv


@dataclass
class Evidence:
    """`rates` has the comparisons by method and alpha, and `measures` by method and quantity.

    `gaps` and `remarks` list places by what is amiss. A gap fails the check, and a remark does not.
    """

    rates: dict[str, list[tuple[GridCell, Count]]] = field(default_factory=lambda: defaultdict(list))
    measures: dict[tuple[str, Quantity], list[tuple[GridCell, Comparison]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    gaps: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    estimators: set[str] = field(default_factory=set)  # methods that give no p-value
    tests: int = 0  # rates that the chosen cells and methods have
    covered: int = 0  # those of them that the reference speaks of

    def inspect(self, runs: Runs, place: str, whose: str, max_failures: float) -> None:
        done, failed = int(runs.done.sum()), int(runs.failed.sum())
        if done < len(runs.done):
            self.gaps[f"Missing runs{whose}"].append(f"{place}: {done:,} of {len(runs.done):,} are done")
        if failed:
            message = next((f" ({note.message[:120]})" for note in runs.notes if note.kind != "warning"), "")
            kind = self.gaps if failed > max_failures * done * (1 + 1e-9) else self.remarks
            kind[f"Failed runs{whose}"].append(f"{place}: {failed:,} of {done:,}{message}")


def gather(
    results: Results,
    reference: Reference,
    cells: Sequence[GridCell],
    methods: Sequence[str],
    measures: Collection[str],
    max_failures: float,
) -> Evidence:
    evidence = Evidence()
    for cell in distinct(cells):
        for method in methods:
            runs, place = results.runs(cell.scenario, method), f"{method} at {cell}"
            evidence.inspect(runs, place, "", max_failures)
            if isinstance(reference, Baseline) and reference.has(cell, method):
                theirs = reference.results.runs(cell.scenario, method)
                evidence.inspect(theirs, place, " in the baseline", max_failures)
            if runs.tested and RATE in measures:
                _add_rates(evidence, reference, cell, method, runs, results.study.alphas)
            if not runs.tested:
                evidence.estimators.add(method)
            lacking = []
            for quantity, comparison in reference.measure(cell, method, runs).items():
                if quantity.measure in measures and comparison is None:
                    lacking.append(str(quantity))
                elif quantity.measure in measures and comparison is not None:
                    evidence.measures[method, quantity].append((cell, comparison))
            if lacking:
                evidence.gaps["Not in the baseline"].append(f"{place}: {lacking[0]}")
    return evidence


def _add_rates(
    evidence: Evidence, reference: Reference, cell: GridCell, method: str, runs: Runs, alphas: Sequence[float]
) -> None:
    place = f"{method} at {cell}"
    covered = [alpha for alpha in alphas if reference.covers(cell, method, alpha)]
    evidence.tests += len(alphas)
    evidence.covered += len(covered)
    if isinstance(reference, Baseline) and (absent := [f"{one:g}" for one in alphas if one not in covered]):
        evidence.gaps["Not in the baseline"].append(f"{place}, alpha = {', '.join(absent)}")
    decided = not np.isnan(runs.pvalues).all()
    for alpha in covered:
        if decided and (comparison := reference.compare(cell, method, alpha, runs.pvalues)):
            evidence.rates[method + f", alpha = {alpha:g}" * (len(alphas) > 1)].append((cell, comparison))
        elif runs.done.all():
            evidence.gaps["No run to compare"].append(place)
