"""Find the header among a table's first rows: below a title, over several rows, beside R's row names."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from rankmanova.errors import InputError
from rankmanova.files.numbers import MISSING, number_in
from rankmanova.files.wanted import count_names
from rankmanova.names import key, tidy

Row = tuple[int, list[str]]  # the line's number, and its entries

HEAD_ROWS = 100
_MOST_ROWS = 3
_QUALTRICS = re.compile(r"""\{["']ImportId["']""")
_SURVEY_MONKEY = {"Response", "Open-Ended Response"}


class Header(NamedTuple):
    names: list[str]  # empty for a column that has none
    line: int
    end: int  # how many of the rows given are not data
    remarks: list[str]


def find_header(
    head: list[Row], known: Sequence[str], separator: str | None, quoted: Collection[int]
) -> Header:
    """`head` has no empty rows. `known` are names that the header has; `quoted` lines start with a quote."""
    if not head:
        raise InputError("It is empty. Check that it was saved as meant.")
    rows = [entries for _, entries in head]
    start = _main_row(rows, known)
    if start and _completes(rows[start - 1], rows[start], known):
        start -= 1
    end = start + 1
    while end < min(start + _MOST_ROWS, len(rows)) and _continues(rows[start:end], rows[end:], known):
        end += 1
    names, remarks = _names([list(map(tidy, row)) for row in rows[start:end]], known), []
    if end < len(rows) and _has_row_names(rows[start], rows[end:], separator, head[end][0] in quoted):
        names.insert(0, "")
        if head[end][0] not in quoted:
            remarks.append(
                "The rows have one entry more than the header, so their first was taken for R's row number. "
                "If it is not, the columns are shifted: complete the header."
            )
    if not any(names):
        raise InputError(f"The header in line {head[start][0]} names no column. Give each a name.")
    return Header(names, head[start][0], end, remarks)


def _main_row(rows: list[list[str]], known: Sequence[str]) -> int:
    """The first row that names the most known columns, or else the first as full as the rows of data."""
    found = list(count_names(rows, known))
    if max(found):
        return found.index(max(found))
    counts = [sum(map(bool, map(str.strip, row))) for row in rows]
    usual = Counter(reversed(counts)).most_common(1)[0][0]
    for place, (row, count) in enumerate(zip(rows, counts, strict=True)):
        unnamed_first = not row[0].strip() or _one_short(row, rows[place + 1 :])
        if count + unnamed_first >= usual:
            # A header that leaves some columns unnamed is less full than the data.
            above = (
                range(place - 1, max(place - _MOST_ROWS, -1), -1)
                if place and _like_data(rows[place:])
                else ()
            )
            return next((up for up in above if 2 * counts[up] > usual and not _numbers(rows[up])), place)
    return 0


def _completes(upper: list[str], row: list[str], known: Sequence[str]) -> bool:
    """Whether the row above is part of the header, and no title."""
    if known:
        return _adds_names([row], upper, known)
    return len(upper) == len(row) and len(_filled(upper)) > 1 and bool(_filled(upper) - _filled(row))


def _continues(header: list[list[str]], rest: list[list[str]], known: Sequence[str]) -> bool:
    """Whether the next row is part of the header too. A row of data must never pass for that."""
    top, row = header[0], rest[0]
    if any(_QUALTRICS.match(each[0]) for each in rest[: _MOST_ROWS - len(header)]):
        return True
    if len(row) != len(top) or any(number_in(entry) is not None and entry not in known for entry in row):
        return False
    if _adds_names(header, row, known) or (not row[0].strip() and _SURVEY_MONKEY.intersection(row)):
        return True
    # A heading spans columns that the next row names; beside it, that row is blank or repeats the first.
    spanned = _filled(row) - _filled(top) - {0}
    beside = any(row[place].strip() in ("", top[place].strip()) for place in _filled(top))
    return len(header) == 1 and bool(spanned) and beside and _names_numbers(spanned, rest)


def _names_numbers(places: Iterable[int], rows: list[list[str]]) -> bool:
    """Whether in these columns the first row has a word, and the others have numbers."""
    for place in places:
        word, *below = (row[place] for row in rows if place < len(row))
        values = [entry for entry in below if key(entry) not in MISSING]
        if key(word) in MISSING or not values or _numbers(values) < len(values):
            return False
    return True


def _names(rows: list[list[str]], known: Sequence[str]) -> list[str]:
    """Under a heading that spans several columns, the lower name; with the heading if it is not unique."""
    if len(rows) == 1:
        return rows[0]
    top, lower = (list(row) for row in zip(*zip_longest(*rows[:2], fillvalue=""), strict=True))
    uses, wanted = Counter(top + lower), set(map(key, known))
    names, heading = [], ""
    for place, (upper, own) in enumerate(zip(top, lower, strict=True)):
        heading = upper or heading
        both = f"{heading} {own}".strip()
        spans = not upper or (top[place + 1 : place + 2] == [""] and lower[place + 1])
        usual = (own if uses[own] == 1 else both) if spans and own else upper
        names.append(
            next((name for name in (usual, both, own, upper) if name and key(name) in wanted), usual)
        )
    return names


def _has_row_names(header: list[str], rows: list[list[str]], separator: str | None, quoted: bool) -> bool:
    """R's write.table starts each row, but not the header, with the row's name: quoted, or a number."""
    if not _one_short(header, rows) or number_in(header[0]) is not None:
        return False
    numbered = all(row[0].isdecimal() and row[0].strip("0") for row in rows)
    if separator == "," and not (quoted and numbered) and _may_have_decimal_commas(rows):
        return False
    return len({row[0] for row in rows}) == len(rows) and (quoted or numbered)


def _may_have_decimal_commas(rows: list[list[str]]) -> bool:
    columns = list(zip(*rows, strict=True))[1:]
    whole = [all(entry.strip().lstrip("+-").isdecimal() for entry in column) for column in columns]
    return any(left and right for left, right in pairwise(whole))


def _one_short(header: list[str], rows: list[list[str]]) -> bool:
    return len(rows) > 1 and all(len(row) == len(header) + 1 and row[-1].strip() for row in rows)


def _adds_names(header: list[list[str]], row: list[str], known: Sequence[str]) -> bool:
    lacking = set(map(key, known)).difference(*(map(key, each) for each in header))
    return bool(lacking) and not lacking.isdisjoint(map(key, row))


def _like_data(rows: list[list[str]]) -> bool:
    """Whether the first row has a number, or an entry that comes again below it."""
    first, *below = rows
    again = (a == b and a.strip() for row in below for a, b in zip(first, row, strict=False))
    return bool(_numbers(first)) or any(again)


def _filled(row: list[str]) -> set[int]:
    return {place for place, entry in enumerate(row) if entry.strip()}


def _numbers(entries: Iterable[str]) -> int:
    return sum(number_in(entry) is not None for entry in entries)
