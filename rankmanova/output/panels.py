"""A figure of equal panels that grows with its labels, and shows once wherever it is made."""

import io
import math
import sys
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rankmanova.core.limits import require_at_most
from rankmanova.kernels.arrays import Array
from rankmanova.names import without_midnight
from rankmanova.output.fonts import Font, set_fonts
from rankmanova.text import escape_label, one_line, text_width

LINE = 0.18  # inches that a line of text takes
_LETTER = 0.09
_MAX_OUTCOMES = 24
_LABEL_WIDTH, _MOST_LINES = 32, 8
_WIDEST_ROW, _WIDEST_PANEL = 14.0, 16.0
_SLANT: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}


class PanelFigure(Figure):
    """Needs no pyplot, and so no window system, until it is shown."""

    def show(self, warn: bool = True) -> None:
        from matplotlib import pyplot

        if self.canvas.manager is None:
            pyplot.figure(FigureClass=lambda *_, **__: self)  # type: ignore[arg-type]
        elif not _is_inline():
            return super().show(warn)
        return pyplot.show()

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> None:
        """A notebook is showing it now, so pyplot must not do so again at the end of the cell."""
        if self.canvas.manager is not None and _is_inline():
            sys.modules["matplotlib.pyplot"].close(self)


class Panels:
    """Draw on `axes`, then `finish`. Each panel's drawing area gets `size` inches, whatever surrounds it."""

    def __init__(
        self, titles: Sequence[str], size: tuple[float, float], share_x: bool = True, most_columns: int = 3
    ) -> None:
        fitting = max(1, min(most_columns, int(_WIDEST_ROW // size[0])))
        rows = math.ceil(len(titles) / fitting)
        self._size, self._grid = np.array(size), np.array([math.ceil(len(titles) / rows), rows])
        self.figure = PanelFigure(layout="constrained")
        made = list(self.figure.subplots(*self._grid[::-1], sharex=share_x, sharey=True, squeeze=False).flat)
        for axes in made[len(titles) :]:
            axes.remove()
        self.axes: list[Axes] = made[: len(titles)]
        for axes, title in zip(self.axes, titles, strict=True):
            axes.set_title(label(title, int(size[0] / _LETTER)), fontsize="medium")
            axes.spines[["top", "right"]].set_visible(False)
            axes.tick_params(labelbottom=True)

    def legend(self, handles: Sequence[Any], names: Sequence[str], title: str) -> None:
        labels = list(map(label, names))
        self.figure.legend(
            list(handles),
            labels,
            title=label(title),
            loc="outside right center",
            frameon=False,
            ncols=math.ceil(sum(map(lines_in, labels)) / 30),
        )

    def finish(self, heading: Sequence[str], font: Font) -> Figure:
        figure = self.figure
        columns = max(60, int(self._grid[0] * self._size[0] / _LETTER))
        if heading:
            figure.suptitle("\n".join(label(line, columns) for line in heading), fontsize="medium")
        set_fonts(figure, font)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # said once
            figure.set_size_inches(*self._fitted_size())
        if pyplot := sys.modules.get(
            "matplotlib.pyplot"
        ):  # its users expect pyplot.show() to find the figure
            pyplot.figure(FigureClass=lambda *_, **__: figure)
        return figure

    def _fitted_size(self) -> Array:
        """Lay the figure out with room to spare, and take away what the panels have too much."""
        figure = self.figure
        around = [
            np.array(each.get_window_extent().size) / figure.dpi for each in (*figure.legends, *figure.texts)
        ]
        roomy = self._grid * (self._size + 3) + sum(around)
        figure.set_size_inches(roomy)
        figure.set_layout_engine("constrained", wspace=0, hspace=0, w_pad=0.08, h_pad=0.06)
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
        fitted = roomy - self._grid * (self.axes[0].get_position(original=True).size * roomy - self._size)
        heading = 2 * LINE * lines_in(figure.get_suptitle()) if figure.legends else 0
        return np.max([fitted, *((wide + 0.3, high + 0.3 + heading) for wide, high in around)], axis=0)


class Ticks:
    """Named places on an x axis: upright if there is room, else slanted, and thinned out as a last resort."""

    def __init__(self, names: Sequence[str], places: Array, least_width: float) -> None:
        self.gap = float(np.diff(places).min()) if len(places) > 1 else 1.0
        slots = (places[-1] - places[0]) / self.gap + 0.8
        self._labels = [label(name, 16) for name in names]
        slot = _LETTER * max(text_width(line) for each in self._labels for line in each.split("\n")) + 0.12
        self._slanted = slots * slot > max(least_width, 6.5)
        if self._slanted:
            self._labels = [label(name) for name in names]
            slot = math.sqrt(2) * LINE * max(map(lines_in, self._labels))
        self.width = float(np.clip(slots * slot, least_width, _WIDEST_PANEL))
        self._places, self._needed = places, slots * slot

    def draw(self, axes: Axes, width: float) -> None:
        step = math.ceil(self._needed / width - 1e-9)
        axes.set_xticks(self._places[::step], self._labels[::step], **(_SLANT if self._slanted else {}))


def require_few_outcomes(count: int) -> None:
    require_at_most(count, _MAX_OUTCOMES, "outcomes in a plot", "Choose some (--outcomes).")


def label(text: str, columns: int = _LABEL_WIDTH) -> str:
    """Wrapped and safe to draw. A very long text loses its middle, as levels tend to differ at the ends."""
    text = without_midnight(one_line(text))
    lines = textwrap.wrap(text, max(1, columns * len(text) // max(1, text_width(text))))
    if len(lines) > _MOST_LINES:
        lines = [*lines[: _MOST_LINES // 2], "…", *lines[1 - _MOST_LINES // 2 :]]
    return "\n".join(map(escape_label, lines))


def lines_in(text: str) -> int:
    return text.count("\n") + 1


def _is_inline() -> bool:
    return "inline" in matplotlib.get_backend()
