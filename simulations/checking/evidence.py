"""Gather a study's comparisons with a reference, and whatever stands in the way of one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from simulations.checking.drift import Comparison
from simulations.checking.references import Baseline, Reference
from simulations.store.folder import Results, Runs
from simulations.study.definition import GridCell


@dataclass
class Evidence:
    """`series` has the comparisons by method and alpha. `gaps` and `remarks` list places by what is amiss.

    A gap fails the check, and a remark does not.
    """

    series: dict[str, list[tuple[GridCell, Comparison]]] = field(default_factory=lambda: defaultdict(list))
    gaps: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    covered: int = 0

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
    max_failures: float,
) -> Evidence:
    study, evidence = results.study, Evidence()
    for cell in distinct(cells):
        for method in methods:
            runs, place = results.runs(cell.scenario, method), f"{method} at {cell}"
            evidence.inspect(runs, place, "", max_failures)
            alphas = [alpha for alpha in study.alphas if reference.covers(cell, method, alpha)]
            evidence.covered += len(alphas)
            if isinstance(reference, Baseline):
                if alphas:
                    theirs = reference.results.runs(cell.scenario, method)
                    evidence.inspect(theirs, place, " in the baseline", max_failures)
                if absent := [f"{alpha:g}" for alpha in study.alphas if alpha not in alphas]:
                    evidence.gaps["Not in the baseline"].append(f"{place}, alpha = {', '.join(absent)}")
            decided = not np.isnan(runs.pvalues).all()
            for alpha in alphas:
                comparison = reference.compare(cell, method, alpha, runs.pvalues) if decided else None
                if comparison:
                    name = method + f", alpha = {alpha:g}" * (len(study.alphas) > 1)
                    evidence.series[name].append((cell, comparison))
                elif runs.done.all():
                    evidence.gaps["No run to compare"].append(place)
    return evidence


def distinct(cells: Sequence[GridCell]) -> list[GridCell]:
    """One cell for each scenario, a null cell if there is one, so that shared runs count once."""
    first: dict[str, GridCell] = {}
    for cell in sorted(cells, key=lambda cell: not cell.holds):
        first.setdefault(cell.scenario.key, cell)
    return [cell for cell in cells if first[cell.scenario.key] is cell]
