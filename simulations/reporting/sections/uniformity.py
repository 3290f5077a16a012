"""The p-value plot: how far the null p-values are from uniform, for every alpha at once."""

import itertools

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch

from rankmanova.output.palette import COLOURS
from simulations.measures.rates import Z95, shares_up_to
from simulations.reporting.canvas import GREY, Canvas
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary

_POINTS = 40


def uniformity(summary: Summary) -> Section:
    x = np.linspace(0, summary.study.exact_up_to, _POINTS + 1)
    curves: dict[str, list[np.ndarray]] = {}
    for method, cell in itertools.product(summary.tests, summary.cells if summary.keeps_pvalues else ()):
        if summary.holds(cell, method) and summary.rate(cell, method).decided:
            shares = shares_up_to(summary.results.runs(cell.scenario, method).pvalues, x)
            curves.setdefault(method, []).append(100 * (shares - x))
    if not curves:
        return Section("")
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
    labels = ["a null cell", "their mean", "95 % Monte Carlo range"]
    caption = (
        "Above zero a test is liberal at that α, and below it conservative. The grey range is for one cell."
    )
    return Section("P-values", pictures=[canvas.picture("pvalues", caption, handles, labels)])
