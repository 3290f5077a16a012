"""Split text into rows of entries, finding the separator if it is not given."""

import csv
import re
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from rankmanova.errors import InputError
from rankmanova.files.decoding import Text
from rankmanova.files.header import HEAD_ROWS, Row
from rankmanova.files.wanted import count_names

_SEPARATORS = "\t;,| "  # among equals the first wins: a comma may be a decimal mark, a space part of a name
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=([^"\r\n])"?\s*')
_HEAD_CHARACTERS, _FEWEST_LINES = 2**16, 8


def find_separator(text: Text, given: str | None, columns: Sequence[str]) -> str:
    if given is not None:
        separator = _NAMED.get(given, given)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(f"The separator must be one character, 'tab' or 'space', not {given!r}.")
        return separator
    head = _first_lines(text)
    if head and (hint := _EXCEL_HINT.fullmatch(head[0])):
        return hint[1]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in head)]
    return max(present or "\t", key=lambda separator: _fit(head, separator, columns))


def quoted_lines(text: Text) -> set[int]:
    """Which of the first lines start with a quotation mark."""
    return {number for number, line in enumerate(_first_lines(text), start=1) if line.startswith('"')}


def split_rows(text: Text, separator: str, skip: Collection[int]) -> Iterator[Row]:
    """Each row with the number of its first line. R writes a quotation mark inside text as \\"."""
    lines: Iterable[str] = text.lines()
    if b"\\" in text.content and b'\\"' in text.content:  # one byte is found much faster than two
        try:
            deque(_rows(text.lines(), separator, skip), maxlen=0)
        except InputError:
            lines = (line.replace('\\"', '""') for line in lines)
    return _rows(lines, separator, skip)


def _rows(lines: Iterable[str], separator: str, skip: Collection[int]) -> Iterator[Row]:
    reader = csv.reader(
        _cleaned(lines, separator, skip), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for entries in reader:
            if line not in skip:
                yield line, entries
            line = reader.line_num + 1
    except csv.Error as error:
        if "limit" in str(error):
            raise InputError(
                f"Line {line} has an entry of over {csv.field_size_limit():,} characters. Check its "
                "quotation marks, name the separator (--separator), or leave the line out (--skip-lines)."
            ) from None
        raise InputError(
            f"The quotation marks from line {line} on do not pair up. Write a mark inside a quoted field "
            'as "", or leave the line out (--skip-lines).'
        ) from None


def _first_lines(text: Text) -> list[str]:
    lines, size = [], 0
    for line in text.lines():
        lines.append(line)
        size += len(line)
        if len(lines) == HEAD_ROWS or (size > _HEAD_CHARACTERS and len(lines) >= _FEWEST_LINES):
            break
    return lines


def _cleaned(lines: Iterable[str], separator: str, skip: Collection[int]) -> Iterator[str]:
    """Blank what is no part of the table, keeping the lines' numbers."""
    space_after_quote = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|\r?$)')
    for number, line in enumerate(lines, start=1):
        if (
            number in skip
            or line.startswith(("```", "\x1a"))
            or (number == 1 and _EXCEL_HINT.fullmatch(line))
        ):
            yield "\n"
        elif separator == " ":
            yield line.strip(" \r\n") + "\n"
        else:
            yield (space_after_quote.sub("", line) if '" ' in line else line).replace("\0", "")


def _fit(head: list[str], separator: str, columns: Sequence[str]) -> tuple[int, float]:
    """How many wanted columns a row names, then the share of rows that have the usual number of entries."""
    rows: list[list[str]] = []
    with suppress(csv.Error):  # with the wrong separator, a wide table's line is one overlong entry
        rows += filter(
            None, csv.reader(_cleaned(head, separator, ()), delimiter=separator, skipinitialspace=True)
        )
    widths = Counter(len(row) for row in rows if len(row) > 1)
    regular = max(widths.values(), default=0) / max(len(rows), 1)
    return max(count_names(rows, columns), default=0), regular / 2 if separator == " " else regular
