"""Read a regular text file with pandas' compiled parser, to the same table as the row-by-row reader gives.

That parser pads short rows and overlooks long ones, so a few passes over the bytes first prove that every
line is one whole row. Whatever is in doubt is left to the row-by-row reader.
"""

import csv
import io
import re
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.engine.threads import thread_count
from rankmanova.files.header import Header, Row
from rankmanova.files.numbers import EXACT_FLOATS, decimal_evidence, read_number
from rankmanova.files.sheet import Distinct, Sheet
from rankmanova.files.totals import may_be_footer, summaries_within
from rankmanova.files.wanted import Wanted
from rankmanova.kernels.arrays import Array

_GAPS = frozenset(["", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "."])
_WIDE = 200
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 20, 50
_BYTES_A_PIECE, _COLUMNS_A_PIECE = 2**21, 20  # pandas spends time on each column of each piece
_PLAIN_LINE = re.compile(rb'\n(?="?[-\w])')  # pandas skips a blank line or a byte-order mark at the start
# Older versions can miss the last bit unless they are asked.
_EXACT = {} if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1) else {"float_precision": "round_trip"}


def read_regular(
    content: bytes,
    head: list[Row],
    header: Header,
    wanted: Wanted,
    separator: str,
    decimal: str | None,
    skip: Collection[int],
) -> tuple[Sheet, str] | None:
    """The sheet and its decimal mark, or None. `head` has the first rows below the header."""
    if not head or separator not in ",;\t|" or max(skip, default=0) >= head[0][0]:
        return None
    width, first_line = len(header.names), head[0][0]
    start = _start_of_line(content, first_line)
    n_rows = _count_rows(content, start, separator.encode(), width) if start else 0
    if not n_rows or _has_footer(content, separator):
        return None
    places, labels = wanted.places(header.names), wanted.labels(header.names)
    sample = [entries for _, entries in head[:_SAMPLED_ROWS]]
    proven, _ = decimal_evidence(row[place] for place in places[:_SAMPLED_COLUMNS] for row in sample)
    mark = decimal or proven or "."
    if mark == separator:
        return None

    def parse(places: Collection[int], **options: Any) -> pd.DataFrame:
        chosen = places if len(places) < width else None
        cuts = _cuts(content, start, _BYTES_A_PIECE * (1 + len(places) // _COLUMNS_A_PIECE))
        return _parse_pieces(content, cuts, sep=separator, usecols=chosen, decimal=mark, **options)

    needed = {0, *places}
    words = {place for place in needed if read_number(sample[0][place].replace(",", ".")) is None}
    as_text = words | labels
    frame = parse(needed, keep_default_na=False, **_text_options(as_text, needed), **_EXACT)
    if len(frame) != n_rows:
        return None
    columns: dict[int, Array | Distinct] = {
        place: Distinct.of(column) if place in as_text else column.values for place, column in frame.items()
    }
    numbers = {place: column for place, column in columns.items() if not isinstance(column, Distinct)}
    doubtful = {place for place, column in numbers.items() if not _sure(column)}
    complete = (not np.isnan(numbers[place]).any() for place in numbers.keys() - doubtful)
    if not any(complete) and _has_empty_row(content, start, separator):
        return None
    if not wanted.factors:  # then any column may hold labels such as 01
        whole = {place for place in numbers.keys() - doubtful if _whole(numbers[place])}
        doubtful |= whole if whole and _has_leading_zeros(content, start, separator) else set()
    if doubtful:
        again = parse(doubtful, dtype=object, na_filter=False)
        columns |= {place: Distinct.of(column) for place, column in again.items()}

    if not decimal and not _mark_is_settled([columns[place] for place in places], mark, proven, separator):
        return None
    lines = np.arange(first_line, first_line + n_rows)
    remarks = summaries_within(*columns[0], lines) if isinstance(columns[0], Distinct) else []
    names, are_labels = [header.names[place] for place in places], [place in labels for place in places]
    return Sheet(names, [columns[place] for place in places], are_labels, lines, remarks), mark


def _cuts(content: bytes, start: int, size: int) -> list[int]:
    """Where pieces of about this size begin, and the last one ends."""
    cuts = [start]
    while found := _PLAIN_LINE.search(content, cuts[-1] + size):
        cuts.append(found.end())
    return [*cuts, len(content)]


def _parse_pieces(content: bytes, cuts: list[int], **options: Any) -> pd.DataFrame:
    """On all cores, which pandas itself uses only for a file on disk."""

    def parse(start: int, end: int) -> pd.DataFrame:
        piece = pd.read_csv(io.BytesIO(content[start:end]), header=None, low_memory=False, **options)
        logical = piece.columns[piece.dtypes == "bool"]  # joined to numbers, TRUE would become 1
        return piece.astype(dict.fromkeys(logical, object)) if len(logical) else piece

    with ThreadPoolExecutor(thread_count(None)) as pool:
        return pd.concat(pool.map(parse, cuts, cuts[1:]), ignore_index=True)


def _text_options(as_text: set[int], places: set[int]) -> dict[str, Any]:
    """Keep some columns as they are written, NA too."""
    if len(places) > _WIDE:  # options by column would take longer than the parsing; a space shields NA
        return {"converters": dict.fromkeys(as_text, " ".__add__), "na_values": _GAPS}
    return {"dtype": dict.fromkeys(as_text, object), "na_values": dict.fromkeys(places - as_text, _GAPS)}


def _start_of_line(content: bytes, line: int) -> int:
    """0 if the lines above it do not all end in a line feed."""
    start = 0
    for _ in range(line - 1):
        start = content.find(b"\n", start) + 1
    return start if content.count(b"\r", 0, start) == content.count(b"\r\n", 0, start) else 0


def _count_rows(content: bytes, start: int, separator: bytes, width: int) -> int:
    """How many lines follow, if each is a row of `width` entries; else 0."""
    end = _end_of_rows(content)
    others = bytes(set(range(256)) - set(separator + b'"\r\n\0\x1a`'))
    skeleton = content.translate(None, others)
    skeleton = skeleton[len(content[:start].translate(None, others)) : len(skeleton) - (len(content) - end)]
    if b'"' in skeleton:
        if not _quotes_enclose_entries(content, start, separator):
            return 0
        skeleton = re.sub(rb'"[^"\r\n\0]*"', b"", skeleton.replace(b'""', b""))
    line_end = b"\r\n" if b"\r" in skeleton else b"\n"
    n_rows = skeleton.count(b"\n") + 1
    return n_rows if skeleton + line_end == (separator * (width - 1) + line_end) * n_rows else 0


def _end_of_rows(content: bytes) -> int:
    return len(content) - (len(content[-100:]) - len(content[-100:].rstrip(b"\r\n")))


def _has_empty_row(content: bytes, start: int, separator: str) -> bool:
    empty_row = re.compile(rb'\n[%b \t"\r]*(?:\n|\Z)' % re.escape(separator.encode()))
    return bool(empty_row.search(content, start - 1, _end_of_rows(content)))


def _quotes_enclose_entries(content: bytes, start: int, separator: bytes) -> bool:
    """Whether each pair of quotation marks opens at an entry's start and closes at its end, or doubles."""
    text = np.frombuffer(content, np.uint8)
    marks = start + np.flatnonzero(text[start:] == ord('"'))
    beside = np.zeros(256, bool)
    beside[list(separator + b'"\r\n')] = True
    after = text.take(marks[1::2] + 1, mode="clip")
    return len(marks) % 2 == 0 and bool(beside[text[marks[::2] - 1]].all() and beside[after].all())


def _has_footer(content: bytes, separator: str) -> bool:
    last = content[content.rfind(b"\n", 0, -100) + 1 :].rstrip(b"\r\n").rpartition(b"\n")[2]
    return may_be_footer(next(csv.reader([last.decode()], delimiter=separator)))


def _has_leading_zeros(content: bytes, start: int, separator: str) -> bool:
    before = (re.escape(separator.encode()), b"\n", *(mark for mark in (b'"', b" ") if mark in content))
    return any(re.compile(each + rb"0\d").search(content, start - 1) for each in before)


def _sure(column: Array) -> bool:
    """Numbers, and none so large that it may have been rounded."""
    if column.dtype.kind not in "if":
        return False
    return bool(np.fmin.reduce(column) > -EXACT_FLOATS and np.fmax.reduce(column) < EXACT_FLOATS)


def _whole(column: Array) -> bool:
    return column.dtype.kind == "i" or not (column[0] % 1 > 0 or (column % 1 > 0).any())


def _mark_is_settled(columns: list[Array | Distinct], mark: str, proven: str | None, separator: str) -> bool:
    """Whether no entry speaks for another decimal mark, or would draw a remark."""
    for column in columns:
        if isinstance(column, Distinct):
            joined = "".join(column.texts)
            own, ambiguous = decimal_evidence(column.texts if "." in joined or "," in joined else ())
            if own not in (None, mark) or ambiguous:
                return False
        elif not proven and separator == ";" and column.dtype.kind == "f":
            return False
    return True
