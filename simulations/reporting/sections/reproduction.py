"""Reproduced against published rates."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankmanova.errors import InputError
from rankmanova.output.palette import COLOURS
from rankmanova.text import escape_label
from simulations.checking.drift import Budget, pvalue
from simulations.checking.own_table import own_table
from simulations.checking.published import PrintedRate, PublishedTable, packaged_tables
from simulations.measures.rates import Z95, Rate, standard_error
from simulations.reporting.arrangement import describe, pivot, varying
from simulations.reporting.canvas import GREY, Canvas
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable, Mark
from simulations.study.definition import GridCell

FEW_RUNS = 1000
_MARKERS = "o^sDv<>"
_BAND = "#e8e8e8"
_MOST_NAMED = 3


class Point(NamedTuple):
    cell: GridCell
    rate: Rate
    printed: PrintedRate

    @property
    def z(self) -> float:
        """The difference over its standard error: both Monte Carlo errors, and the table's rounding."""
        own = self.rate.mcse
        if self.rate.decided < FEW_RUNS:  # a handful of rejections understates its own error
            own = max(own, standard_error(self.printed.rate, self.rate.decided))
        difference, error = self.rate.value - self.printed.rate, math.hypot(own, self.printed.error)
        return difference / error if error else math.copysign(math.inf, difference) if difference else 0.0


class Agreement(NamedTuple):
    """One method's rates beside a published column. `excuse` says why it is not expected to match.

    `agrees` is the outcome of the tests of `check`, and `misses` are the cells that fail them by themselves.
    """

    method: str
    column: str
    points: list[Point]
    agrees: bool
    misses: list[Point]
    excuse: str

    @property
    def rms(self) -> float:
        return math.sqrt(sum(point.z**2 for point in self.points) / len(self.points))

    @property
    def largest(self) -> float:
        return max(abs(point.z) for point in self.points)

    @property
    def mean_difference(self) -> float:
        return sum(point.rate.value - point.printed.rate for point in self.points) / len(self.points)

    @property
    def finding(self) -> str:
        if self.excuse:
            return "is not told apart here from" if self.agrees else "differs from"
        return "agrees with" if self.agrees else "DIFFERS from"


def reproduction(summary: Summary) -> Section:
    last = summary.alpha == summary.study.alphas[-1]
    try:
        own = own_table(summary.study)
    except InputError as error:  # the study may have outgrown its table, and the rest of the report is good
        return Section("", verdict=[str(error)] * last)
    if own and not own.rates:
        return Section("", verdict=[f"In the published table {own.citation}: {own.scope}."] * last)
    for table in [own] if own else packaged_tables():
        found = _agreements(summary, table)
        if found and (own or _is_reproduction(summary, found)):
            tables = [_overview(table, found), _cell_by_cell(summary, table, found)]
            verdict = [line for one in found for line in _verdict(summary, one)]
            verdict += table.remarks * last
            return Section("Reproduced against published", tables, [_picture(summary, table, found)], verdict)
    return Section("")


def _agreements(summary: Summary, table: PublishedTable) -> list[Agreement]:
    columns = {method: (column, "") for method, column in table.columns.items()} | table.beside
    points = {
        (method, alpha): [
            Point(cell, rate, printed)
            for cell in summary.cells
            if (printed := table.rates.get((cell.scenario.key, column, alpha)))
            and (rate := summary.rate(cell, method)).decided
        ]
        for method, (column, _) in columns.items()
        if method in summary.tests
        for alpha in summary.study.alphas
    }
    series = {
        key: [one.printed.compared_with(one.rate.rejections, one.rate.decided) for one in own]
        for key, own in points.items()
        if own
    }
    # As in `check`, all alphas share the false-alarm rate. Those of other summaries only count here.
    budget = Budget(
        [own for (method, _), own in series.items() if method in table.columns] or [*series.values()]
    )
    found = []
    for (method, alpha), compared in series.items():
        if alpha == summary.alpha:
            own, (column, excuse) = points[method, alpha], columns[method]
            pairs = zip(own, compared, strict=True)
            misses = [
                point for point, one in pairs if abs(point.z) > 1 and pvalue([one]) <= budget.cell_threshold
            ]
            agrees = not misses and pvalue(compared) > budget.pooled_threshold
            found.append(Agreement(method, column, own, agrees, misses, excuse))
    return found


def _is_reproduction(summary: Summary, found: list[Agreement]) -> bool:
    """Meeting some of a packaged table's cells by accident is none, least of all with other methods."""
    nulls = [cell for cell in summary.cells if cell.holds]
    started = sum(any(summary.rate(cell, method).decided for method in summary.tests) for cell in nulls)
    share = 1.0 if all(one.excuse for one in found) else 0.5
    return max(len(one.points) for one in found) >= share * started


def _verdict(summary: Summary, one: Agreement) -> list[str]:
    cells = f"{len(one.points)} cell{'s' * (len(one.points) > 1)}"
    figures = f"RMS z {one.rms:.2f}, largest |z| {one.largest:.1f}, {cells}"
    at = f" at α = {summary.alpha:g}" * (len(summary.study.alphas) > 1)
    misses = [
        f"{summary.percent(point.rate.value)} % here and {summary.percent(point.printed.rate)} % published: "
        + describe(point.cell, varying(summary.cells))
        for point in sorted(one.misses, key=lambda point: -abs(point.z))[:_MOST_NAMED]
    ]
    details = [one.excuse] if one.excuse else misses
    return [
        f"{one.method} {one.finding} the published {one.column} rates{at}: {figures}.",
        *(f"  {line}" for line in details),
    ]


