"""Rows that are no subjects: totals, means and notes. What is sure is left out; the rest draws a warning."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from rankmanova.files.header import Row
from rankmanova.files.numbers import number_in
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, tidy

_WORDS = ("total", "sum", "gesamt", "mean", "average", "median", "sd", "mittelwert")
_WORD = r"(grand |sub-?)?(totals?|sum|summe|gesamt|means?|average|median|sd|mittelwert)"
_SUMMARY = re.compile(rf"{_WORD}:?")
_SUBTOTAL = re.compile(rf"{_WORD}\b.{{0,30}}|.{{1,30}} {_WORD}:?")  # also "Mean of A" and "A Total"
_FOOTER_ROWS = 10
_HELD_ENTRIES = 4000
_LINES_LISTED = 8


def lines_named(lines: Sequence[int]) -> str:
    """'Line 3', or 'Lines 3, 5-7' as --skip-lines takes them."""
    starts = [i for i in range(len(lines)) if not i or lines[i] != lines[i - 1] + 1]
    spans = [(lines[start], lines[end - 1]) for start, end in pairwise([*starts, len(lines)])]
    listed = ",".join(str(a) if a == b else f"{a}-{b}" for a, b in spans[:_LINES_LISTED])
    return f"Line{'s' * (len(lines) > 1)} {listed}{',...' * (len(spans) > _LINES_LISTED)}"


def may_be_footer(entries: list[str]) -> bool:
    first = key(entries[0])
    is_note = " " in first and not "".join(entries[1:]).strip()
    return is_note or bool(_SUMMARY.fullmatch(first))


def without_footer(
    rows: Iterator[Row], width: int, first_is_factor: bool, remarks: list[str]
) -> Iterator[Row]:
    """Leave out totals and notes at the very end, and say so. A group may be called Total, though."""
    held: list[Row] = []
    for row in rows:
        held.append(row)
        if len(held) > max(4 * _FOOTER_ROWS, _HELD_ENTRIES // width):
            yield from held[: -2 * _FOOTER_ROWS]
            del held[: -2 * _FOOTER_ROWS]
    firsts = Counter(key(entries[0]) for _, entries in held)
    has_groups = first_is_factor or not _identify(firsts)
    left_out: list[str] = []
    while len(held) > 1 and len(left_out) < _FOOTER_ROWS and may_be_footer(held[-1][1]):
        line, (first, *_) = held[-1]
        if (has_groups and firsts[key(first)] > 1) or (width == 1 and not _SUMMARY.fullmatch(key(first))):
            break
        left_out.insert(0, f"Line {line} ({tidy(first)[:40]!r}) is a total or a note, and was left out.")
        held.pop()
    remarks += left_out
    yield from held


def summaries_within(codes: Array, texts: list[str], lines: Array) -> list[str]:
    """Judges the first column. Such a word counts where it stands once, or among numbers or identifiers."""
    joined = "\n".join(texts).casefold()
    if not any(word in joined for word in _WORDS):
        return []
    counts = Counter(np.array(texts, object)[codes].tolist())
    among_subjects = _identify(counts)
    suspects = [
        place
        for place, text in enumerate(texts)
        if _SUBTOTAL.fullmatch(text.strip().casefold()) and (among_subjects or counts[text] == 1)
    ]
    rows = np.isin(codes, suspects)
    if not suspects or 2 * rows.sum() > len(rows):
        return []
    return [
        f"{lines_named(lines[rows].tolist())} ({tidy(texts[suspects[0]])[:40]!r}) may hold totals or means. "
        "If so, leave them out (--skip-lines): they are analysed as subjects."
    ]


def rows_apart(lines: Array, empty_lines: Iterable[int]) -> list[str]:
    """A few rows below an empty one are often a summary. Blocks of like size are groups."""
    edges = np.unique([0, *np.searchsorted(lines, list(empty_lines)), len(lines)])
    sizes = np.diff(edges)
    apart = lines[edges[np.flatnonzero(2 * sizes > sizes.max())[-1] + 1] :]
    if not 0 < 2 * len(apart) <= len(lines) - len(apart):
        return []
    return [
        f"{lines_named(apart.tolist())}: set apart from the table by an empty row, but analysed. "
        "Leave totals and means out (--skip-lines)."
    ]


def _identify(counts: dict[str, int]) -> bool:
    """Whether the entries of a column, summaries aside, are all different or all numbers."""
    others = [text for text in counts if not _SUBTOTAL.fullmatch(text.strip().casefold())]
    return len(others) > 2 and (
        all(counts[text] == 1 for text in others) or all(number_in(text) is not None for text in others)
    )
