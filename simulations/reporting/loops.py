"""The nested-loop plot: every cell side by side, ordered as nested loops over the axes would give them."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from rankmanova.output.palette import COLOURS
from rankmanova.text import escape_label
from simulations.reporting.canvas import GREY, Canvas, method_style
from simulations.reporting.section import Picture
from simulations.reporting.summary import Summary

_FEWEST, _MOST, _MOST_AXES = 3, 1000, 16
_DENSE = 40
_WIDTH, _HEIGHT, _STEP = 9.8, 3.0, 0.36  # inches

Place = tuple[tuple[str, str], ...]  # a value for each axis


def nested_loops(
    summary: Summary,
    name: str,
    names: tuple[str, str],
    series: Mapping[str, Mapping[Place, float]],
    reference: float | None = None,
    band: tuple[float, float] | None = None,
    note: str = "",
) -> list[Picture]:
    """A step line for each method. `names` are the heading and the unit. None with too few or many places."""
    places = list(dict.fromkeys(place for own in series.values() for place in own))
    if not _FEWEST <= len(places) <= _MOST:
        return []
    loops = _loops(places)
    places.sort(key=lambda place: [values.index(dict(place).get(axis, "")) for axis, values in loops.items()])
    shown = dict(list(loops.items())[:_MOST_AXES])
    below = _STEP * len(shown) + 0.1
    canvas = Canvas(
        summary, names[0], [""], ("", names[1]), keys=len(series), size=(_WIDTH, _HEIGHT), below=below
    )
    [axes] = canvas.panels
    if band:
        axes.axhspan(*band, color="#ececec", linewidth=0)
    if reference is not None:
        axes.axhline(reference, color=GREY, linewidth=0.7)
    lines, solid = [], len(places) > _DENSE and len(summary.study.methods) <= len(COLOURS)
    for method, own in series.items():
        heights = [own.get(place, np.nan) for place in places]
        dashes = {"linestyle": "-"} if solid else {}  # dashes hide short steps
        style = method_style(
            summary, method, marker="", linewidth=0.9 if len(places) > _DENSE else 1.4, **dashes
        )
        lines += axes.plot(*_steps(heights), **style)
    axes.set(xlim=(0, len(places)), xticks=[])
    axes.locator_params("y", nbins=6)
    canvas.make_room_for_ticks(axes)
    _draw_loops(axes, places, shown)
    caption = (
        "A nested-loop plot: each step is a cell. The grey lines below it climb through the values of each "
        f"axis, in the order listed. {note}"
    ) + f" Not drawn: {', '.join(list(loops)[_MOST_AXES:])}." * (len(loops) > _MOST_AXES)
    return [canvas.picture(name, caption, lines, list(series))]


def _loops(places: Sequence[Place]) -> dict[str, list[str]]:
    """The values of each axis that varies."""
    axes = dict.fromkeys(axis for place in places for axis, _ in place)
    rows = [dict(place) for place in places]
    values = {axis: list(dict.fromkeys(row.get(axis, "") for row in rows)) for axis in axes}
    return {axis: own for axis, own in values.items() if len(own) > 1}


def _draw_loops(axes: Axes, places: Sequence[Place], loops: dict[str, list[str]]) -> None:
    transform, step = axes.get_xaxis_transform(), _STEP / _HEIGHT
    for i, (axis, values) in enumerate(loops.items(), start=1):
        ranks = np.array([values.index(dict(place).get(axis, "")) for place in places]) / (len(values) - 1)
        x, y = _steps(-i * step - 0.02 + 0.36 * step * ranks)
        axes.plot(x, y, color="#888888", linewidth=0.8, transform=transform, clip_on=False, scaley=False)
        label = textwrap.shorten(
            f"{axis}: {', '.join(value or '–' for value in values)}", 150, placeholder=" …"
        )
        axes.text(0, (0.5 - i) * step - 0.02, escape_label(label), size=8.5, transform=transform)


def _steps(heights: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(len(heights) + 1).repeat(2)[1:-1], np.repeat(heights, 2)
