"""From what a method returned in one cell to the numbers, run by run, that the measures summarise."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simulations.measures.claims import holds
from simulations.measures.performance import MEASURES
from simulations.measures.rates import Estimate, rejections
from simulations.store.folder import Runs
from simulations.study.definition import GridCell, Study

Fields = dict[str, np.ndarray]


class Quantity(NamedTuple):
    """What is measured. `target` may name a family, and `alpha` is None where it does not matter."""

    target: str
    measure: str
    alpha: float | None = None

    def __str__(self) -> str:
        return (
            self.measure
            + f" of {self.target}" * bool(self.target)
            + (f" at {self.alpha:g}" if self.alpha else "")
        )


def values_by_run(study: Study, cell: GridCell, method: str, runs: Runs) -> dict[Quantity, np.ndarray]:
    """One number a run, or NaN where the run has none. A measure without any number is left out."""
    targets = completed_targets(study, cell, method, runs)
    found: dict[Quantity, np.ndarray] = {}
    with np.errstate(invalid="ignore", over="ignore"):
        for target, fields in targets.items():
            found |= {Quantity(target, measure): values for measure, values in _of_estimates(fields)}
            for alpha in study.alphas if "pvalue" in fields else ():
                found[Quantity(target, "rejection", alpha)] = rejections(fields["pvalue"], alpha)
    for family, names in families(list(targets)).items():
        members = [targets[name] for name in names]
        if len(tests := [fields for fields in members if "pvalue" in fields]) > 1:
            for alpha in study.alphas:
                errors = [
                    np.where(one["holds"] == 1, rejections(one["pvalue"], alpha), np.nan) for one in tests
                ]
                found[Quantity(family, "fwer", alpha)] = np.fmax.reduce(errors)
        if len(covered := [fields["covered"] for fields in members if "covered" in fields]) > 1:
            found[Quantity(family, "cover_all")] = np.fmin.reduce(covered)
    if runs.seconds is not None:
        found[Quantity("", "seconds")] = runs.seconds
    return {quantity: values for quantity, values in found.items() if not np.isnan(values).all()}


def performance(study: Study, cell: GridCell, method: str, runs: Runs) -> dict[Quantity, Estimate]:
    found = values_by_run(study, cell, method, runs)
    return {quantity: MEASURES[quantity.measure].of(values) for quantity, values in found.items()}


def true_targets(study: Study, cell: GridCell, method: str, runs: Runs) -> set[str]:
    """The tested targets whose hypothesis holds in every run."""
    targets = completed_targets(study, cell, method, runs).items()
    return {
        name
        for name, one in targets
        if "pvalue" in one and (one["holds"][~np.isnan(one["pvalue"])] == 1).all()
    }


def completed_targets(study: Study, cell: GridCell, method: str, runs: Runs) -> dict[str, Fields]:
    """Each target with `holds`, and if they can be known `truth` and `covered`. A method's own prevail."""
    targets = {}
    for target, given in runs.targets.items():
        fields = {"holds": np.full(len(runs.done), float(holds(study, cell, method)))}
        if (truth := cell.truth(target)) is not None:
            fields["truth"] = np.full(len(runs.done), truth)
        fields |= given
        if "covered" not in fields and "truth" in fields and fields.keys() & {"lower", "upper"}:
            lower, upper, value = fields.get("lower", -np.inf), fields.get("upper", np.inf), fields["truth"]
            unknown = np.isnan(lower) | np.isnan(upper) | np.isnan(value)
            fields["covered"] = np.where(unknown, np.nan, (lower <= value) & (value <= upper))
        targets[target] = fields
    return targets


def family_of(target: str) -> str:
    """The target "pairs: 2 - 1" belongs to "pairs", and one without a colon to the nameless family."""
    family, colon, _ = target.partition(": ")
    return family if colon else ""


def families(targets: list[str]) -> dict[str, list[str]]:
    members = defaultdict(list)
    for target in targets:
        members[family_of(target)].append(target)
    return members


def _of_estimates(fields: Fields) -> Iterator[tuple[str, np.ndarray]]:
    errors = fields["estimate"] - fields["truth"] if fields.keys() >= {"estimate", "truth"} else None
    if "estimate" in fields:
        yield ("thetamean", fields["estimate"]) if errors is None else ("bias", errors)
        yield "empse", fields["estimate"]
    if "se" in fields:
        yield "modelse", fields["se"] ** 2
    if errors is not None:
        yield "mse", errors**2
    if "covered" in fields:
        yield "cover", fields["covered"]
    if fields.keys() >= {"lower", "upper"}:
        yield "width", fields["upper"] - fields["lower"]
