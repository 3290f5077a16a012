"""One array or table per group, as a formula and one table."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.model.containers import USAGE, as_column, as_frame, names_its_columns, plain
from rankmanova.model.formula import Formula
from rankmanova.names import listing


def stack_groups(groups: Any) -> tuple[Formula, pd.DataFrame]:
    """A one-way layout. Columns that have names are matched by name, others by position."""
    named = _by_name(groups)
    tables = [_group_table(name, group) for name, group in named.items()]
    outcomes = list(tables[0].columns)
    for name, table in zip(named, tables, strict=True):
        if sorted(table.columns) != sorted(outcomes):
            raise InputError(
                f"Group {name} has the outcomes {listing(table.columns)}, but the first has "
                f"{listing(outcomes)}. Give every group the same columns, with one row per subject."
            )
    factor = "group"
    while factor in outcomes:
        factor += "_"
    types = [table.dtypes.to_dict() for table in tables]
    mixed = [name for name in outcomes if not _one_type([each[name] for each in types])]
    frame = pd.concat([table.drop(columns=mixed) for table in tables], ignore_index=True)
    others = {name: stack_columns([table[name] for table in tables]).array for name in mixed}
    levels = pd.Index(list(named), dtype=object, tupleize_cols=False)
    if levels.hasnans:
        raise InputError("A group's name is missing (None or NaN). Name it, or leave it out.")
    codes = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    others[factor] = pd.Categorical.from_codes(codes, levels)
    frame = pd.concat([frame, pd.DataFrame(others)], axis=1)[[*outcomes, factor]]
    return Formula((), (factor,), ((factor,),), frozenset([factor])), frame


def stack_columns(columns: Sequence[pd.Series]) -> pd.Series:
    """One below the other, on one scale, and with no value changed."""
    columns = [plain(column) for column in columns]
    if len(columns) == 1:
        return columns[0]
    dtypes = [column.dtype for column in columns]
    if _one_type(dtypes):
        return pd.concat(columns)
    stacked = pd.concat([column.astype(object) for column in columns])  # floats would round large integers
    if all(isinstance(dtype, pd.CategoricalDtype) and dtype.ordered for dtype in dtypes):
        scales = sorted((list(dtype.categories) for dtype in dtypes), key=len)
        if not all([grade for grade in scales[-1] if grade in scale] == scale for scale in scales):
            raise InputError(
                f"Ordered categories that are ranked together differ: {listing(scales[0])} against "
                f"{listing(scales[-1])}. Give these columns the same categories."
            )
        return stacked.astype(pd.CategoricalDtype(scales[-1], ordered=True))
    return stacked


def _one_type(dtypes: Sequence[Any]) -> bool:
    return not any(isinstance(dtype, pd.CategoricalDtype) for dtype in dtypes) and len(set(dtypes)) == 1


def _by_name(groups: Any) -> dict[Any, Any]:
    """From a dict, a Series of lists, what `groupby` yields, or any other collection."""
    if isinstance(groups, Mapping | pd.Series):
        pairs = list(groups.items())
    elif _holds_groups(groups):
        parts = list(groups)
        pairs = parts if all(map(_is_named_part, parts)) else list(enumerate(parts, start=1))
    else:
        pairs = []
    if len(pairs) < 2:
        raise InputError(f"There is neither a formula nor more than one group. {USAGE}")
    named = {name[0] if isinstance(name, tuple) and len(name) == 1 else name: part for name, part in pairs}
    if len(named) < len(pairs):
        raise InputError(f"Two groups have the same name. {USAGE}")
    return named


def _holds_groups(groups: Any) -> bool:
    if isinstance(groups, np.ndarray):  # a matrix might be subjects by outcomes
        return groups.ndim == 3 or (groups.ndim == 1 and groups.dtype == object)
    is_table = hasattr(type(groups), "columns") or hasattr(type(groups), "schema")
    return isinstance(groups, Iterable) and not is_table and not isinstance(groups, set | frozenset)


def _is_named_part(part: Any) -> bool:
    if not (isinstance(part, tuple) and len(part) == 2 and isinstance(part[0], Hashable)):
        return False
    return isinstance(part[1], pd.Series) or hasattr(part[1], "columns")


def _group_table(name: object, group: Any) -> pd.DataFrame:
    if names_its_columns(group):
        table = as_frame(group).rename(columns=str)
    else:
        try:
            group = as_column(group)
            np.shape(group)  # raises if the rows differ in length
            table = pd.DataFrame(group, dtype=object if isinstance(group, list | tuple) else None)
        except (TypeError, ValueError):
            raise InputError(f"Group {name} is not an array of subjects by outcomes. {USAGE}") from None
        table.columns = [f"y{j + 1}" for j in range(table.shape[1])]
    if table.empty or table.columns.has_duplicates:
        raise InputError(f"Group {name} is empty or repeats a column. Give it rows, and each outcome once.")
    return table
