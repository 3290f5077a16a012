"""Collect the columns of a text file or a worksheet from its rows."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.header import HEAD_ROWS, Header, Row
from rankmanova.files.totals import rows_apart, summaries_within, without_footer
from rankmanova.files.wanted import Wanted
from rankmanova.kernels.arrays import Array
from rankmanova.names import locate

_ENTRIES_AT_ONCE = 20_000
_FEWEST_ROWS = 8
_IDENTIFIERS = 1000


class Distinct(NamedTuple):
    """A column of text: its entries, as a rule each just once, and each row's place among them."""

    codes: Array
    texts: list[str]

    @classmethod
    def of(cls, column: Array | pd.Series) -> "Distinct":
        if len(set(column[:_IDENTIFIERS].tolist())) == _IDENTIFIERS:  # looking for repeats would not pay
            return cls(np.arange(len(column)), column.tolist())
        codes, texts = pd.factorize(
            column.astype(object) if column.dtype.kind == "T" else column, use_na_sentinel=False
        )
        return cls(codes, texts.tolist())


@dataclass(frozen=True)
class Sheet:
    """The wanted columns, with each row's line and remarks on what was left out."""

    names: list[str]
    columns: list[Array | Distinct]  # an array holds text, packed tightly, or numbers that are read already
    labels: list[bool]  # by column: whether it holds labels, not measurements
    lines: Array
    remarks: list[str]


class FilledRows:
    """The rows that hold something, of which the first can be looked at beforehand."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.empty_lines: list[int] = []
        self.rest = self._filled(rows)
        self.head = list(islice(self.rest, _FEWEST_ROWS))
        width = max((len(entries) for _, entries in self.head), default=1)
        self.head += islice(self.rest, min(HEAD_ROWS - _FEWEST_ROWS, _ENTRIES_AT_ONCE // width))

    def _filled(self, rows: Iterable[Row]) -> Iterator[Row]:
        for line, entries in rows:
            if any(map(str.strip, entries)):
                yield line, entries
            else:
                self.empty_lines.append(line)


def collect(rows: FilledRows, header: Header, wanted: Wanted) -> Sheet:
    names, width = header.names, len(header.names)
    places, labels = wanted.places(names), wanted.labels(names)
    named = [place for place, name in enumerate(names) if name]
    remarks: list[str] = []
    first_is_factor = 0 in locate(wanted.factors, names, "column")
    body = without_footer(chain(rows.head[header.end :], rows.rest), width, first_is_factor, remarks)
    pieces: dict[int, list[Array]] = {place: [] for place in (0, *places)}
    lines = array("q")
    while chunk := list(islice(body, max(50, _ENTRIES_AT_ONCE // width))):
        for line, entries in chunk:
            if len(entries) != width and (len(entries) <= named[-1] or "".join(entries[width:]).strip()):
                raise InputError(_ragged(line, len(entries), header))
            lines.append(line)
        for place, column in pieces.items():
            column.append(np.array([entries[place] for _, entries in chunk], np.dtypes.StringDType()))
    if not lines:
        raise InputError("It has a header but no rows of data. Check that it was saved as meant.")
    columns = {place: np.concatenate(pieces.pop(place)) for place in list(pieces)}
    numbers = np.array(lines)
    remarks += summaries_within(*Distinct.of(columns[0]), numbers) or rows_apart(numbers, rows.empty_lines)
    return Sheet(
        [names[place] for place in places],
        [columns[place] for place in places],
        [place in labels for place in places],
        numbers,
        remarks,
    )


def unnamed_columns(rows: FilledRows, header: Header) -> list[str]:
    """For a reader who asks for every column. A first one of row names is not missed."""
    body, remarks = [entries for _, entries in rows.head[header.end :]], []
    for place in (place for place, name in enumerate(header.names) if not name):
        held = [row[place].strip() for row in body if place < len(row) and row[place].strip()]
        if held and (place or len(set(held)) < len(held)):
            remarks.append(
                f"Column {place + 1} holds data, such as {held[0][:40]!r}, but has no name in line "
                f"{header.line}, and was left out. Give it a name."
            )
    return remarks


def _ragged(line: int, entries: int, header: Header) -> str:
    expected = len(header.names)
    cure = (
        "Quote fields that hold the separator, such as decimal commas"
        if entries > expected
        else "Complete it"
    )
    return (
        f"Line {line} has {entries} field(s), but the header in line {header.line} has {expected}. {cure}, "
        "name the separator (--separator), or leave the line out (--skip-lines)."
    )
