"""Power curves, and power at a critical value that gives every method the same size."""

import itertools
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rankmanova.output.palette import COLOURS
from simulations.reporting.arrangement import (
    MAX_PANELS,
    constants,
    describe,
    figure_layouts,
    is_number,
    pivot,
    varying,
)
from simulations.reporting.canvas import GREY, Canvas
from simulations.reporting.reproduction import wild_note
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable
from simulations.study.definition import GridCell, Layout

_MARKERS, _DASHES = "os^Dv<>P", ("-", "--", ":", "-.")


def power(summary: Summary) -> Section:
    layouts = figure_layouts(summary.study)
    pictures = [
        picture
        for name, (layout, cells) in layouts.items()
        for picture in _pictures(summary, name, layout, cells)
    ]
    cells = [
        cell for cell in summary.cells if (cell.scenario.key, summary.study.methods[0]) in summary.adjusted
    ]
    tables = [_adjusted(summary, cells), _gaps(summary, cells)] if cells else []
    return Section("Power", [table for table in tables if table.rows], pictures)


def _pictures(summary: Summary, name: str, layout: Layout, cells: list[GridCell]) -> list[Picture]:
    """A panel for each row of the layout, and a further picture when one is full."""
    arranged, methods = pivot(cells, layout.rows, layout.across), summary.study.methods
    numeric = all(map(is_number, arranged.columns))
    places = {value: float(value) if numeric else i for i, value in enumerate(arranged.columns)}
    caption = f"Bars are 95 % intervals; the grey line is α. {wild_note(summary.study)}".strip()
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
        pictures.append(Picture(name + suffix, caption, canvas.png(handles, methods)))
    return pictures


def _draw(axes: Axes, summary: Summary, cells: dict[float, GridCell]) -> list[Line2D]:
    axes.axhline(100 * summary.alpha, color=GREY, linewidth=0.7)
    x, lines = np.array(list(cells)), []
    for i, method in enumerate(summary.study.methods):
        rates = [summary.rate(cell, method) for cell in cells.values()]
        colour, (lower, upper) = (
            COLOURS[i % len(COLOURS)],
            100 * np.array([rate.interval for rate in rates]).T,
        )
        gaps = np.full(len(x), np.nan)  # so that one line draws all bars
        axes.plot(np.repeat(x, 3), np.column_stack([lower, upper, gaps]).ravel(), color=colour, linewidth=0.9)
        lines += axes.plot(
            x,
            [100 * rate.value for rate in rates],
            color=colour,
            marker=_MARKERS[i % len(_MARKERS)],
            linestyle=_DASHES[i % len(_DASHES)],
            linewidth=1.2,
            markersize=4.5,
            markerfacecolor="none",
        )
    axes.locator_params("x", nbins=5)
    axes.set(ylim=(0, 103), yticks=range(0, 101, 25))
    return lines


def _adjusted(summary: Summary, cells: list[GridCell]) -> CaptionedTable:
    arranged, methods = pivot(cells, [], ""), summary.study.methods
    rows, errors = [], [0.0]
    for labels, row in arranged.rows.items():
        powers = [summary.adjusted[row[""].scenario.key, method] for method in methods]
        known = [power.value for power in powers if power]
        errors += [power.mcse for power in powers if power]
        gap = max(known) - min(known) if len(known) > 1 else np.nan
        rows.append(
            [*labels, *map(summary.percent, [*(power.value if power else np.nan for power in powers), gap])]
        )
    note = (
        f"Power in % at the critical p-value that rejects exactly α = {summary.alpha:g} of the runs "
        "of the same cell without a shift. Monte Carlo error, that of the critical value included: "
        f"at most {100 * max(errors):.2g} points. {constants(cells)}"
    )
    if any("–" in row[len(arranged.header) :] for row in rows):
        note += (
            " A dash: runs are missing, or the critical value is above the p-values kept (set pvalues=true)."
        )
    header = [*arranged.header, *methods, "widest gap"]
    return CaptionedTable(
        "power-adjusted", "Size-adjusted power", note.strip(), header, rows, len(arranged.header)
    )


def _gaps(summary: Summary, cells: list[GridCell]) -> CaptionedTable:
    axes, rows = varying(cells), []
    for first, second in itertools.combinations(summary.study.methods, 2):
        gaps = []
        for cell in cells:
            one, other = (summary.adjusted[cell.scenario.key, method] for method in (first, second))
            if one and other:
                gaps.append((one.value - other.value, cell))
        if gaps:
            sizes = [gap for gap, _ in gaps]
            figures = (summary.percent(gap, "+") for gap in (float(np.mean(sizes)), min(sizes), max(sizes)))
            widest = max(gaps, key=lambda pair: abs(pair[0]))[1]
            rows.append([first, second, str(len(gaps)), *figures, describe(widest, axes)])
    header = ["first", "second", "cells", "mean", "lowest", "highest", "cell of the widest gap"]
    note = (
        "The first method's size-adjusted power minus the second's, in points. "
        "Monte Carlo error alone makes the extremes wider than the true ones."
    )
    return CaptionedTable(
        "power-gaps", "Gaps in size-adjusted power", note, header, rows, labels=2, prose=[6]
    )
