"""The three things to compare a study with. Each turns one cell's runs into comparisons."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Self

import numpy as np

from rankmanova.errors import InputError
from simulations.checking.criteria import BANDS
from simulations.checking.drift import Comparison, Count, InBand, Independent, Paired
from simulations.checking.published import PublishedTable
from simulations.checking.shifts import Shift, differences_of, z_of
from simulations.measures.claims import confidence_level, holds, is_simultaneous
from simulations.measures.performance import MEASURES
from simulations.measures.quantities import Quantity, families, family_of, true_targets, values_by_run
from simulations.measures.rates import rejections
from simulations.store.folder import Results, Runs, open_results
from simulations.study.definition import GridCell, Study

Measured = dict[Quantity, Comparison | None]  # None where the reference should have the measure, and lacks it


@dataclass(frozen=True)
class Published:
    table: PublishedTable
    cure = "Add --nominal to check the level, or --against to compare with stored results or a table."

    @property
    def title(self) -> str:
        return f"the published rates ({self.table.citation})"

    @property
    def scope(self) -> str:
        return self.table.scope

    def covers(self, cell: GridCell, method: str, alpha: float) -> bool:
        return self.table.expected(cell, method, alpha) is not None

    def compare(self, cell: GridCell, method: str, alpha: float, pvalues: np.ndarray) -> Count | None:
        printed = self.table.expected(cell, method, alpha)
        return printed and printed.compared_with(*_counts(rejections(pvalues, alpha)))

    def measure(self, cell: GridCell, method: str, runs: Runs) -> Measured:
        return {}


@dataclass(frozen=True)
class Nominal:
    """`asked` has the measures that were named. They are checked even where a method does not claim them."""

    study: Study
    band: str
    asked: Collection[str] = ()
    scope = "A level is defined only in cells whose hypothesis is known to be true"
    cure = "Add a null cell, or mark one with holds: true. Bias and coverage need the axis truth."

    @property
    def title(self) -> str:
        low, high = BANDS[self.band]
        return "the nominal level" + f" ({self.band} band: {low:g} to {high:g} times alpha)" * (low < high)

    def covers(self, cell: GridCell, method: str, alpha: float) -> bool:
        return holds(self.study, cell, method)

    def compare(self, cell: GridCell, method: str, alpha: float, pvalues: np.ndarray) -> Count | None:
        return InBand(*_counts(rejections(pvalues, alpha)), *self._edges(alpha))

    def measure(self, cell: GridCell, method: str, runs: Runs) -> Measured:
        """In a family, errors may be as rare as they like: an adjustment makes them so."""
        found, nulls = (
            values_by_run(self.study, cell, method, runs),
            true_targets(self.study, cell, method, runs),
        )
        members = families(list(runs.targets))
        misses = 1 - confidence_level(self.study, method)
        joint = is_simultaneous(self.study, method) or "cover_all" in self.asked
        compared: Measured = {}
        for quantity, values in found.items():
            target, measure, alpha = quantity
            low, high = self._edges(alpha or misses)
            alone = target in runs.targets and len(members[family_of(target)]) == 1
            if measure == "fwer" or (measure == "rejection" and target in nulls):
                compared[quantity] = InBand(*_counts(values), low * (alone and measure != "fwer"), high)
            elif measure == "cover" or (measure == "cover_all" and joint):
                compared[quantity] = InBand(
                    *_counts(values), 1 - high, 1 - low * (alone and measure == "cover")
                )
            elif measure == "bias":
                compared[quantity] = self._bias(values[~np.isnan(values)])
            elif measure == "modelse" and (estimates := found.get(Quantity(target, "empse"))) is not None:
                both = ~np.isnan(values) & ~np.isnan(estimates)
                compared |= {quantity: self._model_error(values[both], estimates[both])} if both.any() else {}
        return compared

    def _edges(self, alpha: float) -> tuple[float, float]:
        low, high = BANDS[self.band]
        return min(alpha * low, 1.0), min(alpha * high, 1.0)

    def _bias(self, errors: np.ndarray) -> Shift:
        """As much is allowed as would alone take a normal 95 % interval to the band's edge."""
        if np.isinf(errors).any():
            return _endless(len(errors))
        law, shifts = NormalDist(), np.linspace(0, 1, 201)
        arm = law.inv_cdf(0.975)
        missed = [law.cdf(shift - arm) + law.cdf(-shift - arm) for shift in shifts]
        allowed = float(np.interp(self._edges(0.05)[1], missed, shifts) * errors.std())
        bias = float(errors.mean())
        expected = min(max(bias, -allowed), allowed)
        return Shift(bias, expected, len(errors), z_of(errors + allowed), z_of(errors - allowed))

    def _model_error(self, variances: np.ndarray, estimates: np.ndarray) -> Shift:
        """It may differ from the empirical one by the factors that do the same."""
        if np.isinf(variances).any() or np.isinf(estimates).any():
            return _endless(len(estimates))
        law, n = NormalDist(), len(estimates)
        most, least = (law.inv_cdf(edge / 2) / law.inv_cdf(0.025) for edge in self._edges(0.05))
        squares = (estimates - estimates.mean()) ** 2 * n / max(n - 1, 1)
        model, empirical = float(np.sqrt(variances.mean())), float(np.sqrt(squares.mean()))
        expected = min(max(model, least * empirical), most * empirical)
        return Shift(model, expected, n, *(z_of(variances - ratio**2 * squares) for ratio in (least, most)))


