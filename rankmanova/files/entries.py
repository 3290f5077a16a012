"""Turn columns of text into numbers, labels and missing values."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.numbers import (
    EXACT_FLOATS,
    MISSING,
    NO_VALUE,
    decimal_evidence,
    read_number,
    read_numbers,
)
from rankmanova.files.sheet import Sheet
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, locate, tidy

_LOGICAL = {"false": "0", "true": "1"}
_READ_AS = "{!r} in {!r} was read as having {}. If that is wrong, give --decimal."


def typed_frame(
    grid: Sheet, factors: Collection[str], na: Collection[str], decimal: str | None, separator: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """The table, indexed by line, and remarks on how it was read."""
    evidence = [
        decimal_evidence(cell.strip() for piece in pieces for cell in piece.tolist())
        for pieces in grid.columns
    ]
    proven = {mark for mark, _ in evidence if mark}
    absent_numbers = [value for text in na if (value := read_number(text.replace(",", "."))) is not None]
    labelled = {grid.names[place] for place in locate(factors, grid.names, "column")}
    columns, remarks = [], []
    for name, pieces, (own, ambiguous) in zip(grid.names, grid.columns, evidence, strict=True):
        text, is_factor = np.concatenate(pieces), name in labelled
        mark = decimal or own or (min(proven) if len(proven) == 1 else None)
        if ambiguous and not (is_factor or decimal):
            if not mark and ("," in ambiguous or separator == ";"):
                mark = _harmless_mark(name, _distinct(text, na)[1], ambiguous)
                remarks.append(_READ_AS.format(ambiguous, name, "decimals"))
            elif mark and mark not in ambiguous:
                remarks.append(_READ_AS.format(ambiguous, name, "thousands"))
        values = None if is_factor or mark == "," else _plain_numbers(text)
        if values is None:
            codes, cells = _distinct(text, na)
            values = (_labels if is_factor else _measurements)(cells, mark or ".")[codes]
        if absent_numbers:
            values = np.where(pd.Series(values).isin(absent_numbers), np.nan, values)
        columns.append(_narrowed(values))
    frame = pd.DataFrame(dict(enumerate(columns)), pd.Index(grid.lines, name="line"), copy=False)
    return frame.set_axis(grid.names, axis=1), remarks


def _plain_numbers(text: Array) -> Array | None:
    """The usual column of a large file, read without a Python object for each cell."""
    try:
        values = np.where((text == "") | (text == "NA"), "nan", text).astype(float)
    except ValueError:
        return None
    exact = not (np.abs(values) >= EXACT_FLOATS).any() and (np.strings.find(text, "_") < 0).all()
    return values if exact and not np.isnan(values).all() else None


def _distinct(text: Array, na: Collection[str]) -> tuple[Array, list[str]]:
    """Each row's place among the distinct cells, which are trimmed, and empty if they are missing."""
    codes, distinct = pd.factorize(text.astype(object))
    absent = NO_VALUE | set(na)
    return codes, ["" if cell in absent else cell for cell in map(str.strip, distinct)]


def _harmless_mark(name: str, cells: list[str], ambiguous: str) -> str:
    """If every number is written like 1,234, both readings rank them alike."""
    mark = "," if "," in ambiguous else "."
    if all(mark in cell or key(cell) in MISSING for cell in cells):
        return mark
    raise InputError(
        f"The number {ambiguous!r} in the column {name!r} has either decimals or thousands. "
        "Name the decimal mark: --decimal , or --decimal ."
    )


def _measurements(cells: list[str], decimal: str) -> Array:
    """Numbers if there are any. Other text stays as it is, for the analysis to name or to take as a group."""
    if all(cell.casefold() in _LOGICAL or cell.casefold() in MISSING for cell in cells):
        cells = [_LOGICAL.get(cell.casefold(), cell) for cell in cells]
    numbers = read_numbers(cells, decimal)
    if not any(number is not None and number == number for number in numbers):
        return _texts(cells)
    values: list[Any] = [
        tidy(cell) if number is None or (number != number and cell.casefold() == "none") else number
        for cell, number in zip(cells, numbers, strict=True)
    ]
    return np.array(values, float if set(map(type, values)) == {float} else object)


def _labels(cells: list[str], decimal: str) -> Array:
    """Numbers only if all are plain ones, and if that keeps labels such as 1.1 and 1.10 apart."""
    plain = [cell.replace(",", ".") for cell in cells] if decimal == "," else cells
    values = _measurements(plain, ".") if None not in map(read_number, plain) else _texts(cells)
    fractions = {
        cell: value
        for cell, value in zip(cells, values, strict=True)
        if isinstance(value, float) and value % 1 > 0
    }
    return values if len(set(fractions.values())) == len(fractions) else _texts(cells)


def _texts(cells: list[str]) -> Array:
    return np.array([tidy(cell) or np.nan for cell in cells], object)


def _narrowed(values: Array) -> Array:
    """Whole numbers without gaps as integers."""
    if values.dtype == float and (np.abs(values) < EXACT_FLOATS).all() and (values == values.round()).all():
        return values.astype(np.int64)
    return values
