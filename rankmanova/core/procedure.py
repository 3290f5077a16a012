"""Which test to run, and with how many resamples."""

import math
from dataclasses import dataclass
from numbers import Integral

from rankmanova.core.limits import MAX_RESAMPLES, require_at_most
from rankmanova.errors import InputError
from rankmanova.kernels.layout import Array
from rankmanova.methods import DEFAULT_METHOD, DEFAULT_RESAMPLES, METHODS, MULTIPLIERS


@dataclass(frozen=True)
class Procedure:
    """A method and its settings. The multipliers matter to the wild bootstraps only."""

    method: str = DEFAULT_METHOD
    n_resamples: int = DEFAULT_RESAMPLES
    multipliers: str = "rademacher"

    def __post_init__(self) -> None:
        if self.method == "wild-2017":
            raise InputError(
                "'wild-2017' is not a valid test in general and serves studies only. Use 'wild'."
            )
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"Unknown method {self.method!r}. Choose from: {', '.join(METHODS)}.")
        if self.multipliers not in MULTIPLIERS:
            raise InputError(
                f"Unknown multipliers {self.multipliers!r}. Choose from: {', '.join(MULTIPLIERS)}."
            )
        count = self.n_resamples
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise InputError(f"The number of resamples must be a whole number of at least 1, not {count!r}.")
        require_at_most(count, MAX_RESAMPLES, "resamples", "Ask for fewer.")
        object.__setattr__(self, "n_resamples", int(count))

    @property
    def resamples(self) -> bool:
        """Whether the method draws resamples at all."""
        return self.method not in ("chi2", "f")

    def pvalues(self, reaching: Array) -> Array:
        """From the counts of resamples that reach the observed statistic."""
        return (1 + reaching) / (self.n_resamples + 1)

    def most_reaching(self, alpha: float) -> int:
        """The largest such count with p ≤ alpha; -1 if the resamples are too few to reject at all."""
        return min(math.floor(alpha * (self.n_resamples + 1) * (1 + 1e-12)) - 1, self.n_resamples)