@dataclass(frozen=True)
class Baseline:
    """With the study's own seed the data sets are the same, and runs are compared one by one."""

    results: Results
    checked: Study
    keys: frozenset[str]
    cure = "Choose a baseline of the same study."

    @classmethod
    def open(cls, folder: Path | str, checked: Results) -> Self:
        if str(folder) in ("published", "nominal") and not Path(folder).exists():
            raise InputError(
                "--against takes a folder or a CSV file. Leave it out for the published rates, "
                "or write --nominal."
            )
        results = open_results(folder)
        if results.folder.samefile(checked.folder):
            raise InputError(f"{folder} is the folder being checked. Compare it with another.")
        return cls(results, checked.study, frozenset(scenario.key for scenario in results.study.scenarios))

    @property
    def study(self) -> Study:
        return self.results.study

    @property
    def paired(self) -> bool:
        return self.study.seed == self.checked.seed

    @property
    def title(self) -> str:
        return f"{self.results.folder} ({'the same seed: run by run' if self.paired else 'another seed'})"

    @property
    def scope(self) -> str:
        alphas = ", ".join(f"{alpha:g}" for alpha in self.study.alphas)
        methods = ", ".join(self.study.methods)
        return f"The baseline has {methods} in {len(self.keys):,} cells at alpha = {alphas}"

    def has(self, cell: GridCell, method: str) -> bool:
        return cell.scenario.key in self.keys and method in self.study.methods

    def covers(self, cell: GridCell, method: str, alpha: float) -> bool:
        return self.has(cell, method) and alpha in self.study.alphas

    def compare(self, cell: GridCell, method: str, alpha: float, pvalues: np.ndarray) -> Count | None:
        theirs = self.results.runs(cell.scenario, method).pvalues
        return self._events(rejections(pvalues, alpha), rejections(theirs, alpha))

    def measure(self, cell: GridCell, method: str, runs: Runs) -> Measured:
        """Both sides are judged by the true values of the study that is checked."""
        ours = values_by_run(self.checked, cell, method, runs)
        stored = self.results.runs(cell.scenario, method) if ours and self.has(cell, method) else None
        theirs = values_by_run(self.checked, cell, method, stored) if stored else {}
        compared: Measured = {}
        for quantity, values in ours.items():
            if quantity not in theirs:
                compared[quantity] = None
            elif MEASURES[quantity.measure].is_share:
                compared[quantity] = self._events(values, theirs[quantity])
            else:
                compared[quantity] = _means(quantity.measure, values, theirs[quantity])
        return compared

    def _events(self, ours: np.ndarray, theirs: np.ndarray) -> Count | None:
        if not self.paired:
            return None if np.isnan(theirs).all() else Independent(*_counts(ours), *_counts(theirs))
        here, there = (events == 1 for events in _common(ours, theirs))
        gained, lost, both = (int(runs.sum()) for runs in (here & ~there, there & ~here, here & there))
        return Paired(gained, lost, both, len(here)) if len(here) else None


Reference = Published | Nominal | Baseline


def _endless(runs: int) -> Shift:
    """One infinite value makes a mean wrong beyond doubt."""
    return Shift(np.inf, 0.0, runs, np.inf, np.inf)


def _means(name: str, ours: np.ndarray, theirs: np.ndarray) -> Shift | None:
    """Runs of two seeds are paired by their numbers too: it is their symmetry that the test needs."""
    ours, theirs = _common(ours, theirs)
    if not len(ours):
        return None
    value, expected = (MEASURES[name].of(values).value for values in (ours, theirs))
    if name == "empse" and np.isfinite(centre := (ours.mean() + theirs.mean()) / 2):
        ours, theirs = (ours - centre) ** 2, (theirs - centre) ** 2
    z = z_of(differences_of(ours, theirs))
    return Shift(value, expected, len(ours), z, z)


def _common(ours: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The runs in which both have a value."""
    ours, theirs = ours[: len(theirs)], theirs[: len(ours)]
    both = ~np.isnan(ours) & ~np.isnan(theirs)
    return ours[both], theirs[both]


def _counts(events: np.ndarray) -> tuple[int, int]:
    """Events, and the runs that have a value."""
    return int((events == 1).sum()), int((~np.isnan(events)).sum())
