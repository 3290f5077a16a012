"""The CSV files: a row for each cell, for reading into other programs."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence

from rankmanova.text import render_table
from simulations.reporting.summary import Summary
from simulations.study.definition import GridCell
from simulations.study.values import as_text

Row = Sequence[str | int | float]


def rates_sheet(summaries: list[Summary]) -> str:
    def rows(summary: Summary, cell: GridCell) -> Iterable[Row]:
        for method in summary.study.methods:
            rate = summary.rate(cell, method)
            yield method, *rate, rate.value, rate.mcse

    return _sheet(summaries, ["method", "runs", "rejections", "failures", "rate", "mcse"], rows)


def intervals_sheet(summaries: list[Summary]) -> str:
    def rows(summary: Summary, cell: GridCell) -> Iterable[Row]:
        for method in summary.study.methods:
            rate = summary.rate(cell, method)
            if rate.runs:
                bounds = rate.rejections / rate.runs, (rate.rejections + rate.failures) / rate.runs
                adjusted = summary.adjusted.get((cell.scenario.key, method)) or (math.nan, math.nan)
                yield method, as_text(cell.holds), rate.value, *rate.interval, *bounds, *adjusted

    columns = ["method", "holds", "rate", "lower", "upper", "if_failures_accept", "if_failures_reject"]
    return _sheet(summaries, [*columns, "adjusted_power", "adjusted_mcse"], rows)


def pairs_sheet(summaries: list[Summary]) -> str:
    def rows(summary: Summary, cell: GridCell) -> Iterable[Row]:
        for first, second in itertools.combinations(summary.study.methods, 2):
            pair = summary.pairs[cell.scenario.key, first, second]
            if pair.runs:
                yield first, second, *pair, pair.difference, pair.mcse

    columns = ["first", "second", "runs", "only_first", "only_second", "difference", "mcse"]
    return _sheet(summaries, columns, rows)


def _sheet(
    summaries: list[Summary], columns: list[str], rows: Callable[[Summary, GridCell], Iterable[Row]]
) -> str:
    """Alpha is an axis, and so a column, only in a study that has several."""
    study, several = summaries[0].study, len(summaries) > 1
    axes = study.axes
    lines = (
        [*(cell.axes.get(axis, "") for axis in axes), *[as_text(summary.alpha)] * several, *map(_text, row)]
        for cell in study.cells
        for summary in summaries
        for row in rows(summary, cell)
    )
    return render_table([*axes, *["alpha"] * several, *columns], lines, "csv") + "\n"


def _text(value: str | int | float) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return str(value)
