"""Panels for the figures, laid out by arithmetic: Matplotlib's own layout would double a report's time."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rankmanova.output.palette import COLOURS
from rankmanova.text import escape_label
from simulations.reporting.section import Picture
from simulations.reporting.summary import Summary

DPI = 150
GREY = "#555555"
_MARGIN, _GAP, _LINE, _DIGIT = 0.72, 0.42, 0.19, 0.09  # inches
_MARGIN_DIGITS = 4
_MARKERS, _DASHES = "os^Dv<>P", ("-", "--", ":", "-.")
_STYLE = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "legend.frameon": False,
}


@contextmanager
def plain_style() -> Iterator[None]:
    """Draw the same whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Canvas:
    """A heading, panels with titles and one-line remarks, the axes' names, and a legend of `keys` entries.

    `size` is a panel's, and `left` and `below` are room beside the panels, all in inches.
    """

    def __init__(
        self,
        summary: Summary,
        heading: str,
        titles: Sequence[str],
        names: tuple[str, str],
        *,
        keys: int,
        remarks: Sequence[str] = (),
        setting: str = "",
        size: tuple[float, float] | None = None,
        left: float = 0,
        below: float = 0.5,
    ) -> None:
        columns = 2 if len(titles) == 4 else min(len(titles), 3)
        rows = math.ceil(len(titles) / columns)
        size = size or ((5.6, 3.2) if columns == 1 else (3.1, 2.5))
        width = _MARGIN + left + columns * (size[0] + _GAP) - _GAP / 2
        longest = max(map(len, summary.study.methods))
        self.legend_columns = max(1, int(width / max(1.75, 0.7 + 0.075 * longest)))
        heading = _wrap(summary.marked(heading), width / 1.5)
        runs = "Up to " * (not summary.finished) + f"{summary.study.runs:,} runs a cell"
        resamples = f", {summary.resamples} resamples a run" if summary.resamples else ""
        setting = _wrap(f"{runs}{resamples}. {setting}", 1.08 * (width - _MARGIN))
        titles = [_wrap(title, size[0] * (0.85 if remarks else 0.95)) for title in titles]
        above = 0.12 + _LINE * (max(title.count("\n") + bool(title) for title in titles) + bool(remarks))
        headed = 0.38 + 1.1 * _LINE * heading.count("\n")
        top = headed + 0.08 + _LINE * (setting.count("\n") + 1) + above
        bottom = 0.18 + below + 1.1 * _LINE * math.ceil(keys / self.legend_columns)
        height = top + rows * size[1] + (rows - 1) * (above + 0.35) + bottom

        self.figure = Figure(figsize=(width, height), dpi=DPI)
        self.panels: list[Axes] = []
        for i, title in enumerate(titles):
            x = _MARGIN + left + i % columns * (size[0] + _GAP)
            base = height - top - size[1] - i // columns * (size[1] + above + 0.35)
            axes = self.figure.add_axes((x / width, base / height, size[0] / width, size[1] / height))
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_label_coords(0, 0)  # or every drawing measures the ticks to place an empty label
            axes.set_title(
                title, y=1, pad=6 + 13 * bool(remarks), loc="left", weight="bold" if remarks else "normal"
            )
            if remarks:
                axes.text(
                    0, 1 + 0.09 / size[1], escape_label(remarks[i]), color=GREY, transform=axes.transAxes
                )
            self.panels.append(axes)
        text, middle = self.figure.text, (bottom + height - top) / 2
        text(_MARGIN / width, 1 - 0.13 / height, heading, va="top", size=12, weight="bold")
        text(_MARGIN / width, 1 - headed / height, setting, va="top", color=GREY)
        text(
            0.5 + (0.2 + left / 2) / width,
            (bottom - 0.46) / height,
            escape_label(names[0]),
            ha="center",
            size=10.5,
        )
        text(0.1 / width, middle / height, escape_label(names[1]), va="center", rotation=90, size=10.5)

    def make_room_for_ticks(self, axes: Axes) -> None:
        """Narrow a drawn panel whose numbers would run into the name of their axis."""
        longest = max(len(tick.get_text()) for tick in axes.get_yticklabels())
        room = _DIGIT * max(0, longest - _MARGIN_DIGITS) / self.figure.get_figwidth()
        x, y, width, height = axes.get_position().bounds
        axes.set_position((x + room, y, width - room, height))

    def picture(self, name: str, caption: str, handles: Sequence[Artist], labels: Sequence[str]) -> Picture:
        if labels:
            columns = min(len(labels), self.legend_columns)
            labels = [escape_label(label) for label in labels]
            self.figure.legend(handles, labels, loc="lower center", ncols=columns, borderaxespad=0.3)
        return Picture(name, caption.strip(), self.figure)


def method_style(summary: Summary, method: str, **changes: Any) -> dict[str, Any]:
    """How a method's line looks in every figure, in colour and without."""
    number = summary.study.methods.index(method)
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "linewidth": 1.2,
        "markersize": 4.5,
        "markerfacecolor": "none",
        **changes,
    }


def encoded(figure: Figure, suffix: str) -> bytes:
    """As PNG or PDF, with no date or version in it."""
    buffer = io.BytesIO()
    blank = ("Software",) if suffix == "png" else ("Creator", "Producer", "CreationDate")
    figure.savefig(buffer, format=suffix, dpi=DPI, metadata=dict.fromkeys(blank))
    return buffer.getvalue()


def _wrap(text: str, inches: float) -> str:
    unbroken = re.sub(r"(?<=\d,) (?=-?\d)|(?<==) | (?==)", "\N{NBSP}", text)
    lines = textwrap.wrap(unbroken, int(13.3 * inches), max_lines=4)
    return "\n".join(map(escape_label, lines))
