"""Turn columns of text into numbers, moments, labels and missing values."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.missing_codes import MissingCodes, resolve_codes
from rankmanova.files.moments import read_moments
from rankmanova.files.numbers import (
    EXACT_FLOATS,
    MISSING,
    NO_VALUE,
    STORED,
    decimal_evidence,
    number_in,
    read_number,
    read_numbers,
)
from rankmanova.files.sheet import Distinct, Sheet
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, tidy

_LOGICAL = {"false": "0", "true": "1"}
_READ_AS = "{!r} in {!r} was read as having {}. If that is wrong, give --decimal."
_NO_WORD = re.compile(r"\n(?:[^a-zA-Z\n]|(?i:inf|true|false))")
_ROWS_AT_ONCE = 20_000


def typed_frame(
    sheet: Sheet, na: Sequence[str], decimal: str | None, separator: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """The table, indexed by line, and remarks on how it was read."""
    marks, remarks = ([decimal] * len(sheet.names), []) if decimal else _decimal_marks(sheet, na, separator)
    roles_known = any(sheet.labels)  # else any column may turn out to be a factor
    columns = [
        _numbers_or_texts(column, mark, is_label, roles_known)
        for column, mark, is_label in zip(sheet.columns, marks, sheet.labels, strict=True)
    ]
    texts = {text for column in columns if na and isinstance(column, Distinct) for text in column.texts}
    absent = resolve_codes(na, texts, [column for column in columns if not isinstance(column, Distinct)])
    typed = {}
    for place, (column, mark, is_label) in enumerate(zip(columns, marks, sheet.labels, strict=True)):
        if isinstance(column, Distinct):
            distinct = pd.Series(_typed(column.texts, mark, is_label, roles_known, absent))
            typed[place] = distinct.array[column.codes]
        else:
            typed[place] = _narrowed(_without(column, absent))
    frame = pd.DataFrame(typed, pd.Index(sheet.lines, name="line"), copy=False)
    frame.columns = pd.Index(sheet.names)
    return frame, remarks + absent.remarks


def _decimal_marks(sheet: Sheet, na: Collection[str], separator: str | None) -> tuple[list[str], list[str]]:
    """Each column's mark: the one that its entries prove, or else the one that the other columns do."""
    evidence = [decimal_evidence(_entries(column)) for column in sheet.columns]
    proven = {mark for mark, _ in evidence if mark}
    marks, remarks = [], []
    for name, column, is_label, (own, ambiguous) in zip(
        sheet.names, sheet.columns, sheet.labels, evidence, strict=True
    ):
        mark = own or (min(proven) if len(proven) == 1 else None)
        if ambiguous and not is_label:
            if not mark and ("," in ambiguous or separator == ";"):
                mark = _harmless_mark(name, set(_entries(column)).difference(na), ambiguous)
                remarks.append(_READ_AS.format(ambiguous, name, "decimals"))
            elif mark and mark not in ambiguous:
                remarks.append(_READ_AS.format(ambiguous, name, "thousands"))
        marks.append(mark or ".")
    return marks, remarks


def _entries(column: Array | Distinct) -> Any:
    if isinstance(column, Distinct):
        return column.texts
    starts = range(0, len(column), _ROWS_AT_ONCE)
    return (entry for start in starts for entry in column[start : start + _ROWS_AT_ONCE].tolist())


def _harmless_mark(name: str, entries: Collection[str], ambiguous: str) -> str:
    """If every number is written like 1,234, both readings rank them alike."""
    mark = "," if "," in ambiguous else "."
    if all((mark in entry and STORED not in entry) or key(entry) in MISSING for entry in entries):
        return mark
    raise InputError(
        f"The number {ambiguous!r} in the column {name!r} has either decimals or thousands. "
        "Name the decimal mark: --decimal , or --decimal ."
    )


