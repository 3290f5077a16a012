"""Power curves."""

import itertools
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from simulations.reporting.arrangement import (
    MAX_PANELS,
    constants,
    figure_layouts,
    is_number,
    pivot,
)
from simulations.reporting.canvas import GREY, Canvas, method_style
from simulations.reporting.loops import Place, nested_loops
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.study.definition import GridCell, Layout


def power(summary: Summary) -> Section:
    layouts = figure_layouts(summary.study, summary.has_null) if summary.tests else {}
    pictures = [picture for name, own in layouts.items() for picture in _pictures(summary, name, *own)]
    return Section("Power", pictures=pictures or _loops(summary))


def _loops(summary: Summary) -> list[Picture]:
    """For cells that lie on no curve."""
    series: dict[str, dict[Place, float]] = {}
    for method, cell in itertools.product(summary.tests, summary.cells):
        if not summary.holds(cell, method) and (rate := summary.rate(cell, method)).decided:
            series.setdefault(method, {})[tuple(cell.axes.items())] = 100 * rate.value
    names = f"Power in each cell at α = {summary.alpha:g}", "Rejections, %"
    return nested_loops(summary, "loops-power", names, series, 100 * summary.alpha, note="The line is α.")


def _pictures(summary: Summary, name: str, layout: Layout, cells: list[GridCell]) -> list[Picture]:
    """A panel for each row of the layout, and a further picture when one is full."""
    arranged, methods = pivot(cells, layout.rows, layout.across), summary.tests
    numeric = all(map(is_number, arranged.columns))
    places = {value: float(value) if numeric else i for i, value in enumerate(arranged.columns)}
    caption = f"Bars are 95 % intervals; the grey line is α. {summary.caveats}".strip()
    setting = f"α = {summary.alpha:g}. {constants(cells)}"
    ticks = [
        "\n".join(textwrap.wrap(value, max(36 // len(places), 6), max_lines=2, placeholder="…"))
        for value in places
    ]
    rows, pictures = list(arranged.rows.items()), []
    for start in range(0, len(rows), MAX_PANELS):
        part = rows[start : start + MAX_PANELS]
        titles = [", ".join(map("{} = {}".format, arranged.header, labels)) for labels, _ in part]
        names = layout.across, "Rejections, %"
        canvas = Canvas(summary, layout.title, titles, names, keys=len(methods), setting=setting)
        for axes, (_, row) in zip(canvas.panels, part, strict=True):
            handles = _draw(axes, summary, {places[value]: row[value] for value in places if value in row})
            if not numeric:
                axes.set_xticks(list(places.values()), ticks, parse_math=False, size=8)
                axes.set_xlim(-0.5, len(places) - 0.5)
        suffix = f"-{start // MAX_PANELS + 1}" * bool(start)
        pictures.append(canvas.picture(name + suffix, caption, handles, methods))
    return pictures


def _draw(axes: Axes, summary: Summary, cells: dict[float, GridCell]) -> list[Line2D]:
    axes.axhline(100 * summary.alpha, color=GREY, linewidth=0.7)
    x, lines = np.array(list(cells)), []
    for method in summary.tests:
        rates = [summary.rate(cell, method) for cell in cells.values()]
        style, (lower, upper) = (
            method_style(summary, method),
            100 * np.array([rate.interval for rate in rates]).T,
        )
        bars = np.column_stack([lower, upper, np.full(len(x), np.nan)])  # so that one line draws them all
        axes.plot(np.repeat(x, 3), bars.ravel(), color=style["color"], linewidth=0.9)
        lines += axes.plot(x, [100 * rate.value for rate in rates], **style)
    axes.locator_params("x", nbins=5)
    axes.set(ylim=(0, 103), yticks=range(0, 101, 25))
    return lines
