"""Rows of an Excel workbook, as the text that a CSV file of them would hold."""

import io
import warnings
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, time
from itertools import islice
from typing import Any

from rankmanova.errors import InputError
from rankmanova.files.sheet import HEAD_ROWS, Row, matches
from rankmanova.names import listing, locate


def sheet_rows(
    content: bytes, sheet: str | None, columns: Sequence[str], skip: Collection[int]
) -> Iterator[Row]:
    """The named sheet, or the only one that has the wanted columns."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about styles and other parts that hold no data
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {each.title: each for each in book.worksheets}
        heads = {
            title: [row for row in islice(_rows(each), HEAD_ROWS) if any(row)]
            for title, each in sheets.items()
        }
    title = choose_table({title: head for title, head in heads.items() if head}, sheet, columns)
    width = max(map(len, heads[title]))
    for line, fields in enumerate(_rows(sheets[title]), start=1):
        if line not in skip:
            yield line, (fields + [""] * width)[:width]


def choose_table(heads: dict[str, list[list[str]]], given: str | None, columns: Sequence[str]) -> str:
    """Among the tables of one file, known by their first rows."""
    titles = list(heads)
    if not titles:
        raise InputError("It holds no table. Check that it was saved as meant.")
    if given is not None:
        return titles[locate([given], titles, "table")[0]]
    found = [max(matches(head, columns)) for head in heads.values()]
    best = [title for title, count in zip(titles, found, strict=True) if count == max(found)]
    if len(best) > 1:
        raise InputError(f"It holds the tables {listing(best)}. Say which is meant (--sheet).")
    return best[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    return (list(map(_text, row)) for row in sheet.iter_rows(values_only=True))


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    text = "" if value is None else str(value)
    # 1.2340 cannot be taken for thousands, as 1.234 typed as text could.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text
