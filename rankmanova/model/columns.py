"""One column of a table as an outcome, which has an order, or as a factor, which has levels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.numbers import MISSING, read_number
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, listing, locate, matches, tidy


@dataclass(frozen=True, eq=False)
class Outcome:
    """Exactly sortable values. If the column holds ordered text, they are places in `labels`."""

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


def as_factor(name: str, column: pd.Series, order: Sequence[Any] | None = None) -> Factor:
    """Levels follow `order`, else a categorical's order, else they are sorted."""
    try:
        codes, distinct = pd.factorize(column, sort=isinstance(column.dtype, pd.CategoricalDtype))
    except TypeError:
        raise InputError(f"The column {name!r} holds lists or the like. Give each row one value.") from None
    labels = [_label(value) for value in distinct]
    levels = [label for label in dict.fromkeys(labels) if label != ""]
    if order is not None:
        levels = _in_order(name, levels, order)
    elif not isinstance(column.dtype, pd.CategoricalDtype):
        levels.sort(key=_natural)
    place = {level: i for i, level in enumerate(levels)}
    return Factor(name, np.array([*(place.get(label, -1) for label in labels), -1])[codes], tuple(levels))


def as_outcome(
    name: str, column: pd.Series, order: Sequence[Any] | None = None, decimals: int | None = None
) -> Outcome:
    """Numbers as they are, never through a narrower type; text only if its order is given."""
    if order is not None or (isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered):
        factor = as_factor(name, column if order is None else _without_gaps(column, order), order)
        return Outcome(name, factor.codes, factor.missing, factor.levels)
    missing = column.isna().to_numpy()
    if column.dtype.kind in "Mm":
        return Outcome(name, column.array.asi8, missing)
    if column.dtype.kind in "biuf":
        dtype = getattr(column.dtype, "numpy_dtype", getattr(column.dtype, "subtype", column.dtype))
        values = column.to_numpy(dtype, na_value=0) if missing.any() else column.to_numpy(dtype)
    else:
        values = _numbers_of(name, column, missing)
    missing = missing | (values != values)
    return Outcome(name, values if decimals is None else _rounded(values, decimals), missing)


def describe_row(index: pd.Index, place: int) -> str:
    """'line 7' for a table that was read from a file, else 'row 7'."""
    return f"{'line' if index.name == 'line' else 'row'} {index[place]}"


def _label(value: Any) -> Any:
    if isinstance(value, np.generic) and value.dtype.kind not in "Mm":
        value = float(str(value)) if value.dtype.kind == "f" else value.item()  # float32 0.1 stays 0.1
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return tidy(value) if isinstance(value, str) else value


def _natural(level: Any) -> tuple[Any, ...]:
    """Numbers by value, then text with 'site 2' before 'site 10'."""
    if isinstance(level, Real):
        return (0, level)
    parts = re.split(r"([0-9]{1,18})", str(level).casefold())
    return (1, [int(part) if i % 2 else part for i, part in enumerate(parts)], str(level))


def _in_order(name: str, levels: list[Any], order: Sequence[Any]) -> list[Any]:
    given = [] if isinstance(order, str | set | frozenset) else [_label(value) for value in order]
    if not given or len({str(value) for value in given}) < len(given):
        raise InputError(f"The order of {name!r} must list each of its values once, from lowest to highest.")
    found = matches(levels, given)
    if lacking := [level for level, places in zip(levels, found, strict=True) if not places]:
        raise InputError(
            f"The order of {name!r} lacks {listing(lacking)}. List every value, or mark it as missing (--na)."
        )
    places = locate(levels, given, "value")
    if len(set(places)) < len(places):
        raise InputError(f"The column {name!r} spells one value in several ways: {listing(levels)}. Use one.")
    return [level for _, level in sorted(zip(places, levels, strict=True))]


def _without_gaps(column: pd.Series, order: Sequence[Any]) -> pd.Series:
    """NA and its like are missing unless the order lists them. 'none' is too likely a forgotten grade."""
    gaps = MISSING - {"none", "-", *map(key, order)}
    return column.mask(
        column.isin([text for text in column.unique() if isinstance(text, str) and key(text) in gaps])
    )


def _numbers_of(name: str, column: pd.Series, missing: Array) -> Array:
    """Python numbers, which compare exactly even when floats meet integers above 2**53."""
    values = np.zeros(len(column), object)
    strays = []
    for row, value in zip(np.flatnonzero(~missing).tolist(), column[~missing].tolist(), strict=True):
        if isinstance(value, str):
            value = read_number(value)
        if isinstance(value, Real | Decimal | np.bool_):
            values[row] = value.item() if isinstance(value, np.generic) else value
        else:
            strays.append(row)
    if strays:
        numbers = np.sum(~missing & (values == values)) - len(strays)
        raise InputError(
            _stray_text(name, column, strays[0]) if numbers else _unordered_text(name, column[~missing])
        )
    return values


def _stray_text(name: str, column: pd.Series, row: int) -> str:
    return (
        f"The outcome {name!r} holds {str(column.iloc[row])[:60]!r} in "
        f"{describe_row(column.index, row)}, which is not a number. Correct it, mark it as missing "
        "(--na), leave the row out (--skip-lines), or give the order of all values (--order)."
    )


def _unordered_text(name: str, column: pd.Series) -> str:
    return (
        f"The outcome {name!r} holds text ({listing(column.astype(str).unique())}) whose order is unknown. "
        f"Give it from lowest to highest, like --order '{name}=low,medium,high'; in Python, "
        f"order={{{name!r}: [...]}} or an ordered categorical."
    )


def _rounded(values: Array, decimals: int) -> Array:
    if values.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            rounded = values.round(decimals)
        return np.where(np.isfinite(rounded), rounded, values)
    if values.dtype.kind != "O" and decimals >= 0:
        return values
    return np.array([round(value, decimals) for value in values.tolist()], object)
