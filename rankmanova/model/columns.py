"""One column of a table as an outcome, which has an order, or as a factor, which has levels."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.numbers import MISSING, read_number
from rankmanova.kernels.arrays import Array
from rankmanova.model.orders import Order, as_level, by_value, ranks_of
from rankmanova.names import key, listing

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True, eq=False)
class Outcome:
    """Exactly sortable numbers, dates or durations; or places in `labels`. Where `missing`, any value."""

    name: str
    values: Array
    missing: Array
    labels: tuple[Any, ...] = ()

    def take(self, rows: Array | slice) -> "Outcome":
        return replace(self, values=self.values[rows], missing=self.missing[rows])


@dataclass(frozen=True, eq=False)
class Factor:
    """Each row's place in `levels`; -1 where the value is missing."""

    name: str
    codes: Array
    levels: tuple[Any, ...]

    @property
    def missing(self) -> Array:
        return self.codes < 0

    def take(self, rows: Array | slice) -> "Factor":
        """These rows, none of them missing, without the levels that they leave unused."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.levels)) > 0
        levels = tuple(level for level, kept in zip(self.levels, used, strict=True) if kept)
        return Factor(self.name, (np.cumsum(used) - 1)[codes], levels)


def as_factor(name: str, column: pd.Series, order: Order | None = None) -> Factor:
    """Levels follow `order`, else a categorical's order, else their values."""
    arranged = isinstance(column.dtype, pd.CategoricalDtype)
    codes, distinct = _distinct(name, column, sort=arranged)
    labels = [as_level(value) for value in distinct]
    levels = [label for label in dict.fromkeys(labels) if label != ""]
    if not arranged:
        levels = by_value(levels)
    if order is not None:
        levels.sort(key=dict(zip(levels, ranks_of(name, levels, order), strict=True)).__getitem__)
    place = {level: i for i, level in enumerate(levels)}
    return Factor(name, np.array([*(place.get(label, -1) for label in labels), -1])[codes], tuple(levels))


def as_outcome(
    name: str, column: pd.Series, order: Order | None = None, decimals: int | None = None
) -> Outcome:
    """Numbers as they are, never through a narrower type; text only if its order is given.

    The values are a copy, so a result does not change with the table.
    """
    if order is not None:
        return _graded(as_factor(name, _without_gaps(name, column, order), order), order)
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return _graded(as_factor(name, column))
    missing = column.isna().to_numpy(copy=True)
    if column.dtype.kind in "Mm":
        ticks = np.where(missing, 0, column.array.asi8)
        return Outcome(name, ticks.view(f"{column.dtype.kind}8[{column.array.unit}]"), missing)
    if column.dtype.kind in "biuf":
        dtype = getattr(column.dtype, "numpy_dtype", column.dtype)
        values = np.array(column.to_numpy(dtype, na_value=0) if missing.any() else column.to_numpy(dtype))
    else:
        codes, distinct = _distinct(name, column)
        numbers = [_number(value) for value in distinct]
        if any(number is None for number in numbers):
            return _not_numbers(name, column, codes, distinct, numbers)
        values = np.array([*numbers, 0], object)[codes]
    missing |= values != values
    values[missing] = 0
    return Outcome(name, values if decimals is None else _rounded(values, decimals), missing)


def combine(factors: Sequence[Factor], n_rows: int) -> Array:
    """Each row's place among the combinations of levels that occur. The last factor changes fastest."""
    codes = np.zeros(n_rows, np.int64)
    for factor in factors:
        codes = np.unique(codes * len(factor.levels) + factor.codes, return_inverse=True)[1]
    return codes


def describe_row(index: pd.Index, place: int) -> str:
    """'line 7' for a table that was read from a file, else 'row 7'."""
    return f"{'line' if index.name == 'line' else 'row'} {index[place]}"


def _distinct(name: str, column: pd.Series, sort: bool = False) -> tuple[Array, list[Any]]:
    try:
        codes, distinct = pd.factorize(column, sort=sort)
    except (TypeError, NotImplementedError):
        raise InputError(f"The column {name!r} holds lists or the like. Give each row one value.") from None
    narrow = getattr(distinct.dtype, "numpy_dtype", distinct.dtype) == np.float32
    return codes, list(distinct.to_numpy(np.float32) if narrow else distinct)


