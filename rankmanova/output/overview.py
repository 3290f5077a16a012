"""The global tests and the effects, as a DataFrame, a dict and printed passages."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.model.analysis import Analysis
from rankmanova.model.dataset import Dataset
from rankmanova.model.design import Design
from rankmanova.names import without_midnight
from rankmanova.output.printing import (
    Passage,
    Table,
    format_number,
    method_fields,
    method_line,
    plain_value,
    records_of,
    table_of,
)

_SIDE_BY_SIDE = 10
_COLUMNS_NAMED = 8


def effects_frame(analysis: Analysis) -> pd.DataFrame:
    frame = pd.DataFrame(analysis.sample.effects, _cells(analysis.design), analysis.outcome_names, copy=True)
    size = "n"
    while size in frame:
        size += "_"
    frame.insert(0, size, analysis.sample.sizes)
    return frame


def counts_frame(analysis: Analysis) -> pd.DataFrame:
    """The number of values by cell and outcome."""
    return pd.DataFrame(analysis.sample.counts, _cells(analysis.design), analysis.outcome_names, copy=True)


def as_dict(analysis: Analysis, formula: str | None, tests: pd.DataFrame) -> dict[str, Any]:
    design, dataset = analysis.design, analysis.dataset
    cells = [
        dict(zip(design.factors, map(plain_value, design.values(cell, design.everything)), strict=True))
        for cell in range(len(design.cells))
    ]
    gaps = {name: int(column.sum()) for name, column in dataset.dropped.items()}
    dropped = {"rows": len(dataset.dropped), "missing": gaps}
    options: dict[str, Any] = {}
    if dataset.subject_of_row is not None:
        dropped["subjects"] = dataset.dropped_subjects
        options["between"] = [design.factors[f] for f in design.between]
        options["within"] = [design.factors[f] for f in design.within]
    if dataset.keeps_gaps:
        options["gaps"] = dataset.count_gaps()[0]
    counts, effects = analysis.sample.counts.tolist(), analysis.sample.effects.tolist()
    return {
        "formula": formula,
        "n": analysis.sample.n_subjects,
        "dropped": dropped,
        **method_fields(analysis.procedure, analysis.seed),
        **options,
        "tests": records_of(tests),
        "effects": [
            {"cell": cell, "n": counts[i][j], "outcome": name, "effect": effects[i][j]}
            for i, cell in enumerate(cells)
            for j, name in enumerate(analysis.outcome_names)
        ],
    }


def as_passages(analysis: Analysis, formula: str | None, tests: pd.DataFrame) -> list[Passage]:
    dataset, names = analysis.dataset, analysis.outcome_names
    heading = [
        f"Nonparametric MANOVA: {formula}" if formula else "Nonparametric MANOVA",
        method_line(analysis.procedure, analysis.seed),
        *_design_lines(dataset, analysis.sample.n_subjects),
        *_missing_lines(dataset),
    ]
    effects = [list(map(format_number, column)) for column in analysis.sample.effects.T]
    passages: list[Passage] = [
        heading,
        table_of(tests, analysis.procedure.statistic),
        *_weights_passages(analysis),
        ["Effects (above 0.5, a cell tends to larger values than all cells together):"],
        _by_cell(dataset.design, ["n", *names], [list(map(str, analysis.sample.sizes)), *effects]),
    ]
    if dataset.has_gaps:
        counts = [list(map(str, column)) for column in analysis.sample.counts.T]
        passages += [["Values by cell and outcome:"], _by_cell(dataset.design, names, counts)]
    return passages


def _cells(design: Design) -> pd.Index:
    levels = [pd.Index(own, tupleize_cols=False) for own in design.levels]
    if len(levels) == 1:
        return levels[0].rename(design.factors[0])
    return pd.MultiIndex(levels, design.cells.T, names=design.factors)


def _design_lines(dataset: Dataset, n_subjects: int) -> Iterator[str]:
    design = dataset.design
    nesting = [
        f"{design.factors[f]} is nested in {design.name(parents)}"
        for f, parents in enumerate(design.parents)
        if parents
    ]
    if dataset.subject_of_row is None:
        yield "; ".join([f"{n_subjects:,} subjects in {len(design.cells)} cells", *nesting])
        return
    groups, occasions = design.grid.shape
    size = f"{n_subjects:,} subjects in {_counted(groups, 'group')}"
    size += f", on {occasions} occasions" * (occasions > 1)
    most = np.unique(dataset.subject_of_row * design.grid.size + dataset.cell_of_row, return_counts=True)[
        1
    ].max()
    yield "; ".join([size, *[f"up to {most:,} rows of a subject in a cell"] * int(most > 1), *nesting])
    between, within = (
        ", ".join(design.factors[f] for f in places) or "none" for places in (design.between, design.within)
    )
    yield f"Between subjects: {between}. Within subjects: {within}."


def _missing_lines(dataset: Dataset) -> Iterator[str]:
    dropped = dataset.dropped
    if len(dropped):
        counts = [f"{name}: {count:,}" for name, count in dropped.sum().items()]
        reasons = ", ".join(counts[:_COLUMNS_NAMED]) + (", ..." if len(counts) > _COLUMNS_NAMED else "")
        line = f"{_counted(len(dropped), 'row')} dropped for missing values ({reasons or 'absent rows'})"
        yield line + f", and with that {_counted(dataset.dropped_subjects, 'subject')}" * (
            dataset.dropped_subjects > 0
        )
    if dataset.keeps_gaps:
        gaps, full = dataset.count_gaps()
        if gaps or len(dropped):
            lacking = f". Missing: {gaps:,} of {full:,}" * (gaps > 0)
            yield f"Every observed value counts{lacking}."
            yield "Gaps are assumed to be completely at random. Others bias the effects."


def _weights_passages(analysis: Analysis) -> list[Passage]:
    """The user's own weights beside the cells that they fell on."""
    names, columns = [], []
    for term in (each for each in analysis.terms if each.factors is None):
        matrix, outcomes = term.hypothesis.matrix, term.hypothesis.outcomes
        for i, row in enumerate(matrix, start=1):
            name = term.name if len(matrix) == 1 else f"{term.name}, row {i}"
            parts = [""] if outcomes is not None else [f", {each}" for each in analysis.outcome_names]
            for part, weights in zip(parts, row.reshape(-1, len(parts)).T, strict=True):
                if weights.any():
                    names.append(name + part)
                    columns.append([f"{weight:z.4g}" for weight in weights])
    return [["Weights of the cells:"], _by_cell(analysis.design, names, columns)] if names else []


def _by_cell(design: Design, names: Sequence[str], columns: Sequence[Sequence[str]]) -> Table:
    """A row for each cell; or, if the columns are many, a column."""
    cells = range(len(design.cells))
    if len(names) > max(_SIDE_BY_SIDE, len(cells)) + 1:
        header = [design.name(design.everything), *(":".join(_levels(design, cell)) for cell in cells)]
        return Table(header, [[name, *column] for name, column in zip(names, columns, strict=True)])
    rows = [[*_levels(design, cell), *(column[cell] for column in columns)] for cell in cells]
    return Table([*design.factors, *names], rows, len(design.factors))


def _levels(design: Design, cell: int) -> list[str]:
    return [without_midnight(str(level)) for level in design.values(cell, design.everything)]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
