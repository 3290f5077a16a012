"""Which values go missing, and what is left when incomplete subjects are dropped."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from simulations.study.scenario import Gaps

_CALIBRATION_SUBJECTS = 200_000


def lost_values(
    gaps: Gaps,
    shape: tuple[int, ...],
    rng: np.random.Generator,
    normal: np.ndarray | None = None,
    serial: np.ndarray | None = None,
) -> np.ndarray:
    """A mask, (runs, subjects, occasions, d). Subjects leave at one rate, after the first occasion.

    Informative dropout needs the first outcome's normal scores, and the root of their serial correlation.
    """
    lost = rng.random(shape) < gaps.share if gaps.share else np.zeros(shape, bool)
    if not gaps.dropout:
        return lost
    if gaps.informative:
        assert normal is not None and serial is not None
        leaves = _urges(gaps, normal, rng) > _limits(gaps, tuple(map(tuple, serial)))
    else:
        leaves = rng.random((*shape[:2], shape[2] - 1)) < _hazard(gaps, shape[2])
    lost[:, :, 1:] |= np.logical_or.accumulate(leaves, axis=2)[..., None]
    return lost


def complete_subjects(values: np.ndarray, sizes: Sequence[int]) -> tuple[np.ndarray, tuple[int, ...]]:
    """One data set without the subjects who have a gap, and its groups' sizes."""
    complete = ~np.isnan(values).reshape(len(values), -1).any(axis=1)
    return values[complete], tuple(int(group.sum()) for group in np.split(complete, np.cumsum(sizes)[:-1]))


def _hazard(gaps: Gaps, occasions: int) -> float:
    return float(1 - (1 - gaps.dropout) ** (1 / (occasions - 1)))


def _urges(gaps: Gaps, normal: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A standard normal urge to leave before each occasion but the first."""
    cause = normal[..., :-1] if gaps.lag else normal[..., 1:]
    return gaps.informative * cause + math.sqrt(1 - gaps.informative**2) * rng.standard_normal(cause.shape)


@lru_cache(maxsize=64)
def _limits(gaps: Gaps, serial: tuple[tuple[float, ...], ...]) -> np.ndarray:
    """The urges beyond which subjects leave. Those who stay have lower ones, so the limits are simulated."""
    rng = np.random.default_rng(0)
    urges = _urges(gaps, rng.standard_normal((_CALIBRATION_SUBJECTS, len(serial))) @ np.array(serial), rng)
    limits = np.empty(len(serial) - 1)
    for occasion in range(len(limits)):
        limits[occasion] = np.quantile(urges[:, occasion], 1 - _hazard(gaps, len(serial)))
        urges = urges[urges[:, occasion] <= limits[occasion]]
    return limits
