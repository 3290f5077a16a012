"""The three things to compare a study with. Each turns one cell's runs into a comparison of counts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from rankmanova.errors import InputError
from simulations.checking.criteria import BANDS
from simulations.checking.drift import Comparison, InBand, Independent, Paired
from simulations.paper import published_rates as published
from simulations.store.folder import Results, open_results
from simulations.study.definition import GridCell, Study


class Published:
    title = f"the published rates ({published.CITATION})"
    scope = (
        "The published rates are those of groupwise and wild-2017 in the paper's type-I cells at alpha = 0.05"
    )
    cure = "Add --nominal to check the level, or --against DIR to compare with stored results."

    def covers(self, cell: GridCell, method: str, alpha: float) -> bool:
        column = published.COLUMNS.get(method)
        return alpha == published.ALPHA and (cell.scenario, column) in published.published_rates()

    def compare(self, cell: GridCell, method: str, alpha: float, pvalues: np.ndarray) -> Comparison | None:
        rate = published.published_rates()[cell.scenario, published.COLUMNS[method]]
        return published.against(rate, *_counts(pvalues, alpha))


@dataclass(frozen=True)
class Nominal:
    band: str
    scope = "A level is defined only in cells whose hypothesis is known to be true"
    cure = "Add a null cell, or mark one with holds: true."

    @property
    def title(self) -> str:
        low, high = BANDS[self.band]
        return "the nominal level" + f" ({self.band} band: {low:g} to {high:g} times alpha)" * (low < high)

    def covers(self, cell: GridCell, method: str, alpha: float) -> bool:
        return cell.holds

    def compare(self, cell: GridCell, method: str, alpha: float, pvalues: np.ndarray) -> Comparison | None:
        low, high = (min(alpha * factor, 1.0) for factor in BANDS[self.band])
        return InBand(*_counts(pvalues, alpha), low, high)


@dataclass(frozen=True)
class Baseline:
    """With the study's own seed the data sets are the same, and runs are compared one by one."""

    results: Results
    paired: bool
    keys: frozenset[str]
    cure = "Choose a baseline of the same study."

    @classmethod
    def open(cls, folder: Path | str, checked: Results) -> Self:
        if str(folder) in ("published", "nominal") and not Path(folder).exists():
            raise InputError(
                "--against takes a folder. Leave it out for the published rates, or write --nominal."
            )
        results = open_results(folder)
        if results.folder.samefile(checked.folder):
            raise InputError(f"{folder} is the folder being checked. Compare it with another.")
        keys = frozenset(scenario.key for scenario in results.study.scenarios)
        return cls(results, results.study.seed == checked.study.seed, keys)

    @property
    def study(self) -> Study:
        return self.results.study

    @property
    def title(self) -> str:
        return f"{self.results.folder} ({'the same seed: run by run' if self.paired else 'another seed'})"

    @property
    def scope(self) -> str:
        alphas = ", ".join(f"{alpha:g}" for alpha in self.study.alphas)
        methods = ", ".join(self.study.methods)
        return f"The baseline has {methods} in {len(self.keys):,} cells at alpha = {alphas}"

    def covers(self, cell: GridCell, method: str, alpha: float) -> bool:
        return cell.scenario.key in self.keys and method in self.study.methods and alpha in self.study.alphas

    def compare(self, cell: GridCell, method: str, alpha: float, pvalues: np.ndarray) -> Comparison | None:
        theirs = self.results.runs(cell.scenario, method).pvalues
        if not self.paired:
            count, runs = _counts(theirs, alpha)
            return Independent(*_counts(pvalues, alpha), count, runs) if runs else None
        ours, theirs = pvalues[: len(theirs)], theirs[: len(pvalues)]
        both = ~np.isnan(ours + theirs)
        here, there = ours[both] <= alpha, theirs[both] <= alpha
        counts = (int(runs.sum()) for runs in (here & ~there, there & ~here, here & there, both))
        return Paired(*counts) if both.any() else None


Reference = Published | Nominal | Baseline


def _counts(pvalues: np.ndarray, alpha: float) -> tuple[int, int]:
    """Rejections, and the runs that gave a decision."""
    return int((pvalues <= alpha).sum()), int((~np.isnan(pvalues)).sum())
