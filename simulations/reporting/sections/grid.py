"""Every rate of the grid, in tables that the HTML report shades as heat maps."""

from simulations.checking.criteria import BANDS
from simulations.measures.rates import standard_error
from simulations.reporting.arrangement import constants, pivot, table_layouts
from simulations.reporting.section import Section
from simulations.reporting.sections.levels import within
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable, Mark
from simulations.study.definition import GridCell, Layout

_MAX_COLUMNS = 24
_KEY = """Null cells, in multiples of α: <span class="low2">below 0.5</span>
<span class="low1">below 0.8</span> <span>0.8 to 1.2</span> <span class="high1">above 1.2</span>
<span class="high2">above 1.5</span>. Other cells: <span class="power0">0–20 %</span> to
<span class="power4">80–100 %</span>. Point at a rate for its count and interval."""


def grid(summary: Summary) -> Section:
    layouts = table_layouts(summary.study) if summary.tests else {}
    tables = [_table(summary, name, *arranged) for name, arranged in layouts.items()]
    return Section("Rejection rates", tables, key=_KEY)


def _table(summary: Summary, name: str, layout: Layout, cells: list[GridCell]) -> CaptionedTable:
    """Methods stand side by side, unless the layout or the width puts them last among the rows."""
    methods = summary.tests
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
    signs = "*" * (0 < rate.runs < summary.study.runs) + "†" * bool(rate.failures and summary.failed[method])
    return f"{summary.percent(rate.value)} {signs}".rstrip()


def _mark(summary: Summary, cell: GridCell, method: str) -> Mark:
    rate = summary.rate(cell, method)
    lower, upper = map(summary.percent, rate.interval)
    tip = f"{method}: {rate.rejections:,} of {rate.decided:,}; 95 % interval {lower} to {upper}"
    if not summary.holds(cell, method):
        return Mark(f"power{min(int(5 * rate.value), 4)}", tip)
    steps = sum(not within(rate.value, summary.alpha, BANDS[band]) for band in ("moderate", "liberal"))
    return Mark(f"{'high' if rate.value > summary.alpha else 'low'}{steps}" if steps else "", tip)


def _note(summary: Summary, cells: list[GridCell]) -> str:
    study = summary.study
    rates = [summary.rate(cell, method) for cell in cells for method in summary.tests]
    error = f"Monte Carlo error: {100 * standard_error(summary.alpha, study.runs):.2g} points at a rate of α"
    if errors := [rate.mcse for rate in rates if rate.decided]:
        error += f", and at most {100 * max(errors):.2g} in this table"
    sentences = [
        f"Rejections in % at α = {summary.alpha:g}, from {study.runs:,} runs"
        + (f" with {summary.resamples} resamples each." if summary.resamples else "."),
        f"{error}.",
        constants(cells),
        "* Fewer runs are finished." * any(0 < rate.runs < study.runs for rate in rates),
        "† Failed runs are left out." * (any(rate.failures for rate in rates) and summary.failed.total() > 0),
        summary.caveats,
    ]
    return " ".join(filter(None, sentences))