def _overview(table: PublishedTable, found: list[Agreement]) -> CaptionedTable:
    header = ["method run", "published column", "cells", "RMS z", "largest |z|", "mean difference", "differs"]
    rows = [
        [
            f"{one.method} ({table.meanings[one.method]})" if one.method in table.meanings else one.method,
            one.column,
            str(len(one.points)),
            f"{one.rms:.2f}",
            f"{one.largest:.1f}",
            f"{100 * one.mean_difference:+z.2f}",
            "no" if one.agrees else "yes",
        ]
        for one in found
    ]
    note = (
        f"Published: {table.citation}. z is the difference from the published rate over its standard error "
        "(both Monte Carlo errors, and the table's rounding); chance alone gives an RMS of 1. "
        "Differences are in points. They are judged by the exact tests of rankmanova-sim check."
    )
    title = "Agreement with the published rates"
    return CaptionedTable("reproduced", title, " ".join([note, *table.remarks]), header, rows, labels=2)


def _cell_by_cell(summary: Summary, table: PublishedTable, found: list[Agreement]) -> CaptionedTable:
    points = {(one.method, point.cell.scenario.key): point for one in found for point in one.points}
    keys = {key for _, key in points}
    arranged = pivot([cell for cell in summary.cells if cell.scenario.key in keys], [], "")
    rows: list[list[str]] = []
    marks = {}
    for labels, cells in arranged.rows.items():
        row = list(labels)
        for point in (points.get((one.method, cells[""].scenario.key)) for one in found):
            if point and abs(point.z) > 3:
                marks[len(rows), len(row) + 2] = Mark("high2" if point.z > 0 else "low2", "|z| above 3")
            rates = map(summary.percent, (point.rate.value, point.printed.rate)) if point else ()
            row += [*rates, f"{point.z:+z.1f}"] if point else ["–"] * 3
        rows.append(row)
    header = list(arranged.header)
    for one in found:
        header += ["here", "published" + f" {one.column}" * (one.column != one.method), "z"]
    note = " ".join([f"Rejections in %. Published: {table.citation}.", *table.caveats.values()])
    title, groups = "Reproduced and published rates, cell by cell", [one.method for one in found]
    return CaptionedTable("reproduced-cells", title, note, header, rows, len(arranged.header), groups, marks)


def _picture(summary: Summary, table: PublishedTable, found: list[Agreement]) -> Picture:
    points = [point for one in found for point in one.points]
    parts = list(dict.fromkeys(point.printed.part for point in points))
    canvas = Canvas(
        summary,
        f"Reproduced against published rates at α = {summary.alpha:g}",
        [one.method for one in found],
        ("Published rate, %", "Reproduced rate, %"),
        keys=len(parts) + 1,
        setting=f"Published: {table.citation}.",
        remarks=[table.meanings.get(one.method, "") for one in found] if table.meanings else (),
        size=(3.1, 3.1),
    )
    top = math.ceil(103 * max(max(point.rate.value, point.printed.rate) for point in points)) or 1
    for axes, one in zip(canvas.panels, found, strict=True):
        handles = _draw(axes, one, parts, top)
    caption = " ".join([f"Each point is a published cell ({table.citation}).", *table.caveats.values()])
    labels = [*(part or "a cell" for part in parts), "95 % Monte Carlo range"]
    return canvas.picture("reproduced", caption, [*handles, Patch(color=_BAND)], labels)


def _draw(axes: Axes, one: Agreement, parts: list[str], top: int) -> list[Line2D]:
    runs = min(point.rate.decided for point in one.points)
    printed = min((point.printed for point in one.points), key=lambda printed: printed.runs)
    x = np.linspace(0, min(top, 100), 60)
    errors = [math.hypot(standard_error(p, runs), printed._replace(rate=p).error) for p in x / 100]
    arm = 100 * Z95 * np.array(errors)
    axes.fill_between(x, x - arm, x + arm, color=_BAND, linewidth=0)
    axes.plot([0, top], [0, top], color=GREY, linewidth=0.7)
    handles = []
    for part, marker, colour in zip(parts, _MARKERS, COLOURS, strict=False):
        own = [point for point in one.points if point.printed.part == part]
        xy = [100 * point.printed.rate for point in own], [100 * point.rate.value for point in own]
        size = 4 if len(one.points) > 30 else 6
        handles += axes.plot(*xy, marker, color=colour, markersize=size, alpha=0.75, markeredgewidth=0)
    lines = [
        f"{one.finding} the",
        f"published {one.column[:20]} rates",
        f"RMS z = {one.rms:.2f}, {len(one.points)} cells",
    ]
    text = "\n".join(map(escape_label, lines))
    axes.text(0.98, 0.03, text, transform=axes.transAxes, ha="right", va="bottom", linespacing=1.4)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    axes.set(xlim=(0, top), ylim=(0, top))
    return handles
