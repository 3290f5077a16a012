"""The CSV files: rows for each cell, for reading into other programs."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from rankmanova.text import render_table
from simulations.measures.claims import parameter_columns
from simulations.reporting.summary import Summary
from simulations.study.definition import GridCell
from simulations.study.values import as_text

Entries = Sequence[str | int | float]


class Listing(NamedTuple):
    """The first `axes` columns say where a row belongs, as text."""

    header: list[str]
    rows: list[Entries]
    axes: int

    def csv(self) -> bytes:
        return f"{render_table(self.header, (list(map(_text, row)) for row in self.rows), 'csv')}\n".encode()


def csv_files(summaries: list[Summary]) -> dict[str, bytes]:
    """All but rates.csv."""
    sheets = {"tables/intervals.csv": _intervals_sheet(summaries)}
    if len(summaries[0].tests) > 1:
        sheets["tables/paired.csv"] = _pairs_sheet(summaries)
    if (performance := performance_sheet(summaries)).rows:
        sheets["performance.csv"] = performance
    return {name: sheet.csv() for name, sheet in sheets.items()}


def rates_sheet(summaries: list[Summary]) -> Listing:
    def rows(summary: Summary, cell: GridCell) -> Iterable[Entries]:
        for method in summary.tests:
            if (cell.scenario.key, method) not in summary.untested:
                rate = summary.rate(cell, method)
                yield method, *rate, rate.value, rate.mcse

    return _sheet(summaries, ["method", "runs", "rejections", "failures", "rate", "mcse"], rows)


def performance_sheet(summaries: list[Summary]) -> Listing:
    """With several alphas, a measure that depends on none has an empty alpha."""

    def rows(summary: Summary, cell: GridCell) -> Iterable[Entries]:
        for method in summary.study.methods:
            for (target, measure, alpha), estimate in summary.measures(cell, method).items():
                if alpha == summary.alpha or (alpha is None and summary is summaries[0]):
                    yield method, target, measure, *estimate

    sheet = _sheet(summaries, ["method", "target", "measure", "value", "mcse"], rows)
    if len(summaries) == 1:
        return sheet
    at = sheet.axes - 1
    blanked = [
        row if row[-3] in ("rejection", "fwer") else [*row[:at], "", *row[at + 1 :]] for row in sheet.rows
    ]
    return sheet._replace(rows=blanked)


def _intervals_sheet(summaries: list[Summary]) -> Listing:
    def rows(summary: Summary, cell: GridCell) -> Iterable[Entries]:
        for method in summary.tests:
            rate = summary.rate(cell, method)
            if rate.runs and (cell.scenario.key, method) not in summary.untested:
                bounds = rate.rejections / rate.runs, (rate.rejections + rate.failures) / rate.runs
                adjusted = summary.adjusted.get((cell.scenario.key, method)) or (math.nan, math.nan)
                yield (
                    method,
                    as_text(summary.holds(cell, method)),
                    rate.value,
                    *rate.interval,
                    *bounds,
                    *adjusted,
                )

    columns = ["method", "holds", "rate", "lower", "upper", "if_failures_accept", "if_failures_reject"]
    return _sheet(summaries, [*columns, "adjusted_power", "adjusted_mcse"], rows)


def _pairs_sheet(summaries: list[Summary]) -> Listing:
    def rows(summary: Summary, cell: GridCell) -> Iterable[Entries]:
        for first, second in itertools.combinations(summary.tests, 2):
            pair = summary.pairs[cell.scenario.key, first, second]
            if pair.runs:
                yield first, second, *pair, pair.difference, pair.mcse

    columns = ["first", "second", "runs", "only_first", "only_second", "difference", "mcse"]
    return _sheet(summaries, columns, rows)


def _sheet(
    summaries: list[Summary], columns: list[str], rows: Callable[[Summary, GridCell], Iterable[Entries]]
) -> Listing:
    """The axes of the grid, of a row's method, and alpha if the study has several; then `columns`."""
    study, several = summaries[0].study, len(summaries) > 1
    axes, parameters = study.axes, parameter_columns(study) if columns[0] == "method" else {}
    lines: list[Entries] = []
    for cell, summary in itertools.product(study.cells, summaries):
        place, alpha = [cell.axes.get(axis, "") for axis in axes], [as_text(summary.alpha)] * several
        for row in rows(summary, cell):
            lines.append([*place, *(own.get(str(row[0]), "") for own in parameters.values()), *alpha, *row])
    names = [*(axis + " (axis)" * (axis in columns) for axis in axes), *parameters, *["alpha"] * several]
    return Listing([*names, *columns], lines, len(names))


def _text(value: str | int | float) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return str(value)
