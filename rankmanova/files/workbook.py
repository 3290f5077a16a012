"""The rows of a workbook's sheet, as the text that a CSV file of them would hold."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from rankmanova.errors import InputError
from rankmanova.files.header import HEAD_ROWS, Row
from rankmanova.files.numbers import STORED
from rankmanova.files.sheet import Sheet
from rankmanova.files.totals import lines_named
from rankmanova.files.wanted import choose_table

_UNCALCULATED = "=(formula without a result)"


@dataclass
class Marks:
    """What a sheet says beside its values. Lines count from 1, places in a row from 0."""

    hidden: set[int] = field(default_factory=set)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)  # (first line, place): last line
    uncalculated: dict[int, list[int]] = field(default_factory=dict)  # line: places
    last_line: int = 0  # known once the rows have been read


class Worksheet(NamedTuple):
    values: Callable[[], Iterable[Sequence[object]]]  # row by row, from the sheet's corner
    marks: Callable[[], Marks]


def sheet_rows(
    book: dict[str, Worksheet], title: str | None, columns: Sequence[str], skip: Collection[int]
) -> tuple[Iterator[Row], Marks]:
    """Of the named sheet, or the only one that has the wanted columns."""
    heads = {
        name: [row for values in islice(each.values(), HEAD_ROWS) if any(row := list(map(_text, values)))]
        for name, each in book.items()
    }
    title = choose_table({name: head for name, head in heads.items() if head}, title, columns)
    marks = book[title].marks()
    rows = _rows(book[title].values(), marks, max(map(len, heads[title])))
    return (row for row in rows if row[0] not in skip), marks


def judge_marks(sheet: Sheet, marks: Marks, columns: Sequence[str]) -> list[str]:
    """Remarks on the rows and columns that were read; a refusal if `columns`, or any if none, lack values."""
    needed = sheet.columns[: len(columns) or None] if marks.uncalculated else []
    for name, column in zip(sheet.names, needed, strict=False):
        if (found := np.asarray(column == _UNCALCULATED)).any():
            raise InputError(
                f"The formula in line {sheet.lines[found.argmax()]} of {name!r} has no saved result. "
                "Open the workbook in Excel or LibreOffice, recalculate it, and save it again."
            )
    if not (hidden := sorted(marks.hidden.intersection(sheet.lines.tolist()))):
        return []
    return [
        f"{lines_named(hidden)}: hidden or filtered out in the sheet, but analysed. "
        "To leave rows out, delete them or give --skip-lines."
    ]


def _rows(values: Iterable[Sequence[object]], marks: Marks, width: int) -> Iterator[Row]:
    """A merged cell holds for all its rows, but not for all its columns, which would then be copies."""
    merging: dict[int, tuple[int, str]] = {}
    merged_places = {place for _, place in marks.merged if place < width}
    for line, row in enumerate(values, start=1):
        entries = list(map(_text, row[:width])) + [""] * (width - len(row))
        for place in marks.uncalculated.get(line, ()):
            entries[place : place + 1] = [_UNCALCULATED] * (place < width)
        is_empty = not any(entries)
        for place in merged_places:
            if last := marks.merged.get((line, place)):
                merging[place] = last, entries[place]
            elif place in merging and line <= merging[place][0] and not is_empty:
                entries[place] = merging[place][1]
        marks.last_line = line
        yield line, entries


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else f"{value}{STORED}"
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else str(value)
    if isinstance(value, timedelta) and value >= timedelta():
        hours, rest = divmod(value, timedelta(hours=1))
        return f"{hours:02}{str(rest)[1:]}"
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)
