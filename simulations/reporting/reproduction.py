"""Reproduced against published rates."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankmanova.output.palette import COLOURS
from simulations.checking.drift import Independent, Pool
from simulations.paper.published_rates import (
    ALPHA,
    CITATION,
    COLUMNS,
    ROUNDING,
    RUNS,
    against,
    published_rates,
)
from simulations.reporting.arrangement import pivot
from simulations.reporting.canvas import GREY, Canvas
from simulations.reporting.estimates import Z95, Rate, standard_error
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable, Mark
from simulations.study.definition import GridCell, Study

FEW_RUNS = 1000
_SHOWN = COLUMNS | {"wild": "wild"}
_MEANINGS = {
    "groupwise": "the group-wise bootstrap",
    "wild-2017": "wild bootstrap as in the R code of 2017",
    "wild": "wild bootstrap as the paper defines it",
}
_EXPECTED = "wild follows the paper's definition; the published rates match the R code of 2017 (wild-2017)."
_WILD = (
    "wild is the wild bootstrap as the paper defines it. wild-2017 is what the authors' R package computed "
    "in 2017: it matches the published wild rates, and is not a valid test in general."
)
_KINDS = {"continuous": "o", "heteroscedastic": "^", "ordinal": "s"}
_BAND = "#e8e8e8"


class Point(NamedTuple):
    cell: GridCell
    rate: Rate
    published: float

    @property
    def z(self) -> float:
        """The difference over its standard error: both Monte Carlo errors, and the paper's rounding."""
        own = self.rate.mcse
        if self.rate.decided < FEW_RUNS:  # a handful of rejections understates its own error
            own = max(own, standard_error(self.published, self.rate.decided))
        return (self.rate.value - self.published) / _error_of_difference(own, self.published)


class Agreement(NamedTuple):
    """One method's rates beside a published column. `agrees` is the outcome of the tests of `check`."""

    method: str
    points: list[Point]
    agrees: bool

    @property
    def rms(self) -> float:
        return math.sqrt(sum(point.z**2 for point in self.points) / len(self.points))

    @property
    def largest(self) -> float:
        return max(abs(point.z) for point in self.points)

    @property
    def mean_difference(self) -> float:
        return sum(point.rate.value - point.published for point in self.points) / len(self.points)

    @property
    def finding(self) -> str:
        if self.method in COLUMNS:
            return "agrees with" if self.agrees else "DIFFERS from"
        return "is not told apart here from" if self.agrees else "differs from"

    def __str__(self) -> str:
        cells = f"{len(self.points)} cell{'s' * (len(self.points) > 1)}"
        figures = f"RMS z {self.rms:.2f}, largest |z| {self.largest:.1f}, {cells}"
        line = f"{self.method} {self.finding} the published {_SHOWN[self.method]} rates: {figures}."
        return line if self.method in COLUMNS else f"{line}\n  {_EXPECTED}"


def reproduction(summary: Summary) -> Section:
    found = _agreements(summary) if summary.alpha == ALPHA else []
    # A study that meets some of the paper's cells by accident is no reproduction, least of all by wild alone.
    share = 0.5 if any(one.method in COLUMNS for one in found) else 1.0
    if not found or max(len(one.points) for one in found) < share * _started(summary):
        return Section("")
    return Section(
        "Reproduced against published",
        [_overview(found), _cell_by_cell(summary, found)],
        [_picture(summary, found)],
        [line for one in found for line in str(one).splitlines()],
    )


def wild_note(study: Study) -> str:
    return _WILD if "wild-2017" in study.methods else ""


def _started(summary: Summary) -> int:
    methods = summary.study.methods
    return sum(any(summary.rate(cell, method).decided for method in methods) for cell in summary.null_cells)


def _agreements(summary: Summary) -> list[Agreement]:
    points: dict[str, list[Point]] = {}
    for method, column in _SHOWN.items():
        for cell in summary.cells if method in summary.study.methods else ():
            rate, published = summary.rate(cell, method), published_rates().get((cell.scenario, column))
            if rate.decided and published is not None:
                points.setdefault(method, []).append(Point(cell, rate, published))
    series: dict[str, list[Independent]] = {
        method: [against(point.published, point.rate.rejections, point.rate.decided) for point in own]
        for method, own in points.items()
    }
    family = Pool([series[method] for method in series if method in COLUMNS] or list(series.values()))
    return [Agreement(method, own, not family.drifted(series[method])) for method, own in points.items()]


def _error_of_difference(own: float, published: float) -> float:
    return math.sqrt(own**2 + standard_error(published, RUNS) ** 2 + ROUNDING**2 / 12)