def _numbers_or_texts(
    column: Array | Distinct, mark: str, is_label: bool, roles_known: bool
) -> Array | Distinct:
    """Plain numbers, or else the distinct entries, trimmed."""
    if not isinstance(column, Distinct):
        if column.dtype.kind != "T":
            return column
        values = None if is_label or mark == "," else _plain_numbers(column)
        if values is not None and (roles_known or (values % 1 > 0).any()):
            return values
        column = Distinct.of(column)
    texts = column.texts
    if mark == "," and not is_label:
        texts = [text.replace(".", ",") if text.endswith(STORED) else text for text in texts]
    return Distinct(column.codes, list(map(str.strip, texts)))


def _plain_numbers(text: Array) -> Array | None:
    """The usual column of a large file, read without a Python object for each entry."""
    try:
        with np.errstate(over="ignore"):
            values = np.where((text == "") | (text == "NA"), "nan", text).astype(float)
    except ValueError:
        return None
    exact = not (np.abs(values) >= EXACT_FLOATS).any() and (np.strings.find(text, "_") < 0).all()
    return values if exact and not np.isnan(values).all() else None


def _typed(texts: list[str], mark: str, is_label: bool, roles_known: bool, absent: MissingCodes) -> Any:
    """The value of each distinct entry."""
    gaps = NO_VALUE | absent.texts
    texts = texts if gaps.isdisjoint(texts) else ["" if text in gaps else text for text in texts]
    if not _NO_WORD.search("\n" + "\n".join(texts)):
        return _texts(texts)
    if absent.numbers:  # among labels too, where 99.0 stays text
        texts = [
            "" if "," not in text and mark == "." and number_in(text) in absent.numbers else text
            for text in texts
        ]
    if is_label:
        values = _labels(texts, mark)
    elif (moments := read_moments(texts, as_written=not roles_known)) is not None:
        return moments
    else:
        values = _measurements(texts, mark)
        if not roles_known and all(text.isdecimal() or text.casefold() in MISSING for text in texts):
            values = values if _keeps_apart(texts, values) else _texts(texts)
    return _narrowed(_without(values, absent))


def _measurements(texts: list[str], decimal: str) -> Array:
    """Numbers if there are any. Other text stays as it is, for the analysis to name or to take as a group."""
    if all(text.casefold() in _LOGICAL or text.casefold() in MISSING for text in texts):
        texts = [_LOGICAL.get(text.casefold(), text) for text in texts]
    numbers = read_numbers(texts, decimal)
    if not any(number is not None and number == number for number in numbers):
        return _texts(texts)
    values: list[Any] = [
        tidy(text) if number is None or (number != number and text.casefold() == "none") else number
        for text, number in zip(texts, numbers, strict=True)
    ]
    return np.array(values, float if set(map(type, values)) == {float} else object)


def _labels(texts: list[str], decimal: str) -> Array:
    """Numbers only if all are plain ones, and if that merges no labels."""
    plain = [text.replace(",", ".") for text in texts] if decimal == "," else texts
    if None in map(read_number, plain):
        return _texts(texts)
    values = _measurements(plain, ".")
    return values if _keeps_apart(plain, values) else _texts(texts)


def _keeps_apart(texts: list[str], values: Array) -> bool:
    """1 and 1.0 are one label; 01 and 1 are two, and so are 1.1 and 1.10."""
    spelt = {
        re.sub(r"\.0*$", "", text): value
        for text, value in zip(texts, values.tolist(), strict=True)
        if value == value and not isinstance(value, str)
    }
    return len(set(spelt.values())) == len(spelt)


def _texts(texts: list[str]) -> Array:
    joined = "|".join(texts)
    is_tidy = joined.isascii() and joined.isprintable() and "  " not in joined
    values = np.array(texts if is_tidy else list(map(tidy, texts)), object)
    gaps = values == ""
    values[gaps] = np.nan
    return values.astype(float) if gaps.all() else values


def _without(values: Array, absent: MissingCodes) -> Array:
    return (
        np.where(found, np.nan, values)
        if absent.numbers and (found := absent.among(values)).any()
        else values
    )


def _narrowed(values: Array) -> Array:
    """Whole numbers without gaps as integers."""
    if values.dtype != float or not values[0].is_integer():
        return values
    whole = (np.abs(values) < EXACT_FLOATS).all() and (values == values.round()).all()
    return values.astype(np.int64) if whole else values
