"""A study as a value: what a results folder is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rankmanova.errors import InputError
from simulations.study.scenario import Scenario
from simulations.study.values import as_text, read_scalar, require_known
from simulations.study.variant import Variant

GENERATORS = "generators"  # the name under which the packaged generators are fingerprinted


@dataclass(frozen=True)
class GridCell:
    """A scenario under the study's names. `holds` says that its hypothesis is known to be true.

    `basis` says how that is known: derived, declared, or unknown. `truths` are the true values by target.
    """

    axes: dict[str, str]
    scenario: Scenario
    holds: bool
    basis: str = ""  # not recorded
    truths: dict[str, float] = field(default_factory=dict)

    def truth(self, target: str) -> float | None:
        return self.truths.get(target, self.truths.get(""))

    def __str__(self) -> str:
        return " ".join(f"{name}={value}" for name, value in self.axes.items() if value)


@dataclass(frozen=True)
class Layout:
    """A table or figure of the cells that match `where`. Each of `rows` is one axis or a tuple of them."""

    title: str
    where: dict[str, list[str]]
    rows: list[list[str]]
    across: str


@dataclass(frozen=True)
class Study:
    """`code` has a fingerprint for each method and generator, and `own` says where users' ones came from."""

    name: str
    seed: int
    resamples: int
    alphas: tuple[float, ...]
    exact_up_to: float
    runs: int
    methods: tuple[str, ...]
    cells: tuple[GridCell, ...]
    code: dict[str, str]
    own: dict[str, str]
    tables: dict[str, Layout]
    figures: dict[str, Layout]
    published: dict[str, str] = field(default_factory=dict)  # a table to compare with: citation and csv
    variants: dict[str, Variant] = field(default_factory=dict)

    def variant(self, label: str) -> Variant:
        return self.variants.get(label) or Variant(label)

    @property
    def axes(self) -> list[str]:
        return list(dict.fromkeys(name for cell in self.cells for name in cell.axes))

    @property
    def scenarios(self) -> list[Scenario]:
        """Each once: cells with the same scenario share their runs."""
        return list({cell.scenario.key: cell.scenario for cell in self.cells}.values())


def matches(cell: GridCell, where: dict[str, list[str]]) -> bool:
    return all(cell.axes.get(axis) in values for axis, values in where.items())


def conditions_of(only: Mapping[str, Any] | Sequence[str]) -> list[str]:
    """As AXIS=V1,V2, also from {"d": [2, 4]}."""
    if isinstance(only, Mapping):
        listed = {axis: values if isinstance(values, list) else [values] for axis, values in only.items()}
        return [f"{axis}={','.join(map(as_text, values))}" for axis, values in listed.items()]
    return [only] if isinstance(only, str) else list(only)


def select(cells: Sequence[GridCell], only: Sequence[str]) -> tuple[GridCell, ...]:
    """The cells that meet every condition AXIS=V1,V2."""
    chosen = tuple(cells)
    for condition in only:
        axis, equals, listed = condition.partition("=")
        if not equals:
            raise InputError(f"Cannot read --only {condition}. Write --only AXIS=V1,V2.")
        require_known([axis], list(dict.fromkeys(name for cell in cells for name in cell.axes)), "axis")
        present = list(dict.fromkeys(cell.axes[axis] for cell in cells if axis in cell.axes))
        wanted = [listed] if listed in present else _values(listed, present)
        if unknown := [value for value in wanted if value not in present]:
            raise InputError(f"No cell has {axis}={unknown[0]}. Its values are: {', '.join(present)}.")
        chosen = tuple(cell for cell in chosen if matches(cell, {axis: wanted}))
    if not chosen:
        raise InputError(f"No cell has all of {' '.join(only)}. Drop a condition of --only.")
    return chosen


def _values(listed: str, present: list[str]) -> list[str]:
    """Split at the commas outside brackets, and spell each value as the axes do."""
    import yaml

    if set(listed.split(",")) <= set(present):
        return listed.split(",")
    try:
        values = yaml.load(f"[{listed.replace('(', '[').replace(')', ']')}]", yaml.BaseLoader)
    except yaml.YAMLError:
        return [listed]
    return [value if value in present else _respelt(value) for value in values] or [listed]


def _respelt(value: Any) -> str:
    return as_text(list(map(_respelt, value)) if isinstance(value, list) else read_scalar(str(value)))
