"""Read a user's published table from CSV, and find each of its rows among a study's cells."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from rankmanova.errors import InputError
from rankmanova.files.decoding import decode
from simulations.checking.published import PrintedRate, PublishedTable
from simulations.measures.claims import parameter_columns
from simulations.study.definition import GridCell, Study
from simulations.study.values import require_known

_NEEDED = ("method", "rate", "runs")
_OPTIONAL = ("alpha", "rejections", "failures", "mcse")  # so that a rates.csv serves as a table
_BLANK = ("", "-", "–", "NA")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_EXAMPLES = 3

Spelling = tuple[str | float, ...]


class _Row(NamedTuple):
    line: int
    entries: dict[str, str]


def own_table(study: Study) -> PublishedTable | None:
    """The table that the study names under report.published."""
    if not study.published:
        return None
    return _parsed(study.published["csv"], study.published["citation"], study, study.cells)


def read_published(file: Path, study: Study, cells: Sequence[GridCell]) -> PublishedTable:
    try:
        text = decode(file.read_bytes(), None, []).lines().read()
    except (OSError, InputError) as error:
        reason = f"{error.strerror}." if isinstance(error, OSError) else "Save it as CSV."
        raise InputError(f"Cannot read the published table {file}: {reason}") from None
    return _parsed(text, str(file), study, cells)


def _parsed(text: str, citation: str, study: Study, cells: Sequence[GridCell]) -> PublishedTable:
    try:
        return _table(text, citation, study, cells)
    except (InputError, csv.Error) as error:
        raise InputError(f"In the published table {citation}: {error}") from None


def _table(text: str, citation: str, study: Study, cells: Sequence[GridCell]) -> PublishedTable:
    header, rows = _rows(text)
    if missing := [name for name in _NEEDED if name not in header]:
        raise InputError(
            f"The column {missing[0]} is missing. Give some of the axes, then method, rate, runs."
        )
    parameters = parameter_columns(study)
    require_known(header, [*study.axes, *parameters, *_NEEDED, *_OPTIONAL], "column")
    if "alpha" not in header and len(study.alphas) > 1:
        raise InputError("The study has several alphas. Add the column alpha.")
    axes = [name for name in header if name in study.axes]
    places: dict[tuple[Spelling, ...], dict[str, GridCell]] = defaultdict(dict)
    for cell in cells:
        places[tuple(_spelling(cell.axes.get(axis, "")) for axis in axes)][cell.scenario.key] = cell

    rated = [row for row in rows if row.entries["rate"] not in _BLANK]
    # A file drops the zeros at a number's end, so its longest rate shows how all were rounded.
    step = min((10.0 ** int(_rate(row).as_tuple().exponent) for row in rated), default=1.0)
    rates: dict[tuple[str, str, float], PrintedRate] = {}
    unused: dict[str, list[int]] = defaultdict(list)
    for row in rows:
        found = places.get(tuple(_spelling(row.entries[axis]) for axis in axes), {})
        methods = _methods(row, study, parameters)
        alpha = float(_number(row, "alpha")) if "alpha" in header else study.alphas[0]
        reasons = {
            "no rate": row.entries["rate"] in _BLANK,
            "a cell that is not compared": not found,
            "a method that the study lacks": not methods,
            "another alpha": alpha not in study.alphas,
        }
        if reason := next((reason for reason, applies in reasons.items() if applies), None):
            unused[reason].append(row.line)
            continue
        _require_one(row, list(found.values()), methods)
        printed = PrintedRate(float(_rate(row)), _runs(row), 0.0 if "rejections" in header else step)
        if rates.setdefault((next(iter(found)), methods[0], alpha), printed) != printed:
            raise InputError(
                f"Line {row.line} gives a second rate for the same data, method and alpha. Keep one of them."
            )
    remarks = [f"Not used, with {reason}: {_lines(lines)}." for reason, lines in unused.items()]
    scope = f"{len(rows) - sum(map(len, unused.values())):,} of the table's {len(rows):,} rows fit the study"
    if not rates:
        example = " ".join(
            [*(f"{axis}={cells[0].axes[axis]}" for axis in axes), f"method={study.methods[0]}"]
        )
        scope = f"No row fits the study. {' '.join(remarks)} Spell them as rates.csv does, such as {example}"
    return PublishedTable(citation, rates, {method: method for _, method, _ in rates}, scope, remarks)


def _rows(text: str) -> tuple[list[str], list[_Row]]:
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    lines = [(reader.line_num, [entry.strip() for entry in line]) for line in reader if "".join(line).strip()]
    if len(lines) < 2:
        raise InputError("It needs a header and at least one row.")
    (_, header), *body = lines
    if twice := [name for name in header if header.count(name) > 1]:
        raise InputError(f"Two columns are called {twice[0]!r}. Keep one of them.")
    for number, entries in body:
        if len(entries) != len(header):
            raise InputError(
                f"Line {number} has {len(entries)} entries for {len(header)} columns. "
                'Put quotes around a value with commas, as in "(10, 20)".'
            )
    return header, [_Row(number, dict(zip(header, entries, strict=True))) for number, entries in body]


def _spelling(text: str) -> Spelling:
    """The same for 1 and 1.0, for (10, 20) and [10,20], and for true and TRUE."""
    parts = re.split(r"\s*([(),])\s*", text.removeprefix("'").replace("[", "(").replace("]", ")"))
    return tuple(
        float(part)
        if _NUMBER.fullmatch(part)
        else part.lower()
        if part.lower() in ("true", "false")
        else part
        for part in parts
    )


def _methods(row: _Row, study: Study, parameters: dict[str, dict[str, str]]) -> list[str]:
    """Those with the row's label, or with its name and parameters."""
    name = row.entries["method"].removeprefix("'")
    named = [name] if name in study.methods else [m for m in study.methods if study.variant(m).method == name]
    given = [(values, row.entries[column]) for column, values in parameters.items() if column in row.entries]
    return [m for m in named if all(_spelling(own.get(m, "")) == _spelling(entry) for own, entry in given)]


