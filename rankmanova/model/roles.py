"""From the arguments of a call to its dataset: which column plays which part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError, is_whole
from rankmanova.files.wanted import Wanted
from rankmanova.model import suspects
from rankmanova.model.columns import Outcome
from rankmanova.model.containers import as_frame, column_at, find_columns, headers_of
from rankmanova.model.dataset import Dataset
from rankmanova.model.formula import Formula, parse_formula
from rankmanova.model.measurements import read_measurements
from rankmanova.model.rows import build_dataset
from rankmanova.model.stacking import stack_groups
from rankmanova.model.wide import Occasions, is_pattern, read_occasions, within_names
from rankmanova.names import listing, locate, matches

MISSING_RULES = ("drop", "keep", "raise")
_COLUMNS_EXAMINED = 50


def read_request(
    formula: Any,
    data: Any = None,
    *more_groups: Any,
    subject: Any = None,
    repeated: Any = None,
    missing: str = "drop",
    order: Mapping[str, Any] | None = None,
    decimals: int | None = None,
) -> Dataset:
    """The arguments are those of `rank_manova`."""
    _require_options(missing, order, decimals)
    parsed, frame = _formula_and_table(formula, data, more_groups, repeated)
    headers = headers_of(frame)
    subjects = _subject_names(subject, parsed, headers)
    declared, pattern = _read_repeated(repeated, parsed, headers, bool(subjects))
    in_names = within_names(pattern) if pattern else ()
    factors = [name for name in parsed.factors if name not in in_names]
    labels = list(dict.fromkeys(factors + subjects))
    outcomes = parsed.outcomes or _other_columns(frame, labels)
    columns = find_columns(frame, [*outcomes, *labels])
    if not len(frame):
        raise InputError("The table has no rows of data. Check that it was saved or filtered as meant.")
    occasions = (
        read_occasions(pattern, outcomes, labels) if pattern else Occasions({n: (n,) for n in outcomes})
    )
    measurements = read_measurements(columns, occasions, factors, subjects, order or {}, decimals)
    dataset, rows = build_dataset(occasions.extend(parsed), measurements, declared, missing)

    doubts = _idle_rounding(dataset.outcomes, decimals)
    analysed = [each.take(rows) for each in measurements.factors]
    if not parsed.outcomes:
        doubts += suspects.doubtful_outcomes({name: columns[name] for name in outcomes}, rows, analysed)
    if not isinstance(formula, str) and not pattern:
        doubts += suspects.codes_as_group(measurements.outcomes, measurements.factors[0].codes)
    if not subjects:
        first = measurements.outcomes[0].take(np.flatnonzero(rows))
        doubts += suspects.repeated_subjects(_unused(frame, columns), rows, analysed, first)
    return replace(dataset, warnings=(*doubts, *dataset.warnings))


def columns_needed(formula: str, subject: Any = None, repeated: Any = None) -> Wanted:
    """What to read of a file. Columns that may identify subjects come too, so that repeats are noticed."""
    parsed = parse_formula(formula, needs_factor=repeated is None)
    subjects = _subject_names(subject, parsed, ())
    within: Sequence[str] = ()  # a long table has these columns, and a wide one does not
    if repeated is not None:
        within = within_names(repeated) if is_pattern(repeated) else _names(repeated, "repeated", ())
    between = [
        name for name, found in zip(parsed.factors, matches(parsed.factors, within), strict=True) if not found
    ]
    labels = tuple(dict.fromkeys(between + subjects))
    columns = parsed.outcomes + labels if parsed.outcomes else ()
    return Wanted(columns, labels, within, None if subjects else suspects.may_identify)


def _require_options(missing: object, order: object, decimals: object) -> None:
    if not isinstance(missing, str) or missing not in MISSING_RULES:
        raise InputError(f"The option 'missing' must be one of {listing(MISSING_RULES)}, not {missing!r}.")
    if decimals is not None and not (is_whole(decimals) and abs(int(decimals)) <= 300):
        raise InputError(f"The number of decimals must be a whole number such as 6, not {decimals!r}.")
    if not isinstance(order, Mapping | None):
        raise InputError("The option 'order' must map columns to their values: {'pain': ['low', 'high']}.")


def _formula_and_table(
    formula: Any, data: Any, more_groups: Sequence[Any], repeated: Any
) -> tuple[Formula, pd.DataFrame]:
    if isinstance(formula, str):
        if more_groups:
            raise InputError("Options go by keyword: rank_manova(formula, data, method='wild').")
        return parse_formula(formula, needs_factor=repeated is None), as_frame(data)
    if isinstance(data, str):
        raise InputError("The formula comes first: rank_manova('y1 + y2 ~ A', table).")
    return stack_groups(formula if data is None else [formula, data, *more_groups])


def _names(given: Any, option: str, headers: Sequence[object]) -> list[str]:
    """From 'id', 'arm:id' or a list."""
    if isinstance(given, str):
        given = [given] if given in headers else [part.strip().strip("`") for part in given.split(":")]
    elif is_whole(given):
        given = [given]
    is_list = isinstance(given, list | tuple) and 0 < len(given) <= 16
    if not (is_list and all((isinstance(name, str) and name) or is_whole(name) for name in given)):
        raise InputError(f"The option {option!r} takes a name, or a list of names; not values.")
    return list(dict.fromkeys(map(str, given)))


def _subject_names(subject: Any, formula: Formula, headers: Sequence[object]) -> list[str]:
    """As the formula spells them, if it has them."""
    if subject is None:
        return []
    names = _names(subject, "subject", headers)
    if any(matches(names, formula.outcomes)) or all(found := matches(names, formula.factors)):
        raise InputError(
            f"{':'.join(names)!r} names the subjects, so it cannot be in the formula too. Leave it out there."
        )
    return [formula.factors[at[0]] if at else name for name, at in zip(names, found, strict=True)]


def _read_repeated(
    repeated: Any, formula: Formula, headers: Sequence[object], has_subject: bool
) -> tuple[list[str], str | None]:
    """The columns of a long table that are declared to vary within subjects, or a wide table's pattern."""
    if repeated is None:
        return [], None
    pattern = is_pattern(repeated)
    names = list(within_names(repeated)) if pattern else _names(repeated, "repeated", headers)
    in_table = [name for name, found in zip(names, matches(names, headers), strict=True) if found]
    if has_subject and in_table and not pattern:
        return [
            formula.factors[f] for f in locate(names, formula.factors, "factor of the formula called")
        ], None
    if any(matches(in_table, formula.factors)):
        raise InputError(
            f"The table has the column {in_table[0]!r}, so it is long, and 'repeated' alone is for wide "
            "tables. Name the column that identifies the subjects: subject='id' (--subject)."
        )
    if len(names) > 1 and not pattern:
        example = "_".join(f"{{{name}}}" for name in names)
        raise InputError(f"Say how the columns' names hold these factors, like repeated={example!r}.")
    return [], repeated if pattern else f"{{{names[0]}}}"


def _other_columns(frame: pd.DataFrame, labels: Sequence[str]) -> tuple[str, ...]:
    taken = {place for places in matches(labels, list(frame.columns)) for place in places}
    others = tuple(str(name) for place, name in enumerate(frame.columns) if place not in taken)
    if not others:
        raise InputError("No column is left as an outcome. Give the table one, beside the factors.")
    return others


def _unused(frame: pd.DataFrame, used: Iterable[str]) -> dict[object, pd.Series]:
    """Columns and levels of the index that might identify subjects, the likeliest first."""
    headers = headers_of(frame)
    taken = {place for places in matches(used, headers) for place in places}
    places = sorted(
        set(range(len(headers))) - taken, key=lambda i: (not suspects.may_identify(headers[i]), i)
    )
    return {headers[place]: column_at(frame, place) for place in places[:_COLUMNS_EXAMINED]}


def _idle_rounding(outcomes: Sequence[Outcome], decimals: int | None) -> list[str]:
    if decimals is None or any(not each.labels and each.values.dtype.kind not in "Mm" for each in outcomes):
        return []
    return ["The option 'decimals' (--round) has no effect: no outcome is ranked as a number."]
