"""Pictures of intervals and regions. Each function returns a figure, and shows or saves nothing itself."""

import math
from datetime import date, timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle

from rankmanova.core.limits import require_at_most
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.design import Design, Places
from rankmanova.output.fonts import Font
from rankmanova.output.palette import COLOURS, MAX_SERIES, series_style
from rankmanova.output.panels import LINE, Panels, Ticks, label, lines_in, require_few_outcomes

_MAX_ROWS, _DISCS_IN_ONE_PANEL, _MAX_DISCS = 500, 3, 66
_REFERENCE: dict[str, Any] = {"color": "0.6", "linewidth": 0.8, "zorder": 0}
_MARKERS = "osD^"


def plot_intervals(
    table: pd.DataFrame, no_effect: Array, axis: str, title: str, caption: str, font: Font
) -> Figure:
    """A dot and a bar for each row of a table of intervals."""
    parts = _by_outcome(table) if "outcome" in table.index.names else {"": table}
    names = [_row_name(row) for row in next(iter(parts.values())).index]
    require_at_most(len(names), _MAX_ROWS, "intervals in a panel", "Choose a term or a control.")
    labels = [label(name, 52) for name in names]
    row = 0.1 + LINE * max(map(lines_in, labels))
    panels = Panels(list(parts), (3.0, max(0.9, row * len(labels))))
    for axes, part in zip(panels.axes, parts.values(), strict=True):
        if np.ptp(no_effect) < 1e-12:
            axes.axvline(no_effect[0], **_REFERENCE)
        axes.errorbar(
            part["estimate"], range(len(part)), xerr=_arms(part), fmt="o", capsize=3, color=COLOURS[0]
        )
        axes.set_yticks(range(len(labels)), labels)
        axes.locator_params("x", nbins=5, steps=[1, 2, 5, 10])
        axes.set(ylim=(len(labels) - 0.5, -0.5), xlabel=axis)
    return panels.finish([title, caption], font)


