"""The picture of the data themselves: each cell's empirical distribution function."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rankmanova.core.limits import require_at_most
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Outcome
from rankmanova.model.dataset import Dataset
from rankmanova.output.fonts import Font
from rankmanova.output.palette import MAX_SERIES, series_style
from rankmanova.output.panels import Panels, Ticks, require_few_outcomes

_MAX_STEPS = 2000
_WIDTH = 3.2
_SECONDS_IN = {"Days": 86_400, "Hours": 3_600, "Minutes": 60, "Seconds": 1}


def plot_distributions(dataset: Dataset, outcomes: Sequence[int], font: Font) -> Figure:
    design, cells = dataset.design, range(len(dataset.design.cells))
    require_at_most(len(cells), MAX_SERIES, "cells in a plot", "Plot the effects, or use fewer factors.")
    require_few_outcomes(len(outcomes))
    chosen = [dataset.outcomes[j] for j in outcomes]
    grades = [
        Ticks(list(map(str, each.labels)), np.arange(len(each.labels)), _WIDTH) if each.labels else None
        for each in chosen
    ]
    width = max(_WIDTH, *(min(ticks.width, 2 * _WIDTH) if ticks else 0 for ticks in grades))
    panels = Panels([each.name for each in chosen], (width, 2.6), share_x=False)
    for axes, outcome, ticks in zip(panels.axes, chosen, grades, strict=True):
        values = _on_axis(outcome.take(~outcome.missing), axes)
        cell_of_value, (low, high) = dataset.cell_of_row[~outcome.missing], _ends(values)
        for cell in cells:
            own = np.sort(values[cell_of_value == cell])
            steps = np.unique(np.append(own[:: math.ceil(len(own) / _MAX_STEPS)], own[-1]))
            x = np.concatenate([[low], steps[np.isfinite(steps)], [high]])
            axes.step(x, np.searchsorted(own, x, side="right") / len(own), where="post", **series_style(cell))
        if ticks:
            ticks.draw(axes, width)
        axes.set(xlim=(low, high), ylim=(-0.03, 1.03))
        if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_ylabel("Share at or below")
    names = [design.label(cell, design.everything) for cell in cells]
    panels.legend(panels.axes[0].lines, names, design.name(design.everything))
    return panels.finish([], font)


def _on_axis(outcome: Outcome, axes: Axes) -> Array:
    """The values as floats, on an axis that shows them as the dates, durations or counts that they are."""
    if outcome.values.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
        return dates.date2num(outcome.values)
    if outcome.values.dtype.kind == "m":
        seconds = outcome.values / np.timedelta64(1, "s")
        unit = next((unit for unit, size in _SECONDS_IN.items() if abs(seconds).max() >= 3 * size), "Seconds")
        axes.set_xlabel(unit)
        return seconds / _SECONDS_IN[unit]
    try:
        values = outcome.values.astype(float)
    except OverflowError:  # integers beyond any float
        axes.set_xlabel("Place among the ordered values")
        values = np.unique(outcome.values, return_inverse=True)[1].astype(float)
    if (values == np.floor(values)).all():
        axes.xaxis.set_major_locator(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True))
    return values


def _ends(values: Array) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    margin = 0.06 * (high - low) or max(0.5, 1e-9 * abs(high))
    return low - margin, high + margin
