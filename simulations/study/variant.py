"""A method with its parameters, as one entry of a study's methods."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simulations.study.scenario import Scenario
from simulations.study.values import as_text

if TYPE_CHECKING:
    from simulations.study.definition import GridCell


@dataclass(frozen=True)
class Variant:
    """`method` seeds the resampling, so the variants of one method share their random numbers.

    `resamples` is the number that it draws, or None if the folder does not say. `gives` names what it returns
    besides a p-value. A method may test a hypothesis of its own: `tests` says it in words, and `holds` is
    true, false, or the values of the axes at which it is true.
    """

    method: str
    parameters: dict[str, Any] = field(default_factory=dict)
    gives: list[str] = field(default_factory=list)
    description: str = ""
    resamples: int | None = None
    tests: str = ""
    holds: bool | list[dict[str, list[str]]] | None = None

    @property
    def axes(self) -> dict[str, str]:
        return {name: as_text(value) for name, value in self.parameters.items()}

    @property
    def label(self) -> str:
        """Without a comma between the parameters, since commands take lists of methods."""
        listed = " ".join(f"{name}={text.replace(', ', ' ')}" for name, text in self.axes.items())
        return f"{self.method}({listed})" if listed else self.method

    def missing(self, scenario: Scenario) -> str:
        """Whether it gets the subjects with gaps ("keep") or not ("drop"); or "" if no gap is expected."""
        return str(self.parameters.get("missing", "keep" if scenario.gaps else ""))

    def holds_in(self, cell: "GridCell") -> bool | None:
        """Whether its own hypothesis is true there. None if it tests that of the cell."""
        if not isinstance(self.holds, list):
            return self.holds
        return any(all(cell.axes.get(axis) in values for axis, values in one.items()) for one in self.holds)
