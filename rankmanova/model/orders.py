"""The order of a column's values: the one that the user gives, or else their own."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.names import listing, locate, matches, tidy

Order = dict[Any, Any]  # each value's rank

_NUMBER = re.compile(
    r"""(
        (?:(?<![^\s(\[=])-)?                       # a hyphen inside a word is no sign
        (?:
            [1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])
          | (?<![\w.,])\.[0-9]{1,18}
          | (?<![0-9][.,])[0-9]{1,18}[.,][0-9]{1,18}(?![.,]?[0-9])    # 1.2.3 is three numbers
          | [0-9]{1,18}
        )
        (?:e-[0-9]{1,3}\b)?
    )""",
    re.VERBOSE,
)
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+")


def as_level(value: Any) -> Any:
    """One Python value for all that look the same: 1 for 1.0, text without stray spaces."""
    if isinstance(value, np.generic) and value.dtype.kind not in "Mm":
        value = float(str(value)) if value.dtype.kind == "f" else value.item()  # float32 0.1 stays 0.1
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return tidy(value) if isinstance(value, str) else value


def by_value(levels: list[Any]) -> list[Any]:
    """Numbers and dates by value; text with '0.25 mg' before '0.5 mg', and 'site 2' before 'site 10'."""
    if not any(isinstance(level, str | tuple | frozenset) for level in levels):
        with suppress(TypeError, ValueError, OverflowError):
            return sorted(levels)
    return sorted(levels, key=_natural)


def read_order(name: str, given: Any, column: pd.Series) -> Order:
    """From values from lowest to highest, a categorical type, or a dict or Series of ranks by value."""
    if isinstance(given, pd.Series) and _ranks_by_label(name, given, column):
        given = given.to_dict()
    if not isinstance(given, Iterable):
        given = getattr(given, "categories", ())
    values = [] if isinstance(given, str | set | frozenset) else [as_level(value) for value in given]
    ranks: Sequence[Any] = range(len(values))
    if isinstance(given, Mapping) and all(isinstance(rank, Real | Decimal) for rank in given.values()):
        ranks = list(given.values())
    with suppress(TypeError):
        order = dict(zip(values, ranks, strict=True))
        if 0 < len(values) == len(order) == len(set(map(str, values))) and all(r == r for r in ranks):
            return order
    raise InputError(f"The order of {name!r} must list each of its values once, from lowest to highest.")


def ranks_of(name: str, levels: list[Any], order: Order) -> list[Any]:
    given, ranks = list(order), list(order.values())
    if lacking := [level for level, found in zip(levels, matches(levels, given), strict=True) if not found]:
        raise InputError(
            f"The order of {name!r} lacks {listing(lacking)}. List every value, or mark it as missing (--na)."
        )
    places = locate(levels, given, "value")
    if len(set(places)) < len(places):
        raise InputError(f"The column {name!r} spells one value in several ways: {listing(levels)}. Use one.")
    return [ranks[place] for place in places]


def _ranks_by_label(name: str, given: pd.Series, column: pd.Series) -> bool:
    """Whether the column's values are the index of this Series, not its values."""
    if given.dtype.kind not in "iuf" or given.index.equals(pd.RangeIndex(len(given))):
        return False
    present = list(dict.fromkeys(map(str, column.dropna())))
    in_index, in_values = (sum(map(bool, matches(present, list(each)))) for each in (given.index, given))
    if in_index == in_values > 0 and list(given.sort_values().index) != list(given):
        raise InputError(
            f"The order of {name!r} is a Series whose index and values could both be meant. "
            "Give a list of values, or a dict of their ranks."
        )
    return in_index > in_values


def _natural(level: Any) -> tuple[Any, ...]:
    if isinstance(level, Real | Decimal):
        return (0, level)
    parts = _NUMBER.split(str(level).casefold().replace("\N{MINUS SIGN}", "-"))
    return (1, [_value(part) if i % 2 else part for i, part in enumerate(parts)], str(level))


def _value(number: str) -> Decimal:
    return Decimal(number.replace(",", "" if _THOUSANDS.match(number) else "."))
