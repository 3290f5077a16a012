"""Numbers and missing values as people spell them."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

# Spellings that no one gives a group: they are missing in a column of text too.
NO_VALUE = frozenset(
    [
        "",
        "NaN",
        "nan",
        "<NA>",
        "#N/A",
        "#NV",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NUM!",
        "#NAME?",
        "#NULL!",
        r"\N",
    ]
)
# In lower case. Among numbers these are missing; among text they may well be groups.
MISSING = frozenset(["na", "n/a", "n.a.", "null", "none", "missing", ".", "-", "--", "–", "—", "?"]) | {
    spelling.casefold() for spelling in NO_VALUE
}

EXACT_FLOATS = 2**53
# Ends an entry that a workbook stored as a number, so that its point is sure to be a decimal mark.
STORED = "\x1f"
_ENTRIES_EXAMINED = 10_000
_TO_ASCII = {0x2212: "-", 0xA0: " ", 0x202F: " ", 0x2019: "'"} | {
    0xFEE0 + c: chr(c) for c in range(0x21, 0x7F)
}
_UNIT = re.compile(r"^[$€£¥] ?|(?<=^-)[$€£¥]| ?[%$€£¥]$")
_SYNTAX = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} ']\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def read_number(text: str) -> float | None:
    """A number as programs write it, exact if it is a large integer; NaN if missing; None for other text."""
    try:
        value = float(text)
    except ValueError:
        return math.nan if text.strip().casefold() in MISSING else None
    if "_" in text:  # Python's digit separator; in data, a label such as 1_2
        return None
    return (
        int(text) if EXACT_FLOATS <= abs(value) < math.inf and text.strip().lstrip("+-").isdigit() else value
    )


def number_in(text: str) -> float | None:
    """What a text comes to with either decimal mark; None if it is no number, or a missing one."""
    value = read_number(text.translate(_TO_ASCII).replace(",", "."))
    return value if value == value else None


def read_numbers(entries: Sequence[str], decimal: str) -> list[float | None]:
    """Also with this decimal mark, grouped thousands, and a currency or % if every number has the same."""
    if decimal == ".":
        values = list(map(read_number, entries))
        if None not in values:
            return values
    entries = [entry.translate(_TO_ASCII) for entry in entries]
    if (
        len({"".join(_UNIT.findall(entry)).strip() for entry in entries if entry.casefold() not in MISSING})
        == 1
    ):
        entries = [_UNIT.sub("", entry) for entry in entries]
    to_plain = str.maketrans({",": "", ".": "", " ": "", "'": "", decimal: "."})

    def read(entry: str) -> float | None:
        if _SYNTAX[decimal].fullmatch(entry):
            return read_number(entry.translate(to_plain))
        return None if decimal == "," and re.search(r"\d", entry) else read_number(entry)

    return list(map(read, entries))


def decimal_evidence(entries: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that most entries prove, and a entry such as 1,234 that can be read either way."""
    votes: Counter[str] = Counter()
    ambiguous = None
    marked = (entry for entry in entries if ("," in entry or "." in entry) and entry[-1] != STORED)
    for entry in map(str.strip, islice(marked, _ENTRIES_EXAMINED)):
        bare = _UNIT.sub("", entry.translate(_TO_ASCII))
        fitting = [mark for mark, syntax in _SYNTAX.items() if syntax.fullmatch(bare)]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
        elif fitting:
            ambiguous = ambiguous or entry
    return max(votes, key=votes.__getitem__, default=None), ambiguous
