"""Columns that probably do not play the part given to them. The rules aim to be sure, not complete."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.files.numbers import MISSING
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Factor, Outcome, combine
from rankmanova.names import key, listing

_SUBJECT_NAME = re.compile(
    r"id|u?subjid|(subject|subj|sub|patient|pat|participant|person|proband|respondent|individual|volunteer"
    r"|animal|mouse|rat|child|student|user)[ _.-]?(id|no|nr|num|number|code)?\.?"
)
_ID_NAME = re.compile(r"(?i:.*[ _.-]id|id[ _.-].*)|.*[a-z]I[dD]")
_ROW_NUMBER_NAME = re.compile(r"|unnamed: \d+|index|level_\d|row[ _.]?(names?|number)?|__index_level_\d__")
_FEW = 12


def may_identify(name: object) -> bool:
    """Whether a column of this name might tell subjects apart."""
    return bool(_SUBJECT_NAME.fullmatch(key(name)) or _ID_NAME.fullmatch(str(name)))


def doubtful_levels(factor: Factor, part: str) -> Iterator[str]:
    """Labels that sound missing, or differ only in letter case. `part` is 'group' or 'subject'."""
    spellings: dict[str, list[Any]] = {}
    for level in factor.levels:
        spellings.setdefault(key(level), []).append(level)
    for spelling, levels in spellings.items():
        if spelling in MISSING and "+" not in spellings:
            yield (
                f"{listing(levels)} in {factor.name!r} is analysed as a {part}. If it means missing, say so: "
                f'--na "{levels[0]}", or NaN in a DataFrame.'
            )
        elif len(levels) > 1:
            yield f"{listing(levels)} in {factor.name!r} look alike, but are analysed as separate {part}s."


def doubtful_outcomes(
    columns: Mapping[str, pd.Series], rows: Array, factors: Sequence[Factor]
) -> Iterator[str]:
    """Among columns that became outcomes without being named: row numbers, and labels of the groups."""
    if len(columns) < 2:
        return
    cell_of_row = combine(factors, int(rows.sum()))
    a_row = np.zeros(cell_of_row.max() + 1, np.int64)
    a_row[cell_of_row] = np.arange(len(cell_of_row))
    for name, column in columns.items():
        values = column.to_numpy()[rows]
        counts_rows = values.dtype.kind in "iu" and len(values) > _FEW and (np.diff(values) == 1).all()
        if counts_rows or may_identify(name) or _ROW_NUMBER_NAME.fullmatch(key(name)):
            reason = "seems to number the rows or subjects"
        elif _constant_by_cell(values, a_row, cell_of_row):
            reason = "is constant within each group, like a label of the groups"
        else:
            continue
        yield f"The column {name!r} is analysed as an outcome, but {reason}. If it is none, leave it out."


def _constant_by_cell(values: Array, a_row: Array, cell_of_row: Array) -> bool:
    codes = pd.factorize(values)[0] if values.dtype == object else values
    return bool((codes == codes[a_row][cell_of_row]).all() and (codes != codes[0]).any())


def codes_as_group(outcomes: Sequence[Outcome], group_of_row: Array) -> Iterator[str]:
    """rank_manova(values, codes) compares the values with the codes."""
    sizes, outcome = np.bincount(group_of_row), outcomes[0]
    if len(outcomes) > 1 or len(sizes) != 2 or outcome.labels or outcome.values.dtype.kind in "Mm":
        return
    if sizes[0] != sizes[1]:
        return
    numbers = np.clip(outcome.values, -1e300, 1e300) if outcome.values.dtype == object else outcome.values
    groups = [numbers[(group_of_row == i) & ~outcome.missing].astype(float) for i in range(2)]
    for i in (1, 0):
        if _like_codes(groups[i], groups[1 - i]):
            yield (
                f"Group {i + 1} holds only {listing(map(int, np.unique(groups[i])))}, like the codes of "
                "groups, but is analysed as a sample of values. Each argument is one group; for a column "
                "of codes, write rank_manova('y ~ group', {'y': values, 'group': codes})."
            )
            return


def _like_codes(codes: Array, values: Array) -> bool:
    """A few whole numbers beside fractions; or beside more whole numbers, if they come evenly or in runs."""
    if not _whole(codes):
        return False
    kinds, counts = np.unique(codes, return_counts=True)
    if not 2 <= len(kinds) <= _FEW or counts.min() < 3 or len(np.unique(values)) <= len(kinds):
        return False
    runs = np.unique(codes[np.diff(codes, prepend=np.inf) != 0], return_counts=True)[1]
    arranged = bool(counts.min() == counts.max() or (counts >= 3 * runs).all())
    return not _whole(values) or (arranged and len(np.unique(values)) > len(kinds) + 1)


def _whole(numbers: Array) -> bool:
    return bool(np.isfinite(numbers).all() and (numbers == numbers.round()).all())


def repeated_subjects(
    unused: Mapping[object, pd.Series], rows: Array, factors: Sequence[Factor], outcome: Outcome
) -> Iterator[str]:
    """A column that the analysis leaves aside, though it shows that rows belong together."""
    cell = None
    for name, column in unused.items():
        labels = _repeating_labels(column, rows)
        if labels is None:
            continue
        cell = combine(factors, len(labels.codes)) if cell is None else cell
        if _named_subjects(name, labels) or _laid_out_as_subjects(name, labels, cell, factors, outcome):
            yield (
                f"The column {str(name)!r} seems to identify subjects: it has {len(labels.levels):,} values "
                f"in {len(cell):,} rows. The rows are analysed as independent. If rows with one value belong "
                f"to one subject or block, the p-values are wrong: give subject={str(name)!r} (--subject)."
            )
            return


def _repeating_labels(column: pd.Series, rows: Array) -> Factor | None:
    """Of a column of whole numbers or text, if enough of them occur more than once."""
    if column.dtype.kind not in "iufOU":
        return None
    if column.dtype.kind == "f" and not _whole(column.iloc[:100].dropna().to_numpy(float)):
        return None
    try:
        codes, distinct = pd.factorize(column.array[rows])
    except (TypeError, NotImplementedError):
        return None
    if len(distinct) < 4 or len(distinct) > 0.95 * len(codes) or codes.min() < 0:
        return None
    return Factor(str(column.name), codes, tuple(distinct))


def _named_subjects(name: object, labels: Factor) -> bool:
    """Not the school subjects, nor the identifiers of a few sites."""
    count, few_rows_each = len(labels.levels), len(labels.codes) <= _FEW * len(labels.levels)
    if _SUBJECT_NAME.fullmatch(key(name)):
        return count > _FEW or all(re.search(r"\d", str(label)) for label in labels.levels)
    return may_identify(name) and count > _FEW and few_rows_each


def _laid_out_as_subjects(
    name: object, labels: Factor, cell: Array, factors: Sequence[Factor], outcome: Outcome
) -> bool:
    """Nearly every label is in several cells, and none twice in one. Chance does not do that."""
    codes, count = labels.codes, len(labels.levels)

    def pairs(other: Array) -> int:
        return len(np.unique(other * count + codes))

    if count < 6 or len(codes) > count * (cell.max() + 1) or np.mean(np.bincount(codes) > 1) < 0.8:
        return False
    if pairs(cell) < len(codes):
        return False
    # A count of the replicates in each cell looks the same, but is in no one group and predicts nothing.
    in_one_group = any(pairs(factor.codes) == count for factor in factors)
    return may_identify(name) or in_one_group or _rows_agree(codes, cell, outcome)


def _rows_agree(codes: Array, cell: Array, outcome: Outcome) -> bool:
    """Whether the ranks of rows with one label are correlated, by four standard errors."""
    by_cell = pd.Series(np.unique(outcome.values, return_inverse=True)[1]).mask(outcome.missing).groupby(cell)
    ranks = by_cell.rank(pct=True)
    centred = (ranks - ranks.groupby(cell).transform("mean")).fillna(0).to_numpy()
    sizes = np.bincount(codes)
    products = (np.sum(np.bincount(codes, centred) ** 2) - centred @ centred) / 2
    return bool(products > 4 * np.mean(centred**2) * np.sqrt(sizes @ (sizes - 1) / 2))
