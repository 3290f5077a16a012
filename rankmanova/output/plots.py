"""The pictures. Each function returns a Matplotlib figure, and shows or saves nothing itself."""

import io
import math
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.ticker import MaxNLocator

from rankmanova.core.limits import require_at_most
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Outcome
from rankmanova.model.dataset import Dataset
from rankmanova.model.design import Design, Places
from rankmanova.output.palette import COLOURS
from rankmanova.text import escape_label

_MAX_PANELS, _MAX_SERIES, _MAX_ROWS, _MAX_STEPS = 24, 28, 500, 2000
_LABEL_WIDTH = 40
_DASHES = ("-", "--", ":", "-.")
_REFERENCE: dict[str, Any] = {"color": "0.6", "linewidth": 0.8, "zorder": 0}


class _NotebookFigure(Figure):
    """Shows in a notebook even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def plot_intervals(table: pd.DataFrame, no_effect: float, title: str, caption: str) -> Figure:
    """A dot and a bar for each row of a table of intervals."""
    parts = _by_outcome(table) if "outcome" in table.index.names else {"": table}
    labels = [_row_label(row) for row in next(iter(parts.values())).index]
    require_at_most(len(labels), _MAX_ROWS, "intervals in a panel", "Choose a term or a control.")
    margin = 0.075 * min(max(map(len, labels)), _LABEL_WIDTH)
    figure, panels = _panels(list(parts), (3.2, 1.2 + 0.28 * len(labels)), margin)
    for axes, part in zip(panels, parts.values(), strict=True):
        axes.axvline(no_effect, **_REFERENCE)
        axes.errorbar(
            part["estimate"], range(len(part)), xerr=_arms(part), fmt="o", capsize=3, color=COLOURS[0]
        )
        axes.set_yticks(range(len(labels)), map(_label, labels))
        axes.set(ylim=(len(labels) - 0.5, -0.5), xlabel="Effect" if no_effect else "Difference of effects")
    figure.suptitle(f"{_label(title)}\n{caption}", fontsize="medium")
    return figure


def plot_interaction(
    design: Design, along: Places, places: Places, table: pd.DataFrame, caption: str
) -> Figure:
    """`table` has the intervals for each combination of the factors at `places`."""
    cells, others = design.representatives(places), tuple(f for f in places if f not in along)
    ticks, position = _distinct_rows(design.cells[cells][:, along])
    lines, line = _distinct_rows(design.cells[cells][:, others])
    require_at_most(len(lines), _MAX_SERIES, "lines", "Put the factor with most levels on the axis.")
    parts, names = _by_outcome(table), [_label(design.label(cell, along)) for cell in cells[ticks]]
    figure, panels = _panels(list(parts), (max(3.4, 0.2 * len(ticks)), 3.6), margin=1.4)
    crowded = sum(map(len, names)) > 30
    for axes, part in zip(panels, parts.values(), strict=True):
        axes.axhline(0.5, **_REFERENCE)
        for i in range(len(lines)):
            own, shift = part[line == i], 0.25 * ((i + 0.5) / len(lines) - 0.5)
            x = position[line == i] + shift
            axes.errorbar(x, own["estimate"], _arms(own), marker="o", capsize=3, **_style(i))
        axes.set_xticks(range(len(ticks)), names, rotation=45 * crowded, ha="right" if crowded else "center")
        axes.set(xlabel=_label(design.name(along)), xlim=(-0.4, len(ticks) - 0.6))
    figure.supylabel("Effect", fontsize="medium")
    _legend(
        figure,
        panels[0].containers,
        [design.label(cell, others) for cell in cells[lines]],
        design.name(others),
    )
    figure.suptitle(f"Effects with {caption}", fontsize="medium")
    return figure


def plot_distributions(dataset: Dataset, outcomes: Sequence[int]) -> Figure:
    design, cells = dataset.design, range(len(dataset.design.cells))
    require_at_most(len(cells), _MAX_SERIES, "cells in a plot", "Plot the effects, or use fewer factors.")
    figure, panels = _panels(
        [dataset.outcomes[j].name for j in outcomes], (3.6, 3.3), margin=1.4, share_x=False
    )
    for axes, j in zip(panels, outcomes, strict=True):
        values, (low, high) = _drawable(dataset.outcomes[j], axes)
        for cell in cells:
            own = np.sort(values[dataset.cell_of_row == cell])
            steps = np.unique(own[:: math.ceil(len(own) / _MAX_STEPS)])
            x = np.concatenate([[low], steps[np.isfinite(steps)], [high]])
            axes.step(x, np.searchsorted(own, x, side="right") / len(own), where="post", **_style(cell))
        axes.set(xlim=(low, high), ylim=(-0.03, 1.03))
    figure.supylabel("Share of subjects at or below", fontsize="medium")
    labels = [design.label(cell, design.everything) for cell in cells]
    _legend(figure, panels[0].lines, labels, design.name(design.everything))
    return figure


def plot_region(table: pd.DataFrame, title: str) -> Figure:
    """`table` has each contrast's extent on two outcomes."""
    (x_name, x), (y_name, y) = _by_outcome(table).items()
    require_at_most(len(x), _MAX_SERIES, "contrasts in a plot", "Plot the intervals of pairs instead.")
    if not np.isfinite(x["radius"]).all():
        raise InputError(
            "The region holds every value, so it cannot be drawn. Use more resamples or a lower level."
        )
    figure, [axes] = _panels([""], (4.6, 4.6), margin=2.2)
    discs = []
    for i, (across, up) in enumerate(zip(x.itertuples(), y.itertuples(), strict=True)):
        colour, centre = _style(i)["color"], (across.estimate, up.estimate)
        disc = Circle(
            centre,
            across.radius,
            facecolor=(colour, 0.15),
            edgecolor=colour,
            linestyle=_style(i)["linestyle"],
        )
        discs.append(axes.add_patch(disc))
        possible = (across.lower, up.lower), across.upper - across.lower, up.upper - up.lower
        if min(possible[1:]) < 2 * across.radius * (1 - 1e-9):
            disc.set_clip_path(Rectangle(*possible, transform=axes.transData))
        axes.plot(*centre, "o", color=colour)
    axes.axhline(0, **_REFERENCE)
    axes.axvline(0, **_REFERENCE)
    axes.plot(0, 0, "+", color="black")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(
        xlabel=f"Difference of effects: {_label(x_name)}", ylabel=f"Difference of effects: {_label(y_name)}"
    )
    _legend(figure, discs, list(x.index), "Contrast")
    shadows = "\nseen along each contrast" if len(x) > 1 else ""
    figure.suptitle(escape_label(title) + shadows, fontsize="medium")
    return figure


