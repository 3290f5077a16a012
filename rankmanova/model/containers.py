"""Whatever holds the user's data, as one DataFrame."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.model.formula import Formula
from rankmanova.names import listing

_USAGE = "Call rank_manova('y1 + y2 ~ A', table), or give one array per group: rank_manova([x1, x2])."


def as_frame(data: Any) -> pd.DataFrame:
    """A DataFrame, a dict of columns, a record array, or a table with `to_pandas`."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, str | os.PathLike):
        raise InputError(f"The data must be a table, not a file's name. Pass read_table({str(data)!r}).")
    if data is None:
        raise InputError(f"A formula needs data. {_USAGE}")
    try:
        return data.to_pandas() if hasattr(data, "to_pandas") else pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"The data are not a table ({error}). Pass a DataFrame.") from None


def stack_groups(groups: Any) -> tuple[Formula, pd.DataFrame]:
    """A one-way layout from a list or dict of (n_i, d) or (n_i,) arrays or DataFrames."""
    is_stack = isinstance(groups, np.ndarray) and groups.ndim == 3  # a matrix might be subjects by outcomes
    if not (is_stack or isinstance(groups, Mapping | Sequence)) or len(groups) < 2:
        raise InputError(f"There is neither a formula nor more than one group. {_USAGE}")
    named = groups if isinstance(groups, Mapping) else dict(enumerate(groups, start=1))
    tables = [_group_table(name, group) for name, group in named.items()]
    outcomes = tuple(tables[0].columns)
    for name, table in zip(named, tables, strict=True):
        if sorted(table.columns) != sorted(outcomes):
            raise InputError(
                f"Group {name} has the outcomes {listing(table.columns)}, but the first has "
                f"{listing(outcomes)}. Give every group the same columns, with one row per subject."
            )
    # A common dtype could round large integers.
    mixed = [name for name in outcomes if len({table[name].dtype for table in tables}) > 1]
    frame = pd.concat([table.astype(dict.fromkeys(mixed, object)) if mixed else table for table in tables])
    factor = "group"
    while factor in outcomes:
        factor += "_"
    codes = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    groups_column = pd.DataFrame({factor: pd.Categorical.from_codes(codes, list(named))})
    frame = pd.concat([frame.reset_index(drop=True), groups_column], axis=1)
    return Formula(outcomes, (factor,), ((factor,),), frozenset([factor])), frame


def _group_table(name: object, group: Any) -> pd.DataFrame:
    if isinstance(group, pd.DataFrame):
        table = group.rename(columns=str)
    else:
        try:
            table = pd.DataFrame(group, dtype=object if isinstance(group, list | tuple) else None)
            np.shape(group)  # raises if the rows differ in length
        except (TypeError, ValueError):
            raise InputError(f"Group {name} is not an array of subjects by outcomes. {_USAGE}") from None
        table.columns = [f"y{j + 1}" for j in range(table.shape[1])]
    if table.empty or table.columns.has_duplicates:
        raise InputError(f"Group {name} is empty or repeats a column. Give it rows, and each outcome once.")
    return table
