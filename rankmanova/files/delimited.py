"""Split text into rows of fields, finding the separator if it is not given."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from rankmanova.errors import InputError
from rankmanova.files.decoding import Text
from rankmanova.files.sheet import HEAD_ROWS, Row, matches

_SEPARATORS = "\t;,| "  # among equals the first wins: a comma may be a decimal mark, a space part of a name
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*')


def find_separator(text: Text, given: str | None, columns: Sequence[str]) -> str:
    if given is not None:
        separator = _NAMED.get(given, given)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(f"The separator must be one character, 'tab' or 'space', not {given!r}.")
        return separator
    head = list(islice(text.lines(), HEAD_ROWS))
    if head and (hint := _EXCEL_HINT.fullmatch(head[0])):
        return hint[1]
    return max(_SEPARATORS, key=lambda separator: _fit(head, separator, columns))


def split_rows(lines: Iterable[str], separator: str, skip: Collection[int] = ()) -> Iterator[Row]:
    """Each row with the number of its first line."""
    reader = csv.reader(
        _cleaned(lines, separator, skip), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for fields in reader:
            yield line, fields
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"The quotation marks from line {line} on do not pair up. Write a mark inside a quoted field "
            'as "", or leave the line out (--skip-lines).'
        ) from None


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
    """How many wanted columns a row names, then the share of rows that have the usual number of fields."""
    rows = [
        row
        for row in csv.reader(_cleaned(head, separator, ()), delimiter=separator, skipinitialspace=True)
        if row
    ]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    regular = max(widths.values(), default=0) / max(len(rows), 1)
    return max(matches(rows, columns), default=0), regular / 2 if separator == " " else regular
