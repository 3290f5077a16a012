"""A published table of rejection rates, ready to be compared with a study."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from simulations.catalog.plugins import load_plugin, plugin_names
from simulations.checking.drift import Independent
from simulations.measures.rates import standard_error
from simulations.study.definition import GridCell


class PrintedRate(NamedTuple):
    """A rate from `runs` runs, rounded to a multiple of `step`. `part` names the table that prints it."""

    rate: float
    runs: int
    step: float
    part: str = ""

    @property
    def error(self) -> float:
        """From Monte Carlo error and rounding."""
        return math.sqrt(standard_error(self.rate, self.runs) ** 2 + self.step**2 / 12)

    def compared_with(self, rejections: int, runs: int) -> Independent:
        """Fine rounding is a little noise. Coarse rounding can push all rates one way, and gets slack."""
        theirs, ours = standard_error(self.rate, self.runs), standard_error(self.rate, runs)
        coarse = self.step > min(2 * theirs, 1.25 * math.hypot(theirs, ours))
        slack = int(self.step * self.runs / 2 + 1e-9) if coarse else 0
        return Independent(rejections, runs, round(self.rate * self.runs), self.runs, slack)


@dataclass(frozen=True)
class PublishedTable:
    """`rates` go by a scenario's key, a column and alpha, so a cell is known by its data and not its names.

    `columns` has the column that each method should match, and `beside` one that a method is only shown
    beside, with the reason. `scope` says what the table covers, and `remarks` what of it went unused.
    `meanings` explain methods in a few words, and `caveats` go under every table that has the method.
    """

    citation: str
    rates: dict[tuple[str, str, float], PrintedRate]
    columns: dict[str, str]
    scope: str
    remarks: list[str] = field(default_factory=list)
    beside: dict[str, tuple[str, str]] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)
    caveats: dict[str, str] = field(default_factory=dict)

    def expected(self, cell: GridCell, method: str, alpha: float) -> PrintedRate | None:
        return self.rates.get((cell.scenario.key, self.columns.get(method, ""), alpha))


def packaged_tables() -> list[PublishedTable]:
    return [load_plugin("published", name) for name in plugin_names("published")]
