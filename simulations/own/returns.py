"""What a method or a generator may return, as numbers."""

import difflib
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from simulations.own.answers import PVALUE

_ANY, _FINITE = (-math.inf, math.inf), (-np.finfo(float).max, np.finfo(float).max)
FIELDS = {
    "pvalue": (0, 1),
    "estimate": _FINITE,
    "se": (0, _FINITE[1]),
    "lower": _ANY,
    "upper": _ANY,
    "truth": _FINITE,
    "holds": (0, 1),
    "covered": (0, 1),
}
_MOST_NUMBERS = 10_000


class Unusable(Exception):
    """A function returned something other than what it should."""


def as_numbers(returned: Any) -> dict[tuple[str, str], float]:
    """By target and field, from a p-value, a mapping of fields, or a mapping of targets to those."""
    if isinstance(returned, float) and 0 <= returned <= 1:
        return {PVALUE: returned}
    if not isinstance(returned, Mapping):
        return {PVALUE: _number(getattr(returned, "pvalue", returned), "pvalue")}
    targets = {key: part for key, part in returned.items() if isinstance(part, Mapping)}
    numbers = _fields("", {key: part for key, part in returned.items() if key not in targets})
    for target, fields in targets.items():
        numbers |= _fields(str(target), fields)
    if not 0 < len(numbers) <= _MOST_NUMBERS:
        raise Unusable(f"Returned {len(numbers):,} numbers. Return from 1 to {_MOST_NUMBERS:,}.")
    if PVALUE not in numbers and (pvalues := [p for (_, name), p in numbers.items() if name == "pvalue"]):
        numbers[PVALUE] = math.nan if any(map(math.isnan, pvalues)) else min(pvalues)
    return numbers


def as_data(returned: Any, sizes: Sequence[int], shape: tuple[int, ...]) -> np.ndarray:
    """The groups one below the other, from one array a group. `shape` is that of a subject's values."""
    try:
        groups = [np.asarray(group, dtype=float) for group in returned]
    except (TypeError, ValueError):
        raise Unusable(
            f"Returned {type(returned).__name__} instead of one array of numbers a group."
        ) from None
    if shape[-1] == 1:
        groups = [group[..., None] if group.ndim == len(shape) else group for group in groups]
    if (shapes := [group.shape for group in groups]) != (wanted := [(size, *shape) for size in sizes]):
        raise Unusable(f"Should return arrays of the shapes {wanted}, not {shapes}.")
    return np.concatenate(groups)


def _fields(target: str, fields: Mapping[Any, Any]) -> dict[tuple[str, str], float]:
    numbers = {}
    for name, value in fields.items():
        if name not in FIELDS:
            close = difflib.get_close_matches(str(name), FIELDS, n=1)
            cure = f"Did you mean {close[0]}?" if close else f"For a target, return {{{name!r}: {{...}}}}."
            raise Unusable(f"Returned the key {name!r}, which is none of {', '.join(FIELDS)}. {cure}")
        numbers[target, name] = _number(value, name)
    if numbers.get((target, "lower"), -math.inf) > numbers.get((target, "upper"), math.inf):
        raise Unusable("Returned an interval whose lower limit is above its upper one.")
    return numbers


def _number(value: Any, name: str) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool | np.bool_) and name in ("holds", "covered"):
        return float(value)
    if not isinstance(value, float) and (isinstance(value, bool) or not isinstance(value, Real)):
        wanted = "p-value" if name == "pvalue" else f"number as {name}"
        if isinstance(value, np.ndarray):
            raise Unusable(
                f"Returned {value.size} values instead of one {wanted}. Combine them in a function of "
                "(groups, rng), or return each under a target's name."
            )
        raise Unusable(f"Returned {type(value).__name__} instead of one {wanted}.")
    low, high = FIELDS[name]
    if (number := float(value)) < low or number > high:
        fault = "which is not between 0 and 1" if high == 1 else f"which is impossible as {name}"
        raise Unusable(f"Returned {number:g}, {fault}.")
    return number