def _overview(found: list[Agreement]) -> CaptionedTable:
    header = ["method run", "published column", "cells", "RMS z", "largest |z|", "mean difference", "differs"]
    rows = [
        [
            f"{one.method} ({_MEANINGS[one.method]})",
            _SHOWN[one.method],
            str(len(one.points)),
            f"{one.rms:.2f}",
            f"{one.largest:.1f}",
            f"{100 * one.mean_difference:+z.2f}",
            "no" if one.agrees else "yes",
        ]
        for one in found
    ]
    note = (
        f"Published: {CITATION}. z is the difference from the published rate over its standard error "
        "(both Monte Carlo errors, and the rounding to 0.1); chance alone gives an RMS of 1. Differences are "
        "in points. A difference is judged by the exact tests of rankmanova-sim check."
    )
    return CaptionedTable(
        "reproduced", "Agreement with the published type-I error rates", note, header, rows, labels=2
    )


def _cell_by_cell(summary: Summary, found: list[Agreement]) -> CaptionedTable:
    points = {(one.method, point.cell.scenario): point for one in found for point in one.points}
    scenarios = {scenario for _, scenario in points}
    arranged = pivot([cell for cell in summary.cells if cell.scenario in scenarios], [], "")
    rows: list[list[str]] = []
    marks = {}
    for labels, cells in arranged.rows.items():
        row = list(labels)
        for point in (points.get((one.method, cells[""].scenario)) for one in found):
            if point and abs(point.z) > 3:
                marks[len(rows), len(row) + 2] = Mark("high2" if point.z > 0 else "low2", "|z| above 3")
            rates = map(summary.percent, (point.rate.value, point.published)) if point else ()
            row += [*rates, f"{point.z:+z.1f}"] if point else ["–"] * 3
        rows.append(row)
    header = arranged.header + [
        name for one in found for name in ("here", f"paper's {_SHOWN[one.method]}", "z")
    ]
    note = f"Rejections in %. Published: {CITATION}. {_WILD}"
    title, groups = "Reproduced and published rates, cell by cell", [one.method for one in found]
    return CaptionedTable("reproduced-cells", title, note, header, rows, len(arranged.header), groups, marks)


def _picture(summary: Summary, found: list[Agreement]) -> Picture:
    canvas = Canvas(
        summary,
        "Type-I error: reproduced against published",
        [one.method for one in found],
        ("Published rate, %", "Reproduced rate, %"),
        keys=4,
        setting=f"Published: {CITATION}.",
        remarks=[_MEANINGS[one.method] for one in found],
        size=(3.1, 3.1),
    )
    top = math.ceil(100 * max(max(p.rate.value, p.published) for one in found for p in one.points) + 0.3)
    for axes, one in zip(canvas.panels, found, strict=True):
        _draw(axes, one, top)
    handles = [
        Line2D([], [], marker=marker, color=colour, linestyle="", markersize=5)
        for marker, colour in zip(_KINDS.values(), COLOURS, strict=False)
    ]
    png = canvas.png([*handles, Patch(color=_BAND)], [*_KINDS, "95 % Monte Carlo range"])
    return Picture(
        "reproduced",
        f"Each point is a cell of the paper's tables ({CITATION}). {_WILD}",
        png,
    )


def _draw(axes: Axes, one: Agreement, top: int) -> None:
    runs = min(point.rate.decided for point in one.points)
    x = np.linspace(0, top, 60)
    arm = np.array(
        [100 * Z95 * _error_of_difference(standard_error(p, runs), p) for p in np.minimum(x / 100, 1)]
    )
    axes.fill_between(x, x - arm, x + arm, color=_BAND, linewidth=0)
    axes.plot([0, top], [0, top], color=GREY, linewidth=0.7)
    for (kind, marker), colour in zip(_KINDS.items(), COLOURS, strict=False):
        own = [point for point in one.points if _kind(point.cell) == kind]
        xy = [100 * point.published for point in own], [100 * point.rate.value for point in own]
        axes.plot(*xy, marker, color=colour, markersize=4, alpha=0.75, markeredgewidth=0)
    lines = [
        f"{one.finding} the",
        f"published {_SHOWN[one.method]} rates",
        f"RMS z = {one.rms:.2f}, {len(one.points)} cells",
    ]
    axes.text(
        0.98, 0.03, "\n".join(lines), transform=axes.transAxes, ha="right", va="bottom", linespacing=1.4
    )
    ticks = range(0, top + 1, 2 * math.ceil(top / 14))
    axes.set(xlim=(0, top), ylim=(0, top), xticks=ticks, yticks=ticks)


def _kind(cell: GridCell) -> str:
    """The paper's table, whatever the study calls it."""
    group = cell.scenario.populations[0]
    if group.law.kind == "ordinal":
        return "ordinal"
    return "continuous" if any(group.covariance.numbers) else "heteroscedastic"
