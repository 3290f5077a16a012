"""What a packaged method is to a study: a function from many data sets to their p-values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simulations.study.scenario import Scenario

if TYPE_CHECKING:
    from rankmanova.core.sample import Sample
    from rankmanova.engine.procedure import Procedure

_LEADING_HALF = np.uint64(0xFFFFFFFF00000000)


class Batch(NamedTuple):
    """Data sets (runs, *scenario.shape), a seed each. Any value will do for a p-value above `stop_above`."""

    scenario: Scenario
    values: np.ndarray
    seeds: np.ndarray
    resamples: int
    stop_above: float
    parameters: dict[str, Any]
    gaps: bool = False  # whether the values may hold NaN

    def groups(self) -> list[np.ndarray]:
        return np.split(self.values, np.cumsum(self.scenario.sizes)[:-1], axis=1)

    def sample(self, index: int) -> "Sample":
        from rankmanova.core.sample import Sample

        return Sample.from_stacked(self.values[index], self.scenario.sizes)


@dataclass(frozen=True)
class Batched:
    """Add a reason to `corrections` whenever a p-value changes: stored runs are then no longer extended."""

    description: str
    pvalues: Callable[[Batch], np.ndarray]
    resamples: bool = False
    corrections: tuple[str, ...] = ()
    one_way_only: bool = False
    general: bool = False  # takes repeated measures, gaps, and contrasts between outcomes
    # For the methods of `rank_manova`: from the resamples and the other parameters to the test.
    procedure: Callable[[int, dict[str, Any]], "Procedure"] | None = None
    revision: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "revision", self.revision or 1 + len(self.corrections))


def six_digits(pvalues: np.ndarray) -> np.ndarray:
    """An approximation's further digits would double the store and say nothing."""
    return (pvalues.view(np.uint64) & _LEADING_HALF).view(float)
