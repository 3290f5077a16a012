"""Performance measures and their Monte Carlo errors.

The formulas are those of Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical
methods", and the names those of rsimsum. Each measure summarises one number a run.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simulations.measures.rates import Estimate, standard_error


def mean(values: np.ndarray) -> Estimate:
    return Estimate(float(values.mean()), _deviation(values) / math.sqrt(len(values)))


def share(events: np.ndarray) -> Estimate:
    return Estimate(rate := float(events.mean()), standard_error(rate, len(events)))


def spread(estimates: np.ndarray) -> Estimate:
    """The error is that for normal estimates. Heavy tails make the true one larger."""
    deviation = _deviation(estimates)
    return Estimate(deviation, deviation / math.sqrt(2 * max(len(estimates) - 1, 1)))


def root_mean(squares: np.ndarray) -> Estimate:
    value, mcse = mean(squares)
    return Estimate(root := math.sqrt(value), mcse / (2 * root) if root else mcse)


class Measure(NamedTuple):
    title: str
    meaning: str
    summarise: Callable[[np.ndarray], Estimate]

    @property
    def is_share(self) -> bool:
        return self.summarise is share

    def of(self, by_run: np.ndarray) -> Estimate:
        """Over the runs that have a value."""
        with np.errstate(invalid="ignore", over="ignore"):  # an interval may be infinite
            return self.summarise(by_run[~np.isnan(by_run)])


MEASURES = {
    "thetamean": Measure("Mean estimate", "the mean estimate, where no true value is known", mean),
    "bias": Measure("Bias", "the mean of estimate minus true value", mean),
    "empse": Measure("Empirical standard error", "the standard deviation of the estimates", spread),
    "modelse": Measure("Model standard error", "the root mean square of the standard errors", root_mean),
    "mse": Measure("Mean squared error", "the mean square of estimate minus true value", mean),
    "cover": Measure("Coverage", "the share of intervals that contain the true value", share),
    "width": Measure("Width", "the mean length of the intervals", mean),
    "rejection": Measure("Rejections", "the share of a target's p-values at or below α", share),
    "fwer": Measure(
        "Family-wise error", "the share of runs that reject any true hypothesis of a family", share
    ),
    "cover_all": Measure(
        "Simultaneous coverage", "the share of runs whose intervals of a family all cover", share
    ),
    "seconds": Measure("Time", "the mean duration of a run", mean),
}


def _deviation(values: np.ndarray) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan
