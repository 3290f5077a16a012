"""The zip plot of Morris, White and Crowther (2019): the intervals themselves, those that miss on top."""

from itertools import zip_longest

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rankmanova.output.palette import COLOURS
from simulations.measures.claims import confidence_level
from simulations.measures.quantities import Fields, completed_targets
from simulations.reporting.arrangement import MAX_PANELS, describe, varying
from simulations.reporting.canvas import Canvas
from simulations.reporting.measured import measured, simultaneity, with_error
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary

_MOST_INTERVALS = 300
_COVERS = "#9ecae1"


def zip_plot(summary: Summary) -> Section:
    study = summary.study
    bounded = {(str(cell), target, method) for cell, target, method, _ in measured(summary, "width")}
    found = [one for one in measured(summary, "cover") if (str(one[0]), *one[1:3]) in bounded]
    by_method: dict[str, list[int]] = {}
    for i in sorted(range(len(found)), key=lambda i: found[i][3].value):
        by_method.setdefault(found[i][2], []).append(i)
    lowest = [i for turn in zip_longest(*by_method.values()) for i in turn if i is not None]
    panels = []
    for cell, target, method, cover in (found[i] for i in sorted(lowest[:MAX_PANELS])):
        fields = completed_targets(study, cell, method, summary.results.runs(cell.scenario, method))[target]
        if "truth" in fields and len(ends := _ranked(fields)):
            title = ", ".join(filter(None, [method, target, describe(cell, varying(study.cells), "")]))
            panels.append(
                (title, f"covers {with_error(cover, 'cover')} %", ends, confidence_level(study, method))
            )
    if not panels:
        return Section("")
    titles, remarks, intervals, levels = zip(*panels, strict=True)
    names = "Interval minus true value", "Centile of the distance from the true value"
    canvas = Canvas(summary, "The intervals, ranked", titles, names, keys=3, remarks=remarks)
    for axes, ends, level in zip(canvas.panels, intervals, levels, strict=True):
        nominal = _draw(axes, ends, level)
    handles = [Line2D([], [], color=_COVERS), Line2D([], [], color=COLOURS[1]), nominal]
    caption = (
        "A zip plot: intervals are ranked by the distance of their centre from the true value, in widths. "
        "With the right coverage the colour changes at the dashed line. A lopsided top shows bias or skew."
    )
    caption += f" {_MOST_INTERVALS} of evenly spaced ranks are drawn." * (study.runs > _MOST_INTERVALS)
    caption += f" Of {len(found):,} panels, these have each method's lowest coverage." * (
        len(found) > MAX_PANELS
    )
    picture = canvas.picture(
        "zip", f"{caption} {simultaneity(summary)}", handles, ["covers", "misses", "nominal level"]
    )
    return Section("Coverage", pictures=[picture])


def _ranked(fields: Fields) -> np.ndarray:
    """(intervals, 2), less the true value. An infinite end is put well beyond the finite ones."""
    ends = np.column_stack([fields["lower"], fields["upper"]]) - fields["truth"][:, None]
    ends = ends[~np.isnan(ends).any(axis=1)]
    if not np.isfinite(ends).any():
        return ends[:0]
    reach = 2 * np.abs(ends[np.isfinite(ends)]).max()
    ends = ends.clip(-reach, reach)
    distances = np.abs(ends.sum(axis=1)) / np.maximum(ends[:, 1] - ends[:, 0], 1e-12 * reach or 1)
    count = min(len(ends), _MOST_INTERVALS)
    return ends[
        np.argsort(distances, kind="stable")[((np.arange(count) + 0.5) * len(ends) / count).astype(int)]
    ]


def _draw(axes: Axes, ends: np.ndarray, level: float) -> Line2D:
    centiles = 100 * (np.arange(len(ends)) + 0.5) / len(ends)
    colours = np.where((ends[:, 0] <= 0) & (ends[:, 1] >= 0), _COVERS, COLOURS[1])
    axes.hlines(centiles, ends[:, 0], ends[:, 1], colors=list(colours), linewidth=0.7)
    axes.axvline(0, color="black", linewidth=0.7)
    reach = 1.1 * np.quantile(np.abs(ends), 0.99) or 1
    axes.set(xlim=(-reach, reach), ylim=(0, 101), yticks=[0, 25, 50, 75, 100])
    axes.locator_params("x", nbins=5)
    return axes.axhline(100 * level, color="black", linestyle="--", linewidth=0.8)
