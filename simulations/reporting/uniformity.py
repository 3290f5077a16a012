"""The p-value plot: how far the null p-values are from uniform, for every alpha at once."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch

from rankmanova.output.palette import COLOURS
from simulations.reporting.canvas import GREY, Canvas
from simulations.reporting.estimates import Z95
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary


def pvalues(summary: Summary) -> Section:
    curves: dict[str, list[np.ndarray]] = {}
    for (_, method), curve in summary.curves.items():
        curves.setdefault(method, []).append(100 * (curve - summary.curve_limits))
    if not curves:
        return Section("")
    x = summary.curve_limits
    arm = 100 * Z95 * np.sqrt(x * (1 - x) / summary.study.runs)
    every = np.concatenate([*(np.ravel(own) for own in curves.values()), arm, -arm])
    names = ("Nominal level α", "Rejections minus α, points")
    canvas = Canvas(summary, "Null p-values against the uniform law", list(curves), names, keys=3)
    for axes, own in zip(canvas.panels, curves.values(), strict=True):
        axes.fill_between(x, -arm, arm, color="#e0e0e0", linewidth=0)
        lines = [np.column_stack([x, curve]) for curve in own]
        axes.add_collection(
            LineCollection(lines, color=COLOURS[0], linewidth=0.6, alpha=max(0.15, len(own) ** -0.3))
        )
        [mean] = axes.plot(x, np.mean(own, axis=0), color=COLOURS[1])
        axes.axhline(0, color=GREY, linewidth=0.7)
        axes.locator_params(nbins=5)
        axes.set(xlim=(0, x[-1]), ylim=(1.05 * every.min(), 1.05 * every.max()))
    handles = [Patch(color=COLOURS[0]), mean, Patch(color="#e0e0e0")]
    png = canvas.png(handles, ["a null cell", "their mean", "95 % Monte Carlo range"])
    caption = (
        "Above zero a test is liberal at that α, and below it conservative. The grey range is for one cell."
    )
    return Section("P-values", pictures=[Picture("pvalues", caption, png)])
