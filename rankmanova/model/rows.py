"""Which rows of a table are analysed, and as which subject in which cell."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Factor, Outcome, describe_row
from rankmanova.model.dataset import Dataset
from rankmanova.model.design import Design
from rankmanova.model.formula import Formula
from rankmanova.model.grouping import lay_out_cells, subjects_by_cell
from rankmanova.model.measurements import Measurements
from rankmanova.model.subjects import within_factors
from rankmanova.model.suspects import doubtful_levels
from rankmanova.names import listing

_KEEP = "missing='keep' (--missing keep)"


def build_dataset(
    formula: Formula, table: Measurements, declared: Collection[str], missing: str
) -> tuple[Dataset, Array]:
    """The dataset, and which of the table's rows it has. `declared` factors vary within subjects."""
    rows = _usable_rows(table, missing)
    within: list[str] = []
    doubts: list[str] = []
    if table.subject_columns:
        labelled = [factor.take(table.labelled) for factor in table.factors]
        within, doubts = within_factors(table.subjects(table.labelled), labelled, declared)
    dataset = _assemble(formula, table, rows, within, missing)
    if within and missing != "keep" and (partial := _partial_subjects(table, rows, within, missing)).any():
        rows = rows & ~partial
        cure = f"Subjects that lack an occasion are left out; {_KEEP} uses the values that they have."
        try:
            dataset = _assemble(formula, table, rows, within, missing)
        except InputError as error:
            raise InputError(f"{error} {cure}") from None
        doubts.append(f"{dataset.dropped_subjects:,} subject(s) are incomplete. {cure}")
    return replace(dataset, warnings=(*doubts, *dataset.warnings)), rows


def _usable_rows(table: Measurements, missing: str) -> Array:
    for name, gap in table.gaps.items():
        if gap.all():
            raise InputError(f"The column {name!r} has no values. Leave it out of the formula.")
        if missing == "raise":
            raise InputError(
                f"The column {name!r} has {gap.sum():,} missing value(s), the first in "
                f"{describe_row(table.index, int(gap.argmax()))}. Fill them in, let such rows be dropped "
                "(missing='drop'), or use the values that they have (missing='keep')."
            )
    rows = table.labelled & table.observed.any(axis=0) if missing == "keep" else table.complete
    if not rows.any():
        cure = "Use fewer columns" + ("" if missing == "keep" else f", or {_KEEP}")
        raise InputError(f"Every row lacks a value in one of {listing(table.gaps)}. {cure}.")
    return rows


def _partial_subjects(table: Measurements, rows: Array, within: Sequence[str], missing: str) -> Array:
    """The rows of subjects that lack an occasion: a wide table would have dropped their one row."""
    subjects = table.subjects(rows)
    lacking = subjects.lacking_occasions([each.take(rows) for each in table.factors if each.name in within])
    occasions = f"{'combination' if len(within) > 1 else 'level'} of {listing(within)}"
    if lacking.all():
        raise InputError(
            f"No subject has every {occasions}. If one factor follows from the others, as in a crossover "
            f"trial, leave it out. If occasions are missing at random, use {_KEEP}."
        )
    if lacking.any() and missing == "raise":
        raise InputError(
            f"{lacking.sum():,} subject(s), first {subjects.label(int(lacking.argmax()))!r}, lack a "
            f"{occasions}. Add their rows, let them be dropped (missing='drop'), or use {_KEEP}."
        )
    partial = np.zeros(len(rows), bool)
    partial[rows] = lacking[subjects.of_row]
    return partial


def _assemble(formula: Formula, table: Measurements, rows: Array, within: list[str], missing: str) -> Dataset:
    """These rows of the table, each as often as it has occasions."""
    taken = table.observed & rows
    occasion, row = np.nonzero(taken)
    used = {each.name: each.take(row) for each in table.factors}
    used |= {each.name: each.take(occasion) for each in table.occasions.factors}
    warnings = [text for each in (*table.factors, *table.occasions.factors) for text in _doubts(each, used)]
    subject, lost = None, 0
    if table.subject_columns:
        subjects = table.subjects(row)
        subject, count = subjects.of_row, int(subjects.of_row.max()) + 1
        lost = int(table.subjects(table.labelled).of_row.max()) + 1 - count
        warnings += doubtful_levels(subjects.columns[-1], "subject")
        if count == len(row):
            subject = None
            warnings.append(
                f"The option 'subject' has no effect: no value of {subjects.name!r} has two rows."
            )
    elif table.occasions.factors:
        subject, lost = (np.cumsum(rows) - 1)[row], int(np.sum(~rows))
    within = [*within, *(each.name for each in table.occasions.factors)] if subject is not None else []
    design, cell = lay_out_cells(formula, [used[name] for name in formula.factors], within, subject)
    outcomes = tuple(each if taken.all() else each.take(taken.ravel()) for each in table.outcomes)
    for outcome in outcomes:
        _require_values(outcome, design, cell, subject)
    dropped = pd.DataFrame({name: gap[~rows] for name, gap in table.gaps.items()}, table.index[~rows])
    return Dataset(design, outcomes, cell, subject, missing == "keep", dropped, lost, tuple(warnings))


def _require_values(outcome: Outcome, design: Design, cell: Array, subject: Array | None) -> None:
    if not outcome.missing.any():
        return
    seen = ~outcome.missing
    counts = subjects_by_cell(cell[seen], None if subject is None else subject[seen], len(design.cells))
    if counts.min() < 2:
        raise InputError(
            f"The cell {design.describe(int(counts.argmin()), design.everything)} has values of "
            f"{outcome.name!r} from {counts.min()} subject(s), and a variance needs 2. "
            "Merge levels, or leave out that outcome."
        )


def _doubts(factor: Factor, used: dict[str, Factor]) -> list[str]:
    """What a reader might not expect of this factor's levels."""
    name, kept, doubts = factor.name, set(used[factor.name].levels), []
    if lost := [level for level in factor.levels if level not in kept]:
        doubts.append(f"No complete row is left for {listing(lost)} of {name!r}, so the analysis is without.")
    return [*doubts, *doubtful_levels(used[name], "group")]
