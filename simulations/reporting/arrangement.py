"""Arrange cells in rows and columns, as a study's layouts say or else by its axes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from simulations.study.definition import GridCell, Layout, Study, matches

MAX_PANELS = 12
_EASY_COLUMNS = 12
_SIZES = ("n", "m", "n1", "n2")


@dataclass(frozen=True)
class Pivot:
    """Cells by the labels of their row, and by their value of the axis that runs across."""

    header: list[str]
    columns: list[str]
    rows: dict[tuple[str, ...], dict[str, GridCell]]


def pivot(cells: Sequence[GridCell], rows: Sequence[Sequence[str]], across: str) -> Pivot:
    """Axes are added to `rows` until no two cells share a place."""
    rows = [list(row) for row in rows]

    def places(*more: str) -> int:
        axes = [*(axis for row in rows for axis in row), across, *more]
        return len({tuple(cell.axes.get(axis, "") for axis in axes) for cell in cells})

    for axis in varying(cells):
        if places(axis) > places():
            rows.append([axis])
    arranged: dict[tuple[str, ...], dict[str, GridCell]] = {}
    for cell in cells:
        labels = tuple(_joined([cell.axes.get(axis) or "–" for axis in row]) for row in rows)
        arranged.setdefault(labels, {})[cell.axes.get(across, "")] = cell
    first_seen: dict[tuple[str, ...], int] = {}

    def nested(labels: tuple[str, ...]) -> list[int]:
        return [first_seen.setdefault(labels[: i + 1], len(first_seen)) for i in range(len(labels))]

    columns = values(cells, across)
    if all(map(is_number, columns)):
        columns.sort(key=float)
    return Pivot(
        list(map(_joined, rows)), columns, {key: arranged[key] for key in sorted(arranged, key=nested)}
    )


def table_layouts(study: Study) -> dict[str, tuple[Layout, list[GridCell]]]:
    """The study's tables, and one for each value of the axis `table` with cells that those leave out."""
    layouts = _with_cells(study, study.tables)
    covered = {id(cell) for _, cells in layouts.values() for cell in cells}
    others = [cell for cell in study.cells if id(cell) not in covered]
    for part in values(others, "table"):
        cells = [cell for cell in others if cell.axes.get("table", "") == part]
        across = _crossed_axis(cells, _EASY_COLUMNS // len(study.methods))
        rows = [[axis] for axis in varying(cells) if axis != across]
        name = re.sub(r"[^a-z0-9]+", "-", f"rates {part[:40].lower()}").strip("-")
        while name in layouts:
            name += "-more"
        layouts[name] = Layout(f"Rejection rates: {part}".removesuffix(": "), {}, rows, across), cells
    return layouts


def figure_layouts(
    study: Study, is_null: Callable[[GridCell], bool]
) -> dict[str, tuple[Layout, list[GridCell]]]:
    """The study's figures. Or else power along the effect's numeric axis, and along the sizes."""
    if study.figures:
        return _with_cells(study, study.figures)
    layouts: dict[str, tuple[Layout, list[GridCell]]] = {}
    for axis in sorted(study.axes, key=lambda axis: axis != "shift"):
        if axis in _SIZES:
            name, title = "power-sizes", "Power by sample size"
            curves = _curves([cell for cell in study.cells if not is_null(cell)], axis)
        else:
            name, title = "power", "Power"
            numeric = [cell for cell in study.cells if is_number(cell.axes.get(axis, ""))]
            curves = [curve for curve in _curves(numeric, axis) if not all(map(is_null, curve))]
            if axis != "shift" and not any(is_null(cell) for curve in curves for cell in curve):
                continue
        if 0 < len(curves) <= 2 * MAX_PANELS:
            layouts.setdefault(
                name, (Layout(title, {}, [], axis), [cell for curve in curves for cell in curve])
            )
    return dict(sorted(layouts.items()))


def _curves(cells: list[GridCell], axis: str) -> list[list[GridCell]]:
    rows = pivot(cells, [], axis).rows.values() if len(values(cells, axis)) > 1 else []
    return [list(row.values()) for row in rows if len(row) > 1]


def values(cells: Sequence[GridCell], axis: str) -> list[str]:
    return list(dict.fromkeys(cell.axes.get(axis, "") for cell in cells))


def varying(cells: Sequence[GridCell]) -> list[str]:
    axes = dict.fromkeys(axis for cell in cells for axis in cell.axes)
    return [axis for axis in axes if len(values(cells, axis)) > 1]


def describe(cell: GridCell, axes: Sequence[str], otherwise: str | None = None) -> str:
    text = " ".join(f"{axis}={cell.axes[axis]}" for axis in axes if cell.axes.get(axis))
    return text or (str(cell) if otherwise is None else otherwise)


def constants(cells: Sequence[GridCell]) -> str:
    """What the cells have in common, as a sentence."""
    shared = [(axis, value) for axis, value in cells[0].axes.items() if len(values(cells, axis)) == 1]
    listed = ", ".join(f"{axis} = {value}" for axis, value in shared if value and axis != "table")
    return f"Throughout: {listed}." if listed else ""


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", text))


def _with_cells(study: Study, layouts: dict[str, Layout]) -> dict[str, tuple[Layout, list[GridCell]]]:
    found = {
        name: [cell for cell in study.cells if matches(cell, one.where)] for name, one in layouts.items()
    }
    return {name: (layouts[name], cells) for name, cells in found.items() if cells}


def _crossed_axis(cells: list[GridCell], most: int) -> str:
    """An axis with few and short values that is fully crossed with the others, or the empty name."""
    axes = varying(cells)
    for axis in [*(axis for axis in ("shift", "m") if axis in axes), *reversed(axes)]:
        own = values(cells, axis)
        others = {tuple(cell.axes.get(other) for other in axes if other != axis) for cell in cells}
        if len(own) <= most and max(map(len, own)) <= 8 and len(others) * len(own) == len(cells):
            return axis
    return ""


def _joined(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
