"""Checks of single values from a study's YAML, and how such values are written as text."""

import difflib
import math
import re
from collections.abc import Collection
from typing import Any

from rankmanova.errors import InputError

_WORDS = {
    "": None,
    "~": None,
    "null": None,
    ".inf": math.inf,
    "+.inf": math.inf,
    "-.inf": -math.inf,
    ".nan": math.nan,
}
_WORDS |= dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(("false", "no", "off"), False)
_RANGE = re.compile(r"(range\()?(-?\d{1,9})\s*(?:\.\.+|[:,–-]|to)\s*(-?\d{1,9})(?:[:,]\s*(\d{1,9}))?\)?")


def read_scalar(text: str) -> Any:
    """An unquoted value. Unlike in YAML 1.1, 010 is ten, -.5 is a number, and 1:5 is not."""
    if text.lower() in _WORDS and text in (text.lower(), text.title(), text.upper(), ".NaN"):
        return _WORDS[text.lower()]
    digits = text.replace("_", "")
    if re.fullmatch(r"[-+]?\d[\d_]{0,99}", text, re.ASCII):
        return int(digits)
    if re.fullmatch(r"[-+]?0(x[\da-fA-F]+|b[01]+)", digits, re.ASCII):
        return int(digits, 0)
    is_number = re.fullmatch(r"[-+]?(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?", text, re.ASCII)
    return float(digits) if is_number else text


def range_cure(value: Any) -> str:
    """What to write for 1:5, 1..5 or range(1, 6); nothing for a value that looks like no range."""
    found = _RANGE.fullmatch(str(value))
    if found and (found[1] or "," not in found[0]) and (found[1] or not found[4]):
        values = range(int(found[2]), int(found[3]) + (not found[1]), int(found[4] or 1) or 1)
        shown = values if len(values) <= 12 else [*values[:3], "...", values[-1]]
        if values:
            return f"Ranges are not read: write the list [{', '.join(map(str, shown))}]."
    ranged = re.fullmatch(r"range\(.*|[-+\d.]+(:[-+\d.]+)+", str(value))
    return "Ranges are not read: list the values, as in [1, 2, 3]." if ranged else ""


def as_whole(value: Any) -> Any:
    """1e3 as 1000, and any other value as it is."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value


def whole(value: Any, what: str, least: int, most: int) -> int:
    value = as_whole(value)
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {_refused(value)}")
    return value


def number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
        raise InputError(f"{what} must be a number, not {_refused(value)}")
    return float(value) + 0.0  # so that -0.0 is 0.0


def _refused(value: Any) -> str:
    return f"{value!r}. {range_cure(value)}".rstrip()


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
