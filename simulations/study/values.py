"""Checks of single values from a study's YAML, and how such values are written as text."""

import difflib
import math
from collections.abc import Collection
from typing import Any

from rankmanova.errors import InputError


def whole(value: Any, what: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}.")
    return value


def number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{what} must be a number, not {value!r}.")
    return float(value) + 0.0  # so that -0.0 is 0.0


def as_list(value: Any, what: str) -> list[Any]:
    if value == []:
        raise InputError(f"{what} is an empty list. Give it at least one value.")
    return value if isinstance(value, list) else [value]


def require_known(given: Collection[Any], known: Collection[str], what: str) -> None:
    for name in given:
        if not isinstance(name, str) or name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            cure = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(known)}."
            raise InputError(f"Unknown {what} {name!r}. {cure}")


def as_text(value: Any) -> str:
    """A value as rates.csv shows it: 1, 1.2, S1, (10, 20)."""
    if isinstance(value, list | tuple):
        return f"({', '.join(map(as_text, value))})"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
