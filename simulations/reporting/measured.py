"""The performance measures as tables, figures and lines of the verdict, for the sections that show them."""

import math
from collections.abc import Iterator, Sequence

from rankmanova.text import render_table
from simulations.measures.claims import is_simultaneous
from simulations.measures.performance import MEASURES
from simulations.measures.rates import Z95, Estimate, standard_error
from simulations.reporting.arrangement import constants, pivot
from simulations.reporting.loops import Place, nested_loops
from simulations.reporting.section import Picture
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable
from simulations.study.definition import GridCell

_MOST_ROWS = 1000


def measured(summary: Summary, measure: str) -> Iterator[tuple[GridCell, str, str, Estimate]]:
    """With its cell, target and method, each value of a measure at the summary's alpha."""
    for cell in summary.study.cells if summary.performance else ():
        for method in summary.study.methods:
            for (target, own, alpha), estimate in summary.measures(cell, method).items():
                if own == measure and alpha in (None, summary.alpha):
                    yield cell, target, method, estimate


def simultaneity(summary: Summary) -> str:
    """Why single intervals may cover too often."""
    promised = any(is_simultaneous(summary.study, method) for method in summary.study.methods)
    return "The packaged intervals cover a family at once, so each covers more than its level." * promised


def measures_table(
    summary: Summary, name: str, title: str, measures: Sequence[str], note: str = ""
) -> list[CaptionedTable]:
    """A row for each cell, target and method, and a column for each of the measures that the study has."""
    entries: dict[str, dict[str, dict[str, dict[str, str]]]] = {}
    columns: dict[str, None] = {}
    for measure in measures:
        for cell, target, method, estimate in measured(summary, measure):
            by_method = entries.setdefault(str(cell), {}).setdefault(target, {})
            by_method.setdefault(method, {})[measure] = with_error(estimate, measure)
            columns[measure] = None
    if not entries:
        return []
    cells = [cell for cell in summary.study.cells if str(cell) in entries]
    arranged, named = pivot(cells, [], ""), any(any(targets) for targets in entries.values())
    rows = [
        [*labels, *[target or "–"] * named, method, *(own[method].get(column, "") for column in columns)]
        for labels, row in arranged.rows.items()
        for target, own in entries[str(row[""])].items()
        for method in summary.study.methods
        if method in own
    ]
    labels = [*arranged.header, *["target"] * named, "method"]
    sentences = [
        *(f"{_heading(column)}: {MEASURES[column].meaning}." for column in columns),
        "Monte Carlo errors are in brackets.",
        note,
        constants(cells),
        f"These are the first {_MOST_ROWS:,} of {len(rows):,} rows; performance.csv has all."
        * (len(rows) > _MOST_ROWS),
    ]
    header = [*labels, *map(_heading, columns)]
    return [
        CaptionedTable(name, title, " ".join(filter(None, sentences)), header, rows[:_MOST_ROWS], len(labels))
    ]


def measure_loops(summary: Summary, measure: str, reference: float | None = None) -> list[Picture]:
    title, is_share = MEASURES[measure].title, MEASURES[measure].is_share
    scale = _scale(measure)
    series: dict[str, dict[Place, float]] = {}
    errors = []
    for cell, target, method, (value, mcse) in measured(summary, measure):
        if math.isfinite(value + mcse):
            series.setdefault(method, {})[("target", target), *cell.axes.items()] = scale * value
            errors.append(scale * mcse)
    note, band = f"Monte Carlo errors are at most {max(errors, default=0):.2g}.", None
    if is_share and reference:
        arm = Z95 * standard_error(reference, summary.study.runs)
        band = 100 * (reference - arm), 100 * (reference + arm)
        note += " The band holds 95 % of the results of a method that keeps the nominal value."
    note += f" {simultaneity(summary)}" * (measure == "cover")
    names = f"{title} in each cell", title + ", %" * is_share
    return nested_loops(
        summary, f"loops-{measure}", names, series, reference and scale * reference, band, note
    )


def ranges(summary: Summary, heading: str, measures: Sequence[str]) -> list[str]:
    """Lines for the verdict: each method's lowest and highest value over cells and targets."""
    values: dict[str, dict[str, list[float]]] = {}
    for measure in measures:
        for _, _, method, (value, _) in measured(summary, measure):
            values.setdefault(measure, {}).setdefault(method, []).append(value)

    def span(measure: str, method: str) -> str:
        own = sorted(value for value in values[measure].get(method, []) if not math.isnan(value))
        spec = ".1f" if MEASURES[measure].is_share else "z.3g"
        return " to ".join(dict.fromkeys(format(_scale(measure) * one, spec) for one in own[:1] + own[-1:]))

    methods = [method for method in summary.study.methods if any(method in own for own in values.values())]
    header = [heading, *map(_heading, values)]
    rows = [[method, *(span(measure, method) for measure in values)] for method in methods]
    return render_table(header, rows).splitlines() if rows else []


def with_error(estimate: Estimate, measure: str) -> str:
    """To two digits of the error, as in 0.512 (0.031)."""
    value, mcse = (_scale(measure) * number for number in estimate)
    if math.isnan(value):
        return "–"
    if MEASURES[measure].is_share:
        return f"{value:.1f} ({mcse:.1f})"
    if not 0 < mcse < math.inf:
        return f"{value:z.4g}"
    decimals = 1 - math.floor(math.log10(mcse))
    if -4 < decimals < 8:
        return f"{value:z.{max(decimals, 0)}f} ({mcse:.{max(decimals, 0)}f})"
    return f"{value:z.3g} ({mcse:.2g})"


def _scale(measure: str) -> int:
    return 100 if MEASURES[measure].is_share else 1000 if measure == "seconds" else 1


def _heading(measure: str) -> str:
    return "milliseconds" if measure == "seconds" else measure + " %" * MEASURES[measure].is_share