def plot_lines(
    design: Design, along: int, places: Places, table: pd.DataFrame, caption: str, font: Font
) -> Figure:
    """Effects along one factor. `table` has the intervals for each combination of the factors at `places`."""
    cells, others = design.representatives(places), tuple(f for f in places if f != along)
    ticks, tick = _distinct_rows(design.cells[cells][:, [along]])
    lines, line = _distinct_rows(design.cells[cells][:, others])
    require_at_most(len(lines), MAX_SERIES, "lines", "Put the factor with most levels on the axis.")
    levels, parts = [design.values(cell, (along,))[0] for cell in cells[ticks]], _by_outcome(table)
    x = _moments(levels) if along in design.within else np.arange(len(levels))
    axis = Ticks(list(map(str, levels)), x, max(3.2, min(0.06 * len(cells), 8)))
    panels, spread = Panels(list(parts), (axis.width, 2.8)), min(0.12 * len(lines), 0.6) * axis.gap
    for axes, part in zip(panels.axes, parts.values(), strict=True):
        axes.axhline(0.5, **_REFERENCE)
        for i in range(len(lines)):
            own, shift = part[line == i], spread * ((i + 0.5) / len(lines) - 0.5)
            style: dict[str, Any] = series_style(i) | {"marker": _MARKERS[i // len(COLOURS)], "markersize": 5}
            axes.errorbar(
                x[tick[line == i]] + shift, own["estimate"], _arms(own), capsize=2, elinewidth=1, **style
            )
        axis.draw(axes, axis.width)
        axes.set(xlabel=label(design.factors[along]), xlim=(x[0] - 0.4 * axis.gap, x[-1] + 0.4 * axis.gap))
        if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_ylabel("Effect")
    if others:
        names = [design.label(cell, others) for cell in cells[lines]]
        panels.legend(panels.axes[0].containers, names, design.name(others))
    return panels.finish([f"Effects of {design.name(places)}", caption], font)


def plot_region(table: pd.DataFrame, title: str, font: Font) -> Figure:
    """`table` has each contrast's extent on two outcomes. Many contrasts get a panel each."""
    (x_name, x), (y_name, y) = _by_outcome(table).items()
    require_at_most(len(x), _MAX_DISCS, "contrasts in a plot", "Plot the intervals of pairs instead.")
    if not np.isfinite(x["radius"]).all():
        raise InputError(
            "The region holds every value, so it cannot be drawn. Use more resamples or a lower level."
        )
    together, extents = len(x) <= _DISCS_IN_ONE_PANEL, list(zip(x.itertuples(), y.itertuples(), strict=True))
    x_label, y_label = (label(f"Difference of effects: {name}", 48) for name in (x_name, y_name))
    if together:
        panels = Panels([""], (4.0, 4.0))
        discs = [_disc(panels.axes[0], *extent, i) for i, extent in enumerate(extents)]
        panels.axes[0].set(xlabel=x_label, ylabel=y_label)
        panels.legend(discs, list(x.index), "Contrast")
    else:
        panels = Panels(list(x.index), (1.8, 1.8), most_columns=math.ceil(math.sqrt(len(x))) + 1)
        for axes, extent in zip(panels.axes, extents, strict=True):
            _disc(axes, *extent, 0)
        panels.figure.supxlabel(x_label, fontsize="medium")
        panels.figure.supylabel(y_label, fontsize="medium")
    ends = np.array([[min(0, each["lower"].min()), max(0, each["upper"].max())] for each in (x, y)])
    x_range, y_range = ends.mean(axis=1, keepdims=True) + np.array([-0.55, 0.55]) * (
        np.ptp(ends, axis=1).max() or 1
    )
    for axes in panels.axes:
        axes.axhline(0, **_REFERENCE)
        axes.axvline(0, **_REFERENCE)
        axes.plot(0, 0, "+", color="black")
        axes.set(xlim=x_range, ylim=y_range)  # equally long in a square panel, so a disc is round
    return panels.finish([title, *(["seen along each contrast"] if len(x) > 1 else [])], font)


def _disc(axes: Axes, across: Any, up: Any, series: int) -> Patch:
    """The region's shadow, cut to the values that are possible."""
    colour, centre = COLOURS[series], (across.estimate, up.estimate)
    disc = axes.add_patch(Circle(centre, across.radius, facecolor=(colour, 0.15), edgecolor=colour))
    possible = (across.lower, up.lower), across.upper - across.lower, up.upper - up.lower
    if min(possible[1:]) < 2 * across.radius * (1 - 1e-9):
        disc.set_clip_path(Rectangle(*possible, transform=axes.transData))
    axes.plot(*centre, "o", color=colour, markersize=4)
    return disc


def _moments(levels: list[Any]) -> Array:
    """Occasions to scale if they are numbers or times in rising order, and would not crowd one another."""
    evenly = np.arange(len(levels))
    if all(isinstance(level, Real) for level in levels):
        moments = np.array(levels, float)
    elif len(set(map(type, levels))) == 1 and isinstance(levels[0], date | timedelta):
        moments = np.array([(level - levels[0]).total_seconds() for level in levels])
    else:
        return evenly
    return (
        moments if np.isfinite(moments).all() and 30 * np.diff(moments).min() >= np.ptp(moments) else evenly
    )


def _distinct_rows(codes: Array) -> tuple[Array, Array]:
    """Where each distinct row first occurs, and each row's place among them."""
    _, firsts, places = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    return firsts, places.ravel()


def _by_outcome(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    parts = {name: part.droplevel("outcome") for name, part in table.groupby(level="outcome", sort=False)}
    require_few_outcomes(len(parts))
    return parts


def _arms(table: pd.DataFrame) -> Array:
    return np.array([table["estimate"] - table["lower"], table["upper"] - table["estimate"]])


def _row_name(row: str | tuple[str, ...]) -> str:
    return " | ".join(reversed(row)) if isinstance(row, tuple) else row
