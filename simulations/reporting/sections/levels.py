"""How well each method holds its level in the cells whose hypothesis is true."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankmanova.output.palette import COLOURS
from rankmanova.text import escape_label, render_table
from simulations.checking.criteria import BANDS
from simulations.measures.claims import advice, assumptions
from simulations.measures.rates import Rate, standard_error
from simulations.reporting.arrangement import constants, describe, values, varying
from simulations.reporting.canvas import GREY, Canvas, method_style
from simulations.reporting.loops import nested_loops
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable
from simulations.study.definition import GridCell

_RANGES = (BANDS["moderate"], (0.7, 1.3), BANDS["liberal"])
_SHADES = {"liberal": "#efefef", "moderate": "#d9d9d9"}
_RATE = "True nulls rejected, %"
_MOST_ROWS = 16
_CEILING = 4  # times alpha: one wild method must not flatten the picture of the others

Levels = dict[str, list[tuple[GridCell, Rate]]]


def levels(summary: Summary) -> Section:
    found: Levels = {}
    for method in summary.tests:
        rates = [(cell, summary.rate(cell, method)) for cell in summary.cells if summary.holds(cell, method)]
        if decided := [(cell, rate) for cell, rate in rates if rate.decided]:
            found[method] = decided
    last = summary.alpha == summary.study.alphas[-1]
    assumed = (assumptions(summary.study, summary.tests) + advice(summary.study, summary.tests)) * last
    if not found:
        return Section("", verdict=assumed)
    overview, outside = _overview(summary, found), _outside(summary, found)
    header = [f"Level at α = {summary.alpha:g}", *overview.header[1:]]
    verdict = render_table(header, overview.rows).splitlines()
    verdict += assumed
    few = len(_cells(found)) <= _MOST_ROWS
    pictures = [_by_cell(summary, found) if few else _by_method(summary, found), *_loops(summary, found)]
    return Section("Levels", [overview, *[outside] * bool(outside.rows)], pictures, verdict)


def within(rate: float, alpha: float, band: tuple[float, float]) -> bool:
    """The edges belong to the band, however the products round."""
    return band[0] - 1e-9 <= rate / alpha <= band[1] + 1e-9


def _count(own: list[tuple[GridCell, Rate]], alpha: float, band: tuple[float, float]) -> int:
    return sum(within(rate.value, alpha, band) for _, rate in own)


def _name(alpha: float, band: tuple[float, float]) -> str:
    return f"{100 * alpha * band[0]:g}–{100 * alpha * band[1]:g} %"


def _overview(summary: Summary, found: Levels) -> CaptionedTable:
    alpha, runs, rows = summary.alpha, summary.study.runs, []
    for method, own in found.items():
        rates = [rate.value for _, rate in own]
        counts = [len(rates), *(_count(own, alpha, band) for band in _RANGES)]
        rows.append(
            [
                method,
                *map(str, counts),
                *map(summary.percent, (min(rates), float(np.mean(rates)), max(rates))),
            ]
        )
    header = ["method", "cells", *(_name(alpha, band) for band in _RANGES), "lowest", "mean", "highest"]
    note = (
        f"Null cells with a rate in each range, and rates in %, at α = {alpha:g}. With {runs:,} runs, "
        f"a rate of α has a Monte Carlo error of {100 * standard_error(alpha, runs):.2g} points. "
        "Cells that share their runs count once. " + " ".join(assumptions(summary.study, list(found)))
    )
    return CaptionedTable("levels", "Level of each method", note, header, rows)


def _outside(summary: Summary, found: Levels) -> CaptionedTable:
    axes, band = varying(_cells(found)), BANDS["liberal"]
    rows = [
        [
            method,
            describe(cell, axes),
            summary.percent(rate.value),
            "{} to {}".format(*map(summary.percent, rate.interval)),
        ]
        for method, own in found.items()
        for cell, rate in sorted(own, key=lambda pair: -pair[1].value)
        if not within(rate.value, summary.alpha, band)
    ]
    title = f"Null cells outside Bradley's liberal band, {_name(summary.alpha, band)}"
    note = "Rejections in %, with Wilson's interval."
    return CaptionedTable(
        "levels-outside", title, note, ["method", "cell", "rate", "95 % interval"], rows, labels=2
    )


def _cells(found: Levels) -> list[GridCell]:
    return list({id(cell): cell for own in found.values() for cell, _ in own}.values())


def _loops(summary: Summary, found: Levels) -> list[Picture]:
    series = {
        method: {tuple(cell.axes.items()): 100 * rate.value for cell, rate in own}
        for method, own in found.items()
    }
    alpha, (low, high) = 100 * summary.alpha, BANDS["liberal"]
    note = f"The band is {_name(summary.alpha, BANDS['liberal'])}."
    names = f"Level in each null cell at α = {summary.alpha:g}", _RATE
    return nested_loops(summary, "loops-level", names, series, alpha, (low * alpha, high * alpha), note)


def _by_cell(summary: Summary, found: Levels) -> Picture:
    """A labelled row for each of a few cells."""
    alpha, cells = summary.alpha, _cells(found)
    axes_named = varying(cells)
    labels = [textwrap.wrap(describe(cell, axes_named, "the null cell"), 44, max_lines=3) for cell in cells]
    row = max(0.1 + 0.1 * len(found), 0.08 + 0.16 * max(map(len, labels)))
    canvas = Canvas(
        summary,
        f"Level of each method at α = {alpha:g}",
        [""],
        (_RATE, ""),
        keys=len(found) + 2,
        setting=constants(cells),
        size=(5.6, row * len(cells) + 0.2),
        left=max(0.078 * max(len(line) for lines in labels for line in lines) - 0.5, 0),
    )
    [axes], rows = canvas.panels, {id(cell): i for i, cell in enumerate(cells)}
    for band, shade in _SHADES.items():
        axes.axvspan(100 * alpha * BANDS[band][0], 100 * alpha * BANDS[band][1], color=shade, linewidth=0)
    axes.axvline(100 * alpha, color=GREY, linewidth=0.7)
    axes.hlines(np.arange(1, len(cells)) - 0.5, 0, 100, color="#cccccc", linewidth=0.5)
    handles: list[Artist] = []
    for i, (method, own) in enumerate(found.items()):
        style = method_style(summary, method, linestyle="", markerfacecolor="white")
        y = [rows[id(cell)] + 0.8 * ((i + 0.5) / len(found) - 0.5) for cell, _ in own]
        axes.hlines(
            y, *100 * np.array([rate.interval for _, rate in own]).T, color=style["color"], linewidth=1
        )
        handles += axes.plot([100 * rate.value for _, rate in own], y, **style)
    highest = max(rate.interval[1] for own in found.values() for _, rate in own)
    axes.set(xlim=(0, 100 * min(max(1.05 * highest, 2 * alpha), 1.02)), ylim=(len(cells) - 0.5, -0.5))
    axes.set_yticks(range(len(cells)), ["\n".join(map(escape_label, lines)) for lines in labels])
    handles += [Patch(color=shade) for shade in _SHADES.values()]
    keys = [*found, *(_name(alpha, BANDS[band]) for band in _SHADES)]
    return canvas.picture("levels", "Each row is a null cell. Bars are 95 % intervals.", handles, keys)


def _by_method(summary: Summary, found: Levels) -> Picture:
    """Many cells as a cloud for each method."""
    alpha = summary.alpha
    heading = f"Level of each method at α = {alpha:g}"
    name, places = _across(_cells(found))
    names = (name, _RATE)
    moderate, liberal = (_name(alpha, BANDS[band]) for band in ("moderate", "liberal"))
    remarks = [
        f"{_count(own, alpha, BANDS['moderate'])} of {len(own)} in {moderate}, "
        f"{_count(own, alpha, BANDS['liberal'])} in {liberal}"
        for own in found.values()
    ]
    canvas = Canvas(summary, heading, list(found), names, keys=4, remarks=remarks)
    highest = max(rate.value for own in found.values() for _, rate in own)
    top = 100 * min(max(1.1 * highest, 2 * alpha), _CEILING * alpha, 1)
    for axes, own in zip(canvas.panels, found.values(), strict=True):
        _draw(axes, own, alpha, places, top)
    handles = [
        *(Patch(color=_SHADES[band]) for band in ("moderate", "liberal")),
        *(Line2D([], [], marker="o", linestyle="", color=colour, markersize=4) for colour in COLOURS[:2]),
    ]
    labels = [moderate, liberal, "a null cell", f"outside {liberal}"]
    caption = "Each point is a null cell, spread sideways to be seen. A triangle is beyond the scale."
    return canvas.picture("levels", caption, handles, labels)


def _across(cells: list[GridCell]) -> tuple[str, dict[int, str]]:
    """What spreads the cells out, and each one's place: their size if that varies, or else an axis."""
    by_size = sorted(cells, key=lambda cell: min(cell.scenario.sizes))
    sizes = {id(cell): str(min(cell.scenario.sizes)) for cell in by_size}
    if len(set(sizes.values())) > 1:
        return "Size of the smallest group", sizes
    axis = min(varying(cells), key=lambda axis: abs(len(values(cells, axis)) - 4))
    return axis, {id(cell): cell.axes.get(axis, "") for cell in cells}


