"""The global tests and the effects, as a DataFrame, a dict and printed passages."""

from typing import Any

import pandas as pd

from rankmanova.choices import DEFAULT_STATISTIC, STATISTICS
from rankmanova.model.analysis import Analysis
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

_OUTCOMES_SIDE_BY_SIDE = 10
_COLUMNS_NAMED = 8


def effects_frame(analysis: Analysis) -> pd.DataFrame:
    design, sample = analysis.design, analysis.sample
    cells = pd.MultiIndex(design.levels, design.cells.T, names=design.factors)
    index = cells if cells.nlevels > 1 else cells.get_level_values(0)
    frame = pd.DataFrame(sample.effects, index, analysis.outcome_names, copy=True)
    size = "n"
    while size in frame:
        size += "_"
    frame.insert(0, size, sample.sizes)
    return frame


def as_dict(analysis: Analysis, formula: str | None, tests: pd.DataFrame) -> dict[str, Any]:
    design, sample, dropped = analysis.design, analysis.sample, analysis.dataset.dropped
    cells = [
        dict(zip(design.factors, map(plain_value, design.values(cell, design.everything)), strict=True))
        for cell in range(sample.n_cells)
    ]
    names, statistic = analysis.outcome_names, analysis.procedure.statistic
    return {
        "formula": formula,
        "n": sample.n_subjects,
        "dropped": {"rows": len(dropped), "missing": {name: int(dropped[name].sum()) for name in dropped}},
        **method_fields(analysis.procedure, analysis.seed),
        **({} if statistic == DEFAULT_STATISTIC else {"statistic": statistic}),
        "tests": records_of(tests),
        "effects": [
            {"cell": cell, "n": size, "outcome": name, "effect": effect}
            for cell, size, row in zip(cells, sample.sizes.tolist(), sample.effects.tolist(), strict=True)
            for name, effect in zip(names, row, strict=True)
        ],
    }


def as_passages(analysis: Analysis, formula: str | None, tests: pd.DataFrame) -> list[Passage]:
    design, sample = analysis.design, analysis.sample
    nesting = [
        f"{design.factors[f]} is nested in {design.name(parents)}"
        for f, parents in enumerate(design.parents)
        if parents
    ]
    heading = [
        f"Nonparametric MANOVA: {formula}" if formula else "Nonparametric MANOVA",
        method_line(analysis.procedure, analysis.seed),
        "; ".join([f"{sample.n_subjects:,} subjects in {sample.n_cells} cells", *nesting]),
        *_dropped_lines(analysis.dataset.dropped),
    ]
    note = ["Effects (above 0.5, a cell tends to larger values than all cells together):"]
    tests = tests.rename(columns={"statistic": STATISTICS[analysis.procedure.statistic]})
    return [heading, table_of(tests), note, _effects_table(analysis)]


def _dropped_lines(dropped: pd.DataFrame) -> list[str]:
    if not len(dropped):
        return []
    counts = [f"{name}: {count:,}" for name, count in dropped.sum().items()]
    reasons = ", ".join(counts[:_COLUMNS_NAMED]) + (", ..." if len(counts) > _COLUMNS_NAMED else "")
    return [f"{len(dropped):,} row{'s' * (len(dropped) > 1)} dropped for missing values ({reasons})"]


def _effects_table(analysis: Analysis) -> Table:
    design, sample, names = analysis.design, analysis.sample, analysis.outcome_names
    cells = range(sample.n_cells)
    numbers = [[str(sample.sizes[cell]), *map(format_number, sample.effects[cell])] for cell in cells]
    if len(names) > max(_OUTCOMES_SIDE_BY_SIDE, len(cells)):
        header = [design.name(design.everything), *(design.label(cell, design.everything) for cell in cells)]
        return Table(header, list(zip(["n", *names], *numbers, strict=True)))
    rows = [[*map(str, design.values(cell, design.everything)), *numbers[cell]] for cell in cells]
    return Table([*design.factors, "n", *names], rows, len(design.factors))
