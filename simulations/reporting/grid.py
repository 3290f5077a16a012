"""Every rate of the grid, in tables that the HTML report shades as heat maps."""

from simulations.checking.criteria import BANDS
from simulations.reporting.arrangement import constants, pivot, table_layouts
from simulations.reporting.estimates import standard_error
from simulations.reporting.levels import within
from simulations.reporting.reproduction import wild_note
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable, Mark
from simulations.study.definition import GridCell, Layout

TITLE = "Rejection rates"
_MAX_COLUMNS = 24


def grid(summary: Summary) -> Section:
    layouts = table_layouts(summary.study)
    return Section(TITLE, [_table(summary, name, *arranged) for name, arranged in layouts.items()])


def _table(summary: Summary, name: str, layout: Layout, cells: list[GridCell]) -> CaptionedTable:
    """Methods stand side by side, unless the layout or the width puts them last among the rows."""
    methods = list(summary.study.methods)
    axes = [kept for row in layout.rows if (kept := [axis for axis in row if axis != "method"])]
    arranged = pivot(cells, axes, layout.across)
    asked = any("method" in row for row in layout.rows)
    stacked = bool(layout.across) and (asked or len(methods) * len(arranged.columns) > _MAX_COLUMNS)
    header = arranged.header + ["method"] * stacked

    rows: list[list[str]] = []
    marks = {}
    for labels, row_cells in arranged.rows.items():
        for shown in [[method] for method in methods] if stacked else [methods]:
            row = [*labels, *shown[:stacked]]
            for method, cell in (
                (method, row_cells.get(value)) for method in shown for value in arranged.columns
            ):
                if cell and summary.rate(cell, method).decided:
                    marks[len(rows), len(row)] = _mark(summary, cell, method)
                row.append(_entry(summary, cell, method) if cell else "")
            rows.append(row)

    groups = methods if layout.across and not stacked else []
    first, *others = arranged.columns
    columns = [f"{layout.across} = {first}", *others] * (len(groups) or 1) if layout.across else methods
    return CaptionedTable(
        name, layout.title, _note(summary, cells), header + columns, rows, len(header), groups, marks
    )


def _entry(summary: Summary, cell: GridCell, method: str) -> str:
    rate = summary.rate(cell, method)
    signs = "*" * (0 < rate.runs < summary.study.runs) + "†" * bool(rate.failures)
    return f"{summary.percent(rate.value)} {signs}".rstrip()


def _mark(summary: Summary, cell: GridCell, method: str) -> Mark:
    rate = summary.rate(cell, method)
    lower, upper = map(summary.percent, rate.interval)
    tip = f"{method}: {rate.rejections:,} of {rate.decided:,}; 95 % interval {lower} to {upper}"
    if not cell.holds:
        return Mark(f"power{min(int(5 * rate.value), 4)}", tip)
    steps = sum(not within(rate.value, summary.alpha, BANDS[band]) for band in ("moderate", "liberal"))
    return Mark(f"{'high' if rate.value > summary.alpha else 'low'}{steps}" if steps else "", tip)


def _note(summary: Summary, cells: list[GridCell]) -> str:
    study = summary.study
    rates = [summary.rate(cell, method) for cell in cells for method in study.methods]
    error = f"Monte Carlo error: {100 * standard_error(summary.alpha, study.runs):.2g} points at a rate of α"
    if errors := [rate.mcse for rate in rates if rate.decided]:
        error += f", and at most {100 * max(errors):.2g} in this table"
    sentences = [
        f"Rejections in % at α = {summary.alpha:g}, from {study.runs:,} runs",
        f"with {study.resamples:,} resamples each.",
        f"{error}.",
        constants(cells),
        "* Fewer runs are finished." * any(0 < rate.runs < study.runs for rate in rates),
        "† Failed runs are left out." * any(rate.failures for rate in rates),
        wild_note(study),
    ]
    return " ".join(filter(None, sentences))
