"""How well each method holds its level in the cells whose hypothesis is true."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankmanova.output.palette import COLOURS
from rankmanova.text import render_table
from simulations.checking.criteria import BANDS
from simulations.reporting.arrangement import describe, varying
from simulations.reporting.canvas import GREY, Canvas
from simulations.reporting.estimates import Rate, standard_error
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable
from simulations.study.definition import GridCell

_RANGES = (BANDS["moderate"], (0.7, 1.3), BANDS["liberal"])
_SHADES = {"liberal": "#efefef", "moderate": "#d9d9d9"}
_CEILING = 4  # times alpha: one wild method must not flatten the picture of the others

Levels = dict[str, list[tuple[GridCell, Rate]]]


def levels(summary: Summary) -> Section:
    found: Levels = {}
    for method in summary.study.methods:
        rates = [(cell, summary.rate(cell, method)) for cell in summary.null_cells]
        if decided := [(cell, rate) for cell, rate in rates if rate.decided]:
            found[method] = decided
    if not found:
        return Section("")
    overview, outside = _overview(summary, found), _outside(summary, found)
    header = [f"Level at α = {summary.alpha:g}", *overview.header[1:]]
    verdict = render_table(header, overview.rows).splitlines()
    return Section("Levels", [overview, *[outside] * bool(outside.rows)], [_picture(summary, found)], verdict)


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
        "Cells that share their runs count once."
    )
    return CaptionedTable("levels", "Level of each method", note, header, rows)


def _outside(summary: Summary, found: Levels) -> CaptionedTable:
    axes, band = varying(summary.null_cells), BANDS["liberal"]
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


def _picture(summary: Summary, found: Levels) -> Picture:
    alpha = summary.alpha
    heading = f"Level of each method at α = {alpha:g}"
    names = ("Size of the smallest group", "True nulls rejected, %")
    moderate, liberal = (_name(alpha, BANDS[band]) for band in ("moderate", "liberal"))
    remarks = [
        f"{_count(own, alpha, BANDS['moderate'])} of {len(own)} in {moderate}, "
        f"{_count(own, alpha, BANDS['liberal'])} in {liberal}"
        for own in found.values()
    ]
    canvas = Canvas(summary, heading, list(found), names, keys=4, remarks=remarks)
    highest = max(rate.value for own in found.values() for _, rate in own)
    top = 100 * min(max(1.1 * highest, 2 * alpha), _CEILING * alpha, 1)
    sizes = sorted({min(cell.scenario.sizes) for cell in summary.null_cells})
    for axes, own in zip(canvas.panels, found.values(), strict=True):
        _draw(axes, own, alpha, sizes, top)
    handles = [
        *(Patch(color=_SHADES[band]) for band in ("moderate", "liberal")),
        *(Line2D([], [], marker="o", linestyle="", color=colour, markersize=4) for colour in COLOURS[:2]),
    ]
    labels = [moderate, liberal, "a null cell", f"outside {liberal}"]
    caption = "Each point is a null cell, spread sideways to be seen. A triangle is beyond the scale."
    return Picture("levels", caption, canvas.png(handles, labels))


def _draw(axes: Axes, own: list[tuple[GridCell, Rate]], alpha: float, sizes: list[int], top: float) -> None:
    for band, shade in _SHADES.items():
        axes.axhspan(100 * alpha * BANDS[band][0], 100 * alpha * BANDS[band][1], color=shade, linewidth=0)
    axes.axhline(100 * alpha, color=GREY, linewidth=0.7)
    x = np.array([sizes.index(min(cell.scenario.sizes)) for cell, _ in own], dtype=float)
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
    ticks = range(0, len(sizes), 1 + len(sizes) // 12)
    axes.set_xticks(ticks, [str(sizes[tick]) for tick in ticks])
    axes.locator_params("y", nbins=6, steps=[1, 2.5, 5, 10])
    axes.set(xlim=(-0.6, len(sizes) - 0.4), ylim=(0, top))
