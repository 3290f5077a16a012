"""Wide tables, whose columns are occasions: which outcome and which levels each column stands for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from rankmanova.errors import InputError
from rankmanova.model.columns import Factor
from rankmanova.model.formula import Formula
from rankmanova.names import key, listing

_FIELD = re.compile(r"\{\s*([^{}]*?)\s*\}")
_OUTCOME = "outcome"
_UNNAMED_OUTCOME = "value"
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DIGITS_BEGIN_OR_END = r"(?:(?<=\D)(?=\d)|(?<=\d)(?=\D))"
_MAX_FIELDS = 5


@dataclass(frozen=True, eq=False)
class Occasions:
    """Each outcome's columns, one an occasion; and the within factors, with a code for each occasion."""

    columns: dict[str, tuple[str, ...]]
    factors: tuple[Factor, ...] = ()

    @property
    def count(self) -> int:
        return len(self.factors[0].codes) if self.factors else 1

    def extend(self, formula: Formula) -> Formula:
        """Cross the terms with each within factor that the formula does not place itself."""
        added = tuple(factor.name for factor in self.factors if factor.name not in formula.factors)
        own = [term for size in range(len(added) + 1) for term in combinations(added, size)]
        terms = [first + second for second in own for first in ((), *formula.terms)][1:]
        return replace(
            formula,
            factors=formula.factors + added,
            terms=tuple(sorted(terms, key=len)),
            declared=formula.declared | {factor.name for factor in self.factors},
        )


def is_pattern(repeated: object) -> bool:
    return isinstance(repeated, str) and ("{" in repeated or "}" in repeated)


def within_names(pattern: str) -> tuple[str, ...]:
    fields = _FIELD.findall(pattern)
    within = tuple(field for field in fields if field != _OUTCOME)
    stray = re.search("[{}]", _FIELD.sub("", pattern))
    if stray or not (within and all(fields)) or not len(set(fields)) == len(fields) <= _MAX_FIELDS:
        raise InputError(
            f"The pattern {pattern!r} cannot be read. Write the columns' names with each part that varies "
            f"in braces, once, and at most {_MAX_FIELDS}: '{{outcome}}_{{time}}' for pain_pre and mood_post."
        )
    return within


def read_occasions(pattern: str, columns: Sequence[str], taken: Sequence[str]) -> Occasions:
    """From a pattern of the columns' names. Levels come in the order of the columns.

    Where a name can be cut in several places, as pain_score_pre, the cut must leave no column lacking.
    """
    within = within_names(pattern)
    unnamed = _UNNAMED_OUTCOME
    while unnamed in (*taken, *within):
        unnamed += "_"
    refusals = []
    for longest in sorted(_FIELD.findall(pattern), key=lambda field: field != _OUTCOME):
        parts = [{_OUTCOME: unnamed} | _cut(column, pattern, longest) for column in columns]
        try:
            return _crossed(pattern, dict(zip(columns, parts, strict=True)), within)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _cut(column: str, pattern: str, longest: str) -> dict[str, str]:
    pieces = _FIELD.split(pattern)
    fields, expression = pieces[1::2], re.escape(pieces[0])
    for i, (field, after) in enumerate(zip(fields, pieces[2::2], strict=True), start=1):
        expression += "(.+)" if field == longest else "(.+?)"
        expression += re.escape(after) if after or i == len(fields) else _DIGITS_BEGIN_OR_END
    if not (match := re.fullmatch(expression, column, re.IGNORECASE | re.DOTALL)):
        raise InputError(
            f"The column {column!r} does not fit the pattern {pattern!r}. "
            "Rename it, or list only the repeated columns left of the '~'."
        )
    return dict(zip(fields, match.groups(), strict=True))


def _crossed(pattern: str, parts: dict[str, dict[str, str]], within: Sequence[str]) -> Occasions:
    fields = (_OUTCOME, *within)
    spelt: dict[str, dict[str, str]] = {field: {} for field in fields}
    column_at: dict[tuple[str, ...], str] = {}
    for column, part in parts.items():
        place = tuple(spelt[field].setdefault(key(part[field]), part[field]) for field in fields)
        if column_at.setdefault(place, column) != column:
            raise InputError(f"{listing([column_at[place], column])} name the same occasion. Keep one.")
    outcomes, *levels = (list(spelt[field].values()) for field in fields)
    for place in product(outcomes, *levels):
        if place not in column_at:
            raise InputError(
                f"By the pattern {pattern!r}, the column {_fill(pattern, fields, place)!r} is lacking. Every "
                "outcome needs a column for every occasion: add it to the formula, or leave out its like."
            )
    for name, own in zip(within, levels, strict=True):
        if len(own) < 2:
            raise InputError(
                f"The repeated factor {name!r} has only the level {own[0]!r}. A wide table needs a column "
                "for each occasion: 'pre + post ~ arm'. For a long table, name the subjects (subject=)."
            )
    codes = np.array(list(product(*(range(len(own)) for own in levels))))
    return Occasions(
        {name: tuple(column_at[name, *place] for place in product(*levels)) for name in outcomes},
        tuple(Factor(name, codes[:, f], _typed(levels[f])) for f, name in enumerate(within)),
    )


def _fill(pattern: str, fields: Sequence[str], texts: Sequence[str]) -> str:
    return _FIELD.sub(lambda field: texts[fields.index(field[1])], pattern)


def _typed(levels: list[str]) -> tuple[Any, ...]:
    """Week 8 is the number that a long table would have."""
    return tuple(map(int, levels) if all(map(_WHOLE_NUMBER.fullmatch, levels)) else levels)
