"""Power at a critical value that gives every method the same size, and power against size."""

import itertools

import numpy as np

from simulations.measures.rates import shares_up_to
from simulations.reporting.arrangement import MAX_PANELS, constants, describe, pivot, varying
from simulations.reporting.canvas import GREY, Canvas, method_style
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable
from simulations.study.definition import GridCell

_LARGEST_SIZE = 0.2


def size_adjusted(summary: Summary) -> Section:
    keys = {key for key, _ in summary.adjusted}
    cells = [cell for cell in summary.cells if cell.scenario.key in keys]
    if not cells:
        return Section("")
    tables = [table for table in (_adjusted(summary, cells), _gaps(summary, cells)) if table.rows]
    pictures = [_curves(summary, cells)] if summary.alpha == max(summary.study.alphas) else []
    return Section("Power at equal size", tables, pictures)


def _curves(summary: Summary, cells: list[GridCell]) -> Picture:
    """Of many cells, those with a power nearest to a half: there methods can differ most."""

    def extremity(cell: GridCell) -> float:
        rates = [rate.value for method in summary.tests if (rate := summary.rate(cell, method)).decided]
        return abs(float(np.mean(rates)) - 0.5) if rates else 1

    chosen = {id(cell) for cell in sorted(cells, key=extremity)[:MAX_PANELS]}
    shown, axes_named = [cell for cell in cells if id(cell) in chosen], varying(cells)
    titles = [describe(cell, axes_named, "") for cell in shown]
    names = "Size: rejections in the null cell, %", "Power, %"
    canvas = Canvas(
        summary, "Power against size", titles, names, keys=len(summary.tests), setting=constants(cells)
    )
    top = min(summary.study.exact_up_to, max(_LARGEST_SIZE, 2 * summary.alpha))
    limits = np.linspace(0, 1, 200) ** 2 * summary.study.exact_up_to  # dense where curves are steep
    lines = {}
    for axes, cell in zip(canvas.panels, shown, strict=True):
        axes.axvline(100 * summary.alpha, color=GREY, linewidth=0.7)
        for method in summary.tests:
            null = summary.null_partner(cell, method)
            if null and summary.rate(null, method).decided and summary.rate(cell, method).decided:
                runs = (summary.results.runs(one.scenario, method).pvalues for one in (null, cell))
                size, power = (
                    100 * shares_up_to(pvalues, np.append(limits, summary.alpha)) for pvalues in runs
                )
                axes.plot(size[:-1], power[:-1], **method_style(summary, method, marker=""))
                [lines[method]] = axes.plot(size[-1:], power[-1:], **method_style(summary, method))
        axes.set(xlim=(0, 100 * top), ylim=(0, 103), yticks=range(0, 101, 25))
        axes.locator_params("x", nbins=5, steps=[1, 2, 5, 10])
    caption = (
        "Each curve follows a method as its critical p-value grows, so the higher curve is the better test "
        f"at equal size. The marker is the method at α = {summary.alpha:g}, and the grey line is α."
    )
    caption += f" These {len(shown)} of {len(cells):,} cells have a power nearest to 50 %." * (
        len(cells) > len(shown)
    )
    return canvas.picture("size-power", caption, list(lines.values()), list(lines))


def _adjusted(summary: Summary, cells: list[GridCell]) -> CaptionedTable:
    arranged, methods = pivot(cells, [], ""), summary.tests
    rows, errors = [], [0.0]
    for labels, row in arranged.rows.items():
        powers = [summary.adjusted.get((row[""].scenario.key, method)) for method in methods]
        known = [power.value for power in powers if power]
        errors += [power.mcse for power in powers if power]
        gap = max(known) - min(known) if len(known) > 1 else np.nan
        rows.append(
            [*labels, *map(summary.percent, [*(power.value if power else np.nan for power in powers), gap])]
        )
    note = (
        f"Power in % at the critical p-value that rejects exactly α = {summary.alpha:g} of the runs "
        "of the same cell without its effect. Monte Carlo error, that of the critical value included: "
        f"at most {100 * max(errors):.2g} points. {constants(cells)}"
    )
    if any("–" in row[len(arranged.header) :] for row in rows):
        note += (
            " A dash: runs are missing, or the critical value is above the p-values kept (set pvalues=true)."
        )
    header = [*arranged.header, *methods, "widest gap"]
    return CaptionedTable(
        "power-adjusted", "Size-adjusted power", note.strip(), header, rows, len(arranged.header)
    )


def _gaps(summary: Summary, cells: list[GridCell]) -> CaptionedTable:
    axes, rows = varying(cells), []
    for first, second in itertools.combinations(summary.tests, 2):
        gaps = []
        for cell in cells:
            one, other = (summary.adjusted.get((cell.scenario.key, method)) for method in (first, second))
            if one and other:
                gaps.append((one.value - other.value, cell))
        if gaps:
            sizes = [gap for gap, _ in gaps]
            figures = (summary.percent(gap, "+") for gap in (float(np.mean(sizes)), min(sizes), max(sizes)))
            widest = max(gaps, key=lambda pair: abs(pair[0]))[1]
            rows.append([first, second, str(len(gaps)), *figures, describe(widest, axes)])
    header = ["first", "second", "cells", "mean", "lowest", "highest", "cell of the widest gap"]
    note = (
        "The first method's size-adjusted power minus the second's, in points. "
        "Monte Carlo error alone makes the extremes wider than the true ones."
    )
    return CaptionedTable(
        "power-gaps", "Gaps in size-adjusted power", note, header, rows, labels=2, prose=[6]
    )