def _panels(
    titles: Sequence[str], size: tuple[float, float], margin: float, share_x: bool = True
) -> tuple[Figure, list[Axes]]:
    require_at_most(len(titles), _MAX_PANELS, "outcomes in a plot", "Choose some (--outcomes).")
    columns = min(len(titles), 2 if len(titles) == 4 else 3)
    rows = math.ceil(len(titles) / columns)
    inches = (max(5.0, margin + columns * size[0]), 0.4 + rows * size[1])
    # Only those who use pyplot get a figure that it manages; others need no window system.
    pyplot = sys.modules.get("matplotlib.pyplot")
    figure = (pyplot.figure if pyplot else _NotebookFigure)(figsize=inches, layout="constrained")
    panels = list(figure.subplots(rows, columns, sharex=share_x, sharey=True, squeeze=False).flat)
    for axes in panels[len(titles) :]:
        axes.remove()
    for axes, title in zip(panels, titles, strict=False):
        axes.set_title(_label(title), fontsize="medium")
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelbottom=True)
    return figure, panels[: len(titles)]


def _drawable(outcome: Outcome, axes: Axes) -> tuple[Array, tuple[float, float]]:
    """The values as floats and the axis' range. Ordered text becomes its ticks."""
    values = outcome.values.astype(float)
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    if 0 < len(outcome.labels) <= _MAX_SERIES:
        names = [_label(str(label)) for label in outcome.labels]
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
    elif outcome.labels:
        axes.set_xlabel("Place among the ordered values")
    elif (finite == finite.round()).all():
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    margin = 0.06 * (high - low) or max(0.5, 1e-9 * abs(high))
    return values, (low - margin, high + margin)


def _distinct_rows(codes: Array) -> tuple[Array, Array]:
    """Where each distinct row first occurs, and each row's place among them."""
    _, firsts, places = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    return firsts, places.ravel()


def _by_outcome(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {name: part.droplevel("outcome") for name, part in table.groupby(level="outcome", sort=False)}


def _arms(table: pd.DataFrame) -> Array:
    return np.array([table["estimate"] - table["lower"], table["upper"] - table["estimate"]])


def _style(series: int) -> dict[str, Any]:
    return {"color": COLOURS[series % len(COLOURS)], "linestyle": _DASHES[series // len(COLOURS)]}


def _legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str], title: str) -> None:
    columns = math.ceil(len(labels) / 14)
    figure.legend(
        list(handles),
        list(map(_label, labels)),
        title=_label(title),
        loc="outside right center",
        frameon=False,
        ncols=columns,
    )


def _row_label(row: str | tuple[str, ...]) -> str:
    return " | ".join(reversed(row)) if isinstance(row, tuple) else row


def _label(text: str) -> str:
    return "\n".join(map(escape_label, textwrap.wrap(text, _LABEL_WIDTH)))