def _require_one(row: _Row, cells: list[GridCell], methods: list[str]) -> None:
    if len(cells) > 1:
        axis = next(axis for axis in cells[0].axes if cells[0].axes[axis] != cells[1].axes.get(axis))
        raise InputError(f"Line {row.line} fits {len(cells)} cells. Add the column {axis}.")
    if len(methods) > 1:
        raise InputError(
            f"Line {row.line} fits {' and '.join(methods[:2])}. Write one of these as its method."
        )


def _number(row: _Row, column: str) -> Decimal:
    entry = row.entries[column]
    if column in ("rate", "alpha"):  # below 1, so a comma cannot separate thousands
        digits = entry.removesuffix("%").strip().replace(",", ".")
    else:
        digits = re.sub(r"[,. ](?=\d{3}\b)", "", entry)
    if not _NUMBER.fullmatch(digits):
        raise InputError(f"Line {row.line} has {entry!r} as {column}. Write a number.")
    return Decimal(digits).scaleb(-2 * entry.endswith("%"))


def _rate(row: _Row) -> Decimal:
    if not 0 <= (rate := _number(row, "rate")) <= 1:
        raise InputError(f"Line {row.line} has the rate {rate}. Write it from 0 to 1, or with a % sign.")
    return rate


def _runs(row: _Row) -> int:
    runs = _number(row, "runs") - (_number(row, "failures") if row.entries.get("failures") else 0)
    if not 1 <= runs <= 10**9 or runs % 1:
        raise InputError(f"Line {row.line} has {runs} runs. Write the whole number of runs behind its rate.")
    return int(runs)


def _lines(lines: list[int]) -> str:
    more = f" and {len(lines) - _EXAMPLES:,} more" * (len(lines) > _EXAMPLES)
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_EXAMPLES]))}{more}"
