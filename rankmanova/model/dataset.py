"""The rows that an analysis uses, in their cells, and an account of the rows that it does not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.numbers import MISSING
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Factor, Outcome, as_factor, as_outcome, describe_row
from rankmanova.model.design import Design
from rankmanova.model.formula import Formula
from rankmanova.model.grouping import lay_out_cells
from rankmanova.names import key, listing, locate


@dataclass(frozen=True, eq=False)
class Dataset:
    design: Design
    outcomes: tuple[Outcome, ...]
    cell_of_row: Array
    dropped: pd.DataFrame  # the rows left out, by the columns in which they lack a value
    warnings: tuple[str, ...]


def build_dataset(
    formula: Formula,
    frame: pd.DataFrame,
    *,
    missing: str,
    order: Mapping[str, Sequence[Any]] | None,
    decimals: int | None,
) -> Dataset:
    if missing not in ("drop", "raise"):
        raise InputError(f"The option 'missing' must be 'drop' or 'raise', not {missing!r}.")
    if decimals is not None and not (isinstance(decimals, Integral) and abs(decimals) <= 300):
        raise InputError(f"The number of decimals must be a whole number such as 6, not {decimals!r}.")
    if not isinstance(order, Mapping | None):
        raise InputError("The option 'order' must map columns to their values: {'pain': ['low', 'high']}.")
    outcome_names = formula.outcomes or _other_columns(frame, formula.factors)
    names = outcome_names + formula.factors
    column = _columns(frame, names)
    ordered = locate(order or {}, names, "column in the formula called")
    orders = {names[place]: values for place, values in zip(ordered, (order or {}).values(), strict=True)}
    outcomes = [as_outcome(name, column[name], orders.get(name), decimals) for name in outcome_names]
    factors = [as_factor(name, column[name], orders.get(name)) for name in formula.factors]

    incomplete, dropped = _incomplete_rows([*outcomes, *factors], frame.index, refuse=missing == "raise")
    kept = ~incomplete if len(dropped) else slice(None)
    used = [factor.take(kept) for factor in factors]
    design, cell_of_row = lay_out_cells(formula, used)
    warnings = [text for before, after in zip(factors, used, strict=True) for text in _doubts(before, after)]
    return Dataset(design, tuple(each.take(kept) for each in outcomes), cell_of_row, dropped, tuple(warnings))


def _other_columns(frame: pd.DataFrame, factors: Sequence[str]) -> tuple[str, ...]:
    taken = locate(factors, list(frame.columns), "column")
    return tuple(str(name) for place, name in enumerate(frame.columns) if place not in taken)


def _columns(frame: pd.DataFrame, names: Sequence[str]) -> dict[str, pd.Series]:
    places = locate(names, list(frame.columns), "column")
    if len(set(places)) < len(places):
        twice = next(frame.columns[place] for place in places if places.count(place) > 1)
        raise InputError(f"The formula spells the column {twice!r} in two ways. Name it once.")
    if not len(frame):
        raise InputError("The table has no rows of data. Check that it was saved or filtered as meant.")
    return {name: frame.iloc[:, place] for name, place in zip(names, places, strict=True)}


def _incomplete_rows(
    columns: Sequence[Outcome | Factor], index: pd.Index, refuse: bool
) -> tuple[Array, pd.DataFrame]:
    gaps = {column.name: column.missing for column in columns if column.missing.any()}
    incomplete = np.zeros(len(index), bool)
    for name, gap in gaps.items():
        if gap.all():
            raise InputError(f"The column {name!r} has no values. Leave it out of the formula.")
        if refuse:
            raise InputError(
                f"The column {name!r} has {gap.sum():,} missing value(s), the first in "
                f"{describe_row(index, int(gap.argmax()))}. Fill them in, or let such rows be dropped "
                "(missing='drop')."
            )
        incomplete |= gap
    if incomplete.all():
        raise InputError(f"Every row lacks a value in one of {listing(gaps)}. Use fewer columns, or impute.")
    return incomplete, pd.DataFrame({name: gap[incomplete] for name, gap in gaps.items()}, index[incomplete])


def _doubts(before: Factor, after: Factor) -> list[str]:
    """What a reader might not expect of this factor's groups."""
    name, kept, doubts = after.name, set(after.levels), []
    if lost := [level for level in before.levels if level not in kept]:
        doubts.append(f"No complete row is left for {listing(lost)} of {name!r}, so the analysis is without.")
    spellings: dict[str, list[Any]] = {}
    for level in after.levels:
        spellings.setdefault(key(level), []).append(level)
    for spelling, levels in spellings.items():
        if spelling in MISSING and "+" not in spellings:
            doubts.append(
                f"{listing(levels)} in {name!r} is analysed as a group. If it means missing, say so: "
                f"--na '{levels[0]}', or NaN in a DataFrame."
            )
        elif len(levels) > 1:
            doubts.append(f"{listing(levels)} in {name!r} look alike, but are analysed as separate groups.")
    return doubts
