"""Panels for the figures, laid out by arithmetic: Matplotlib's own layout would double a report's time."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rankmanova.text import escape_label
from simulations.reporting.summary import Summary

DPI = 150
GREY = "#555555"
_MARGIN, _GAP, _LINE = 0.72, 0.42, 0.19  # inches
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
    """A heading, panels with titles and one-line remarks, the axes' names, and a legend of `keys` entries."""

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
        size: tuple[float, float] = (3.1, 2.5),
    ) -> None:
        columns = 2 if len(titles) == 4 else min(len(titles), 3)
        rows = math.ceil(len(titles) / columns)
        size = (5.6, 3.2) if columns == 1 and size[0] != size[1] else size
        width = _MARGIN + columns * (size[0] + _GAP) - _GAP / 2
        self.legend_columns = max(2, int(width / 1.75))
        heading = _wrap(summary.marked(heading), width / 1.5)
        study = summary.study
        runs = "Up to " * (not summary.finished) + f"{study.runs:,}"
        setting = _wrap(
            f"{runs} runs a cell, {study.resamples:,} resamples a run. {setting}", 1.08 * (width - _MARGIN)
        )
        titles = [_wrap(title, size[0]) for title in titles]
        above = 0.12 + _LINE * (max(title.count("\n") + 1 for title in titles) + bool(remarks))
        headed = 0.38 + 1.1 * _LINE * heading.count("\n")
        top = headed + 0.08 + _LINE * (setting.count("\n") + 1) + above
        bottom = 0.68 + 1.1 * _LINE * math.ceil(keys / self.legend_columns)
        height = top + rows * size[1] + (rows - 1) * (above + 0.35) + bottom

        self.figure = Figure(figsize=(width, height), dpi=DPI)
        self.panels: list[Axes] = []
        for i, title in enumerate(titles):
            left = _MARGIN + i % columns * (size[0] + _GAP)
            base = height - top - size[1] - i // columns * (size[1] + above + 0.35)
            axes = self.figure.add_axes((left / width, base / height, size[0] / width, size[1] / height))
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
        text(0.5 + 0.2 / width, (bottom - 0.46) / height, escape_label(names[0]), ha="center", size=10.5)
        text(0.1 / width, middle / height, escape_label(names[1]), va="center", rotation=90, size=10.5)

    def png(self, handles: Sequence[Artist], labels: Sequence[str]) -> bytes:
        labels = [escape_label(label) for label in labels]
        columns = min(len(labels), self.legend_columns)
        self.figure.legend(handles, labels, loc="lower center", ncols=columns, borderaxespad=0.3)
        buffer = io.BytesIO()
        self.figure.savefig(buffer, format="png", dpi=DPI, metadata={"Software": None})
        return buffer.getvalue()


def _wrap(text: str, inches: float) -> str:
    lines = textwrap.wrap(text.replace(" = ", "\N{NBSP}=\N{NBSP}"), int(13.3 * inches), max_lines=4)
    return "\n".join(map(escape_label, lines))
