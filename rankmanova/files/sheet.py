"""Find the table among the rows of a text file or a sheet, and collect its columns."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from rankmanova.errors import InputError
from rankmanova.files.numbers import read_number
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, locate, tidy

Row = tuple[int, list[str]]  # the line's number, and its fields

HEAD_ROWS = 100
_FIELDS_AT_ONCE = 20_000
_FOOTER_ROWS = 10
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average|median|sd):?")


@dataclass(frozen=True)
class Sheet:
    """Columns of text, packed tightly, with each row's line and remarks on what was left out."""

    names: list[str]
    columns: list[list[Array]]  # each in pieces
    lines: Array
    remarks: list[str]


def matches(rows: Iterable[Sequence[str]], columns: Sequence[str]) -> Iterator[int]:
    """For each row, how many of these columns it names; it ends with a row that names them all."""
    wanted = set(map(key, columns))
    for row in rows:
        yield (found := len(wanted.intersection(map(key, row))) if wanted else 0)
        if found == len(wanted):
            return


def collect(rows: Iterable[Row], columns: Sequence[str], known: Sequence[str]) -> Sheet:
    """The wanted columns, or all that have a name, below the header that has the `known` names."""
    filled = (row for row in rows if any(map(str.strip, row[1])))
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        raise InputError("It is empty. Check that it was saved as meant.")
    start = _find_header([fields for _, fields in head], known)
    header = [tidy(name) for name in head[start][1]]
    if _has_row_names(header, [fields for _, fields in head[start + 1 :]]):
        header.insert(0, "")
    places = locate(columns, header, "column") if columns else [i for i, name in enumerate(header) if name]
    places = list(dict.fromkeys(places))
    named = max(i for i, name in enumerate(header) if name) + 1

    remarks: list[str] = []
    body = _without_footer(chain(head[start + 1 :], filled), remarks)
    pieces: list[list[Array]] = [[] for _ in places]
    lines = array("q")
    while chunk := list(islice(body, max(1, _FIELDS_AT_ONCE // len(header)))):
        for line, fields in chunk:
            if len(fields) != len(header) and (len(fields) < named or "".join(fields[len(header) :]).strip()):
                raise InputError(_ragged(line, len(fields), len(header), head[start][0]))
            lines.append(line)
        for piece, place in zip(pieces, places, strict=True):
            piece.append(np.array([fields[place] for _, fields in chunk], np.dtypes.StringDType()))
    if not lines:
        raise InputError("It has a header but no rows of data. Check that it was saved as meant.")
    return Sheet([header[place] for place in places], pieces, np.array(lines), remarks)


def _find_header(rows: list[list[str]], columns: Sequence[str]) -> int:
    """The first row that names the most wanted columns, or else the first as full as the rows of data."""
    found = list(matches(rows, columns))
    if max(found):
        return found.index(max(found))
    counts = [sum(bool(field.strip()) for field in row) for row in rows]
    usual = Counter(reversed(counts)).most_common(1)[0][0]
    for place, (row, count) in enumerate(zip(rows, counts, strict=True)):
        unnamed_first = not row[0].strip() or _has_row_names(row, rows[place + 1 :])
        if count + unnamed_first >= usual:
            return place
    return 0


def _has_row_names(header: list[str], rows: list[list[str]]) -> bool:
    """R's write.table starts each row, but not the header, with the row's number."""
    if len(rows) < 2 or any(len(row) != len(header) + 1 or not row[-1].strip() for row in rows):
        return False
    numbers = [int(row[0]) if row[0].isdecimal() else 0 for row in rows]
    return len(set(numbers)) == len(rows) and min(numbers) > 0 and read_number(header[0]) is None


def _without_footer(rows: Iterator[Row], remarks: list[str]) -> Iterator[Row]:
    """Leave out totals and notes at the very end, and say so."""
    held: list[Row] = []
    for row in rows:
        held.append(row)
        if len(held) > _FIELDS_AT_ONCE // _FOOTER_ROWS:
            yield from held[: -2 * _FOOTER_ROWS]
            del held[: -2 * _FOOTER_ROWS]
    firsts = Counter(key(fields[0]) for _, fields in held)
    while len(held) > 1 and len(remarks) < _FOOTER_ROWS:
        line, fields = held[-1]
        first = key(fields[0])
        is_note = " " in first and len(held[0][1]) > 1 and not "".join(fields[1:]).strip()
        if firsts[first] > 1 or not (is_note or _SUMMARY.fullmatch(first)):
            break
        remarks.insert(0, f"Line {line} ({tidy(fields[0])[:40]!r}) is a total or a note, and was left out.")
        held.pop()
    yield from held


def _ragged(line: int, fields: int, expected: int, header_line: int) -> str:
    cure = (
        "Quote fields that hold the separator, such as decimal commas" if fields > expected else "Complete it"
    )
    return (
        f"Line {line} has {fields} field(s), but the header in line {header_line} has {expected}. {cure}, "
        "name the separator (--separator), or leave the line out (--skip-lines)."
    )