def _draw(
    axes: Axes, own: list[tuple[GridCell, Rate]], alpha: float, places: dict[int, str], top: float
) -> None:
    for band, shade in _SHADES.items():
        axes.axhspan(100 * alpha * BANDS[band][0], 100 * alpha * BANDS[band][1], color=shade, linewidth=0)
    axes.axhline(100 * alpha, color=GREY, linewidth=0.7)
    columns = list(dict.fromkeys(places.values()))
    x = np.array([columns.index(places[id(cell)]) for cell, _ in own], dtype=float)
    x += 0.6 * ((0.5 + np.arange(len(own)) * 0.618034) % 1 - 0.5)  # even, and the same in every report
    y = np.array([100 * rate.value for _, rate in own])
    inside = np.array([within(rate.value, alpha, BANDS["liberal"]) for _, rate in own])
    layers = (inside, "o", COLOURS[0]), (~inside & (y <= top), "o", COLOURS[1]), (y > top, "^", COLOURS[1])
    for chosen, marker, colour in layers:
        if chosen.any():
            style: dict[str, Any] = {
                "markersize": 3.5 if len(own) > 30 and marker == "o" else 6,
                "markeredgewidth": 0,
            }
            axes.plot(
                x[chosen],
                np.minimum(y[chosen], top),
                marker,
                color=colour,
                alpha=0.75,
                clip_on=False,
                **style,
            )
    ticks = range(0, len(columns), 1 + len(columns) // 12)
    axes.set_xticks(ticks, [escape_label(columns[tick][: 36 // len(ticks)]) for tick in ticks])
    axes.locator_params("y", nbins=6, steps=[1, 2.5, 5, 10])
    axes.set(xlim=(-0.6, len(columns) - 0.4), ylim=(0, top))
