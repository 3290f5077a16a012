"""What every method can do, and what it says of itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.kernels.arrays import Array
from rankmanova.kernels.quadratic import ROUNDING_NOISE

if TYPE_CHECKING:
    from rankmanova.engine.batch import Stack
    from rankmanova.engine.procedure import Procedure
    from rankmanova.engine.threads import Drawing


class Tests(NamedTuple):
    """One entry a hypothesis."""

    statistics: Array
    pvalues: Array


class Method(ABC):
    """A way to turn a statistic into a p-value."""

    # Stored studies are extended only by the revision that made them. Raise it when a p-value changes.
    revision = 1
    corrections: tuple[str, ...] = ()  # why each later revision differs from the one before
    statistics: tuple[str, ...] = ("sum",)
    resamples = True
    uses_multipliers = False
    exact = (
        False  # where the cells compared share a distribution; such a test knows no joint law of the errors
    )
    # The smallest group from which it stayed within 1.5 α in every simulated cell; see docs/methods.md.
    liberal_below = 0

    def strain(self, statistic: str, smallest: int, largest: int, outcomes: int) -> str | None:
        """If it is liberal at such sizes despite `liberal_below`: what follows "With a group of 7"."""
        return None

    @abstractmethod
    def test(
        self, sample: Sample, projections: Sequence[Projection], procedure: "Procedure", drawing: "Drawing"
    ) -> Tests:
        """Test one sample. Each hypothesis has the p-value that it would have alone."""

    @abstractmethod
    def critical_norm(
        self, sample: Sample, projection: Projection, procedure: "Procedure", drawing: "Drawing", level: float
    ) -> float:
        """The largest T_N / N that the test accepts."""

    @abstractmethod
    def test_runs(self, stack: "Stack", procedure: "Procedure") -> Array:
        """The p-values of a study's data sets. Any value will do for one above `stack.stop_above`."""


def largest_accepted(accepted: Callable[[float], bool]) -> float:
    """The largest T_N / N for which this holds, by bisection on the logarithm."""
    low, high = 10 * ROUNDING_NOISE, 1e12
    if not accepted(low):
        return 0.0
    if accepted(high):
        return math.inf
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if accepted(middle) else (low, middle)
    return low
