"""Which test to run, and with how many resamples."""

import math
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from rankmanova.choices import (
    DEFAULT_METHOD,
    DEFAULT_RESAMPLES,
    DEFAULT_STATISTIC,
    METHODS,
    MULTIPLIERS,
    STATISTICS,
    STUDIES_ONLY,
)
from rankmanova.core.limits import MAX_RESAMPLES, require_at_most
from rankmanova.engine.method import Method
from rankmanova.errors import InputError, is_whole
from rankmanova.kernels.arrays import Array


def find_method(name: str) -> Method:
    """One of `choices.METHODS`. Its file is loaded only now, so an analysis pays for one method."""
    return import_module(f"rankmanova.methods.{name.replace('-', '_')}").METHOD


@dataclass(frozen=True)
class Procedure:
    """A method and its settings. The multipliers matter to the wild bootstraps only."""

    method: str = DEFAULT_METHOD
    n_resamples: int = DEFAULT_RESAMPLES
    multipliers: str = "rademacher"
    statistic: str = DEFAULT_STATISTIC

    def __post_init__(self) -> None:
        if isinstance(self.method, str) and (instead := STUDIES_ONLY.get(self.method)):
            raise InputError(
                f"{self.method!r} is not a valid test in general and serves studies only. Use {instead!r}."
            )
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"Unknown method {self.method!r}. Choose from: {', '.join(METHODS)}.")
        if self.multipliers not in MULTIPLIERS:
            raise InputError(
                f"Unknown multipliers {self.multipliers!r}. Choose from: {', '.join(MULTIPLIERS)}."
            )
        if not isinstance(self.statistic, str) or self.statistic not in STATISTICS:
            raise InputError(f"Unknown statistic {self.statistic!r}. Choose from: {', '.join(STATISTICS)}.")
        if self.statistic not in self.definition.statistics:
            raise InputError(
                f"The method {self.method!r} does not offer the statistic {self.statistic!r}. "
                f"Use the method {DEFAULT_METHOD!r}, or the statistic {DEFAULT_STATISTIC!r}."
            )
        count = self.n_resamples
        if not is_whole(count) or count < 1:
            raise InputError(f"The number of resamples must be a whole number of at least 1, not {count!r}.")
        require_at_most(count, MAX_RESAMPLES, "resamples", "Ask for fewer.")
        object.__setattr__(self, "n_resamples", int(count))

    @property
    def definition(self) -> Method:
        return find_method(self.method)

    @property
    def resamples(self) -> bool:
        """Whether the method draws resamples at all."""
        return self.definition.resamples

    def pvalues(self, reaching: Array) -> Array:
        """From the counts of resamples that reach the observed statistic."""
        return (1 + reaching) / (self.n_resamples + 1)

    def most_reaching(self, alpha: float) -> int:
        """The largest such count with p ≤ alpha; -1 if the resamples are too few to reject at all."""
        return min(math.floor(alpha * (self.n_resamples + 1) * (1 + 1e-12)) - 1, self.n_resamples)

    def upper_quantile(self, statistics: Array, level: float) -> float:
        """The value that a statistic must exceed to be rejected against these resampled ones."""
        place = len(statistics) - 1 - self.most_reaching(1 - level)
        return float(np.partition(statistics, place)[place]) if place < len(statistics) else math.inf
