"""Tests that the mean of a number, such as an estimate or a width, has not drifted.

z is the sum of the run-by-run differences over the root of the sum of their squares. Without a drift, two
studies' differences are symmetric about 0. Then z has tails about as light as the normal law's or lighter,
however skewed or heavy-tailed the numbers themselves are; Student's t would not.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_ROUNDING = 1e-6  # relative. Less than this is the arithmetic of another machine, and no drift


class Shift(NamedTuple):
    """A measure's `value` from `runs` runs, with its z against each edge of what is right."""

    value: float
    expected: float
    runs: int
    z_low: float
    z_high: float


def z_of(differences: np.ndarray) -> float:
    if np.isinf(differences).any():  # only the signs are left to go by
        differences = np.sign(differences)
    largest = np.abs(differences).max()
    scaled = differences / largest if largest else differences
    return float(scaled.sum() / np.linalg.norm(scaled)) if largest else 0.0


def differences_of(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    finite = np.abs(ours[np.isfinite(ours)])
    typical = float(np.median(finite)) if len(finite) else 0.0
    same = np.isclose(ours, theirs, rtol=_ROUNDING, atol=_ROUNDING * typical)
    return np.subtract(ours, theirs, out=np.zeros(len(ours)), where=~same)


def shift_pvalue(shifts: Sequence[Shift]) -> float:
    """Two-sided, of the sum of independent z (Stouffer's rule), since cells need not share a scale."""
    scale = math.sqrt(2 * len(shifts))
    low, high = sum(one.z_low for one in shifts), sum(one.z_high for one in shifts)
    return min(1.0, math.erfc(-low / scale), math.erfc(high / scale))