def _graded(grades: Factor, order: Order | None = None) -> Outcome:
    """Places among the grades. Grades that `order` gives one rank are tied."""
    if order is None or len(set(order.values())) == len(order):
        return Outcome(grades.name, grades.codes, grades.missing, grades.levels)
    ranks = ranks_of(grades.name, list(grades.levels), order)
    place = np.unique(ranks, return_inverse=True)[1]
    labels = [" = ".join(map(str, compress(grades.levels, place == i))) for i in range(len(set(ranks)))]
    return Outcome(grades.name, np.append(place, -1)[grades.codes], grades.missing, tuple(labels))


def _without_gaps(name: str, column: pd.Series, order: Order) -> pd.Series:
    """NA and its like are missing unless the order lists them. 'none' is too likely a forgotten grade."""
    gaps = MISSING - {"none", "-", *map(key, order)}
    texts = [text for text in _distinct(name, column)[1] if isinstance(text, str) and key(text) in gaps]
    return column.mask(column.isin(texts)) if texts else column


def _number(value: Any) -> Any:
    """A Python number, which compares exactly even when a float meets an integer above 2**53; or None."""
    if isinstance(value, str):
        return read_number(value)
    if isinstance(value, np.timedelta64) or not isinstance(value, Real | Decimal | np.bool_):
        return None
    return value.item() if isinstance(value, np.generic) else value


def _not_numbers(
    name: str, column: pd.Series, codes: Array, distinct: list[Any], numbers: list[Any]
) -> Outcome:
    """Dates, times, periods and whatever else has an order of its own."""
    others = np.array([*(number is None for number in numbers), False])
    if any(number is not None and number == number for number in numbers):
        raise InputError(_stray_text(name, column, int(others[codes].argmax())))
    values = list(compress(distinct, others))
    codes = np.where(others, np.cumsum(others) - 1, -1)[codes]
    with suppress(TypeError, ValueError, OverflowError):
        if (moments := _moments(values)) is not None:
            return as_outcome(name, pd.Series(moments.array.take(codes, allow_fill=True)))
        if not any(isinstance(value, Iterable | complex) for value in values):
            ranked = sorted(range(len(values)), key=values.__getitem__)
            places = np.append(np.argsort(ranked), -1)[codes]
            return Outcome(name, places, codes < 0, tuple(values[i] for i in ranked))
    raise InputError(_unordered_text(name, values))


def _moments(values: list[Any]) -> pd.Index | None:
    if all(isinstance(value, timedelta | np.timedelta64) for value in values):
        return pd.to_timedelta(values)
    if all(isinstance(value, date | np.datetime64) or _ISO_DAY.match(str(value)) for value in values):
        texts = [str(value) for value in values if not isinstance(value, pd.Period)]
        return pd.to_datetime(texts, format="ISO8601", utc=True) if len(texts) == len(values) else None
    return None


def _stray_text(name: str, column: pd.Series, row: int) -> str:
    return (
        f"The outcome {name!r} holds {str(column.iloc[row])[:60]!r} in "
        f"{describe_row(column.index, row)}, which is not a number. Correct it, mark it as missing "
        "(--na), leave the row out (--skip-lines), or give the order of all values (--order)."
    )


def _unordered_text(name: str, values: list[Any]) -> str:
    return (
        f"The outcome {name!r} holds text ({listing(values)}) whose order is unknown. "
        f'Give it from lowest to highest, like --order "{name}=low,medium,high"; in Python, '
        f"order={{{name!r}: [...]}} or an ordered categorical."
    )


def _rounded(values: Array, decimals: int) -> Array:
    if values.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            rounded = values.round(decimals)
        return np.where(np.isfinite(rounded), rounded, values)
    if values.dtype.kind != "O" and decimals >= 0:
        return values
    return np.array([_round(value, decimals) for value in values.tolist()], object)


def _round(value: Any, decimals: int) -> Any:
    try:
        return round(value, decimals)
    except ArithmeticError:  # a Decimal that is infinite, or has fewer digits than that
        return value
