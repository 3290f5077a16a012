"""Numbers that a user gives for the cells or the effects: matched by label if they have labels."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.containers import as_column, as_frame
from rankmanova.model.design import Design, Labelled
from rankmanova.names import listing, locate, matches, spell


def names_contrasts(given: Any) -> bool:
    """Whether this is a dict of contrasts by name, and not one of weights by cell."""
    return isinstance(given, Mapping) and not any(isinstance(each, Number) for each in given.values())


def read_contrasts(given: Any, design: Design, outcomes: Sequence[str]) -> Labelled:
    """Rows with a weight for each cell, or for each effect. A cell that labels leave out has the weight 0."""
    if names_contrasts(given):
        parts = {str(name): read_contrasts(each, design, outcomes) for name, each in given.items()}
        labels = [
            name if len(part.rows) == 1 else f"{name}, {label}"
            for name, part in parts.items()
            for label in part.labels
        ]
        return Labelled(labels, _stacked([part.rows for part in parts.values()]))
    if isinstance(given, list | tuple) and any(isinstance(row, Mapping) or _has_labels(row) for row in given):
        return _numbered(_stacked([read_contrasts(row, design, outcomes).rows for row in given]))
    if isinstance(given, Mapping):
        return _numbered(_by_label(_numbers(list(given.values())), list(given), design, outcomes))
    if not _has_labels(given):
        return _numbered(_by_position(_numbers(as_column(given)), design, outcomes))
    frame = given.to_frame().T if isinstance(given, pd.Series) else as_frame(given)
    if _names_cells(frame.index, design) and not _names_cells(frame.columns, design):
        frame = frame.T  # the cells are in the rows, as in the table of effects
        if all(matches(frame.index, outcomes)):
            return _numbered(_effects_row(frame, design, outcomes))
    rows = _numbers(frame)
    if _is_positional(frame.columns, design, outcomes):
        return _numbered(_by_position(rows, design, outcomes), frame.index)
    return _numbered(_by_label(rows, _labels(frame.columns, design), design, outcomes), frame.index)


def align(values: pd.DataFrame | pd.Series, design: Design, outcomes: Sequence[str]) -> Array:
    """(cells, outcomes) from a table like that of the effects, in any order. Other columns are ignored."""
    if isinstance(values, pd.Series) and values.index.nlevels > len(design.factors):
        values = values.unstack()
    elif isinstance(values, pd.Series):
        values = values.to_frame(outcomes[0] if values.name is None else values.name)
    if all(matches(design.factors, list(values.columns))):
        values = values.set_index([values.columns[i] for i in locate(design.factors, list(values), "column")])
    table = _numbers(values.iloc[:, locate(outcomes, list(values.columns), "column")])
    return table[locate(_cells(design), _labels(values.index, design), "row")]


def _has_labels(given: Any) -> bool:
    return isinstance(given, pd.Series) or hasattr(given, "columns")


def _cells(design: Design) -> list[tuple[Any, ...]]:
    return [design.values(cell, design.everything) for cell in range(len(design.cells))]


def _labels(index: pd.Index, design: Design) -> list[Any]:
    """With the factors in the design's order, if the index names them."""
    found = matches(design.factors, index.names)
    if index.nlevels > 1 and all(len(places) == 1 for places in found):
        first = [places[0] for places in found]
        index = index.reorder_levels(first + [i for i in range(index.nlevels) if i not in first])
    return list(index)


def _is_counter(index: pd.Index) -> bool:
    return index.names == [None] and index.equals(pd.RangeIndex(len(index)))


def _names_cells(index: pd.Index, design: Design) -> bool:
    return not _is_counter(index) and all(matches(_labels(index, design), _cells(design)))


def _is_positional(index: pd.Index, design: Design, outcomes: Sequence[str]) -> bool:
    """0, 1, 2 is what pandas calls columns that have no name; but they may be levels too."""
    if not _is_counter(index):
        return False
    found, a = matches(index, _cells(design)), len(design.cells)
    if all(found) and len(index) == a and found != [[cell] for cell in range(a)]:
        raise InputError(
            f"The weights are numbered {listing(index)}, which could be positions or the levels "
            f"{listing(_cells(design))}. Give a list for positions, or a dict for levels."
        )
    return len(index) in (a, a * len(outcomes)) or not all(found)


def _numbers(given: Any) -> Array:
    try:
        if isinstance(given, pd.DataFrame):
            given = given.astype(object).where(given.notna(), np.nan)
        return np.array(given, dtype=float, ndmin=2)
    except (TypeError, ValueError, OverflowError):
        raise InputError("A matrix of contrasts must be a rectangular table of numbers.") from None


def _by_position(rows: Array, design: Design, outcomes: Sequence[str]) -> Array:
    a, d = len(design.cells), len(outcomes)
    if rows.ndim != 2 or rows.shape[1] not in (a, a * d):
        raise InputError(
            f"The matrix has the shape {rows.shape}. Give it one column per cell ({a}), in the order of the "
            f"table of effects, or one per effect ({a * d}), with the outcome changing fastest."
        )
    return rows


def _by_label(rows: Array, labels: list[Any], design: Design, outcomes: Sequence[str]) -> Array:
    """Labels name cells or, followed by an outcome, effects."""
    targets = _cells(design)
    if not any(matches(labels, targets)):
        effects = [(*cell, name) for cell in targets for name in outcomes]
        targets = effects if any(matches(labels, effects)) else targets
    places = locate(labels, targets, "cell")
    if len(set(places)) < len(places):
        twice = next(targets[place] for place in places if places.count(place) > 1)
        raise InputError(f"The cell {spell(twice)!r} is given two weights. Give it one.")
    matrix = np.zeros((len(rows), len(targets)))
    matrix[:, places] = np.where(np.isnan(rows), 0, rows)
    return matrix


def _effects_row(by_outcome: pd.DataFrame, design: Design, outcomes: Sequence[str]) -> Array:
    labels = [(cell, name) for name in by_outcome.index for cell in _labels(by_outcome.columns, design)]
    return _by_label(_numbers(by_outcome).reshape(1, -1), labels, design, outcomes)


def _stacked(parts: Sequence[Array]) -> Array:
    if not parts:
        raise InputError("The dict of contrasts is empty. Give it a row of weights, or leave it out.")
    if len({part.shape[1] for part in parts}) > 1:
        raise InputError("Some contrasts weigh cells and others single effects. Give all in one way.")
    return np.vstack(parts)


def _numbered(rows: Array, index: pd.Index | None = None) -> Labelled:
    if index is None or _is_counter(index):
        return Labelled([f"row {i + 1}" for i in range(len(rows))], rows)
    return Labelled(list(map(str, index)), rows)
