"""Columns that a file stores with their types. Labelled codes become categoricals, ordered by code."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.missing_codes import MissingCodes, resolve_codes
from rankmanova.files.numbers import number_in
from rankmanova.files.wanted import Wanted
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, listing, tidy

_NO_ANSWER = re.compile(
    r"refus(ed|al)|(don.?t|do not) know|dk|no (answer|response)|not (applicable|asked|answered)|missing|n/?a"
)


class Variable(NamedTuple):
    name: str
    values: pd.Series | None  # None if it holds lists or the like
    labels: Mapping[Any, str] = {}
    partly: bool = False  # whether labels apply even if some codes lack one


def variables_frame(
    variables: Sequence[Variable], wanted: Wanted, na: Sequence[str], skip: Collection[int]
) -> tuple[pd.DataFrame, list[str]]:
    """The table, with its rows numbered from 1, and remarks on how it was read."""
    names = [variable.name for variable in variables]
    factors, remarks, chosen = wanted.labels(names), [], []
    for place in wanted.places(names):
        if (values := variables[place].values) is not None:
            values = values.set_axis(pd.RangeIndex(1, len(values) + 1))
            chosen.append((variables[place], values.drop(skip, errors="ignore") if skip else values, place))
        elif wanted.columns:
            raise InputError(f"The column {names[place]!r} holds lists or the like. Give each row one value.")
        else:
            remarks.append(f"The column {names[place]!r} holds lists or the like, and was left out.")
    if not chosen:
        raise InputError("It holds no table. Check that it was saved as meant.")
    texts = {
        text for variable, values, _ in chosen if na for text in _texts(values, variable.labels).values()
    }
    absent = resolve_codes(na, texts, [_numbers(values) for _, values, _ in chosen if na])
    columns = []
    for variable, values, place in chosen:
        values = _without(values, variable.labels, absent) if na else values
        remarks += _unanswered(variable, values) if place not in factors else []
        columns.append(_labelled(variable, values).rename(variable.name))
    return pd.concat(columns, axis=1), remarks + absent.remarks


def _texts(values: pd.Series, labels: Mapping[Any, str]) -> dict[Any, str]:
    """How the values that occur are spelt, where that is not as plain numbers."""
    if values.dtype.kind in "iuf" and not labels:
        return {}
    used = values.dropna().unique()
    if values.dtype.kind in "iuf":
        return {code: tidy(labels[code]) for code in used if code in labels}
    return {value: tidy(str(value)) for value in used}


def _numbers(values: pd.Series) -> Array:
    """Its numbers; for other kinds of value, just whether there are gaps."""
    if values.dtype.kind not in "iuf":
        return np.where(values.isna(), np.nan, -np.inf)
    return values.to_numpy(float, na_value=np.nan) if values.hasnans else np.asarray(values)


def _without(values: pd.Series, labels: Mapping[Any, str], absent: MissingCodes) -> pd.Series:
    """A missing code is known by its number or by its label."""
    spelt = _texts(values, labels).items()
    named = [value for value, text in spelt if text in absent.texts or number_in(text) in absent.numbers]
    named += [value for value, _ in spelt if isinstance(value, str) and labels.get(value) in absent.texts]
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.remove_categories(named)
    found = values.isin(named).to_numpy(bool)
    if values.dtype.kind in "iuf":
        found = found | absent.among(_numbers(values))
        values = (
            values.convert_dtypes()
            if values.dtype.itemsize == 8 and values.dtype.kind != "f" and found.any()
            else values
        )
    return values.mask(found)


def _unanswered(variable: Variable, values: pd.Series) -> list[str]:
    labels = _texts(values, variable.labels).values() if variable.labels else ()
    if not (suspects := [label for label in labels if _NO_ANSWER.fullmatch(key(label))]):
        return []
    return [
        f"{listing(suspects)} in {variable.name!r} is ranked by its code, like any answer. "
        f'If it means missing, say so: --na "{suspects[0]}".'
    ]


def _labelled(variable: Variable, codes: pd.Series) -> pd.Series:
    """Codes that share a label stay apart, as 'other (8)' and 'other (9)'."""
    if not variable.labels or codes.dtype.kind not in "iuf":
        return codes
    used = sorted(codes.dropna().unique().tolist())
    unlabelled = sum(code not in variable.labels for code in used)
    if unlabelled == len(used) or (unlabelled and not variable.partly):
        return codes
    names = [variable.labels.get(code, code) for code in used]
    uses = Counter(names)
    names = [
        name if uses[name] == 1 else f"{name} ({code:g})" for name, code in zip(names, used, strict=True)
    ]
    places = pd.Index(used).get_indexer(codes)
    return pd.Series(pd.Categorical.from_codes(places, names, ordered=True), codes.index)
