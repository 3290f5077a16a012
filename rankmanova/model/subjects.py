"""Who was measured more than once, and which factors vary within them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Factor, combine
from rankmanova.names import key, listing, spell

_GROUP_NAME = re.compile(
    r"(.*[ _.])?(group|grp|gruppe|groupe|grupo|arm|cohort|sex|gender|genotype|strain|species|diagnosis)"
)


@dataclass(frozen=True, eq=False)
class Subjects:
    """The columns that together tell subjects apart, on rows where none is missing."""

    columns: tuple[Factor, ...]

    @property
    def name(self) -> str:
        return ":".join(column.name for column in self.columns)

    @cached_property
    def of_row(self) -> Array:
        return combine(self.columns, len(self.columns[0].codes))

    def take(self, rows: Array) -> "Subjects":
        return Subjects(tuple(column.take(rows) for column in self.columns))

    def label(self, subject: int) -> str:
        row = int(np.argmax(self.of_row == subject))
        return spell([column.levels[column.codes[row]] for column in self.columns])

    def count_distinct(self, codes: Array) -> Array:
        """For each subject, the number of different codes in its rows."""
        width = int(codes.max()) + 1
        return np.bincount(np.unique(self.of_row * width + codes) // width)

    def lacking_occasions(self, within: Sequence[Factor]) -> Array:
        """For each subject, whether it lacks a combination of these factors that another has."""
        occasion = combine(within, len(self.of_row))
        return self.count_distinct(occasion) <= occasion.max()


def within_factors(
    subjects: Subjects, factors: Sequence[Factor], declared: Collection[str]
) -> tuple[list[str], list[str]]:
    """The factors that vary within subjects, and doubts about them. If some are declared, no other may."""
    within, doubts = [], []
    repeated = np.sum(np.bincount(subjects.of_row) > 1)
    for factor in factors:
        varies = subjects.count_distinct(factor.codes) > 1
        if factor.name in declared and not varies.any():
            raise InputError(
                f"The factor {factor.name!r} is given as repeated, but no subject has two of its levels. "
                f"Check that {subjects.name!r} names the subjects, or leave out 'repeated'."
            )
        if not varies.any():
            continue
        within.append(factor.name)
        if factor.name in declared:
            continue
        has = np.zeros((len(varies), len(factor.levels)), bool)
        has[subjects.of_row, factor.codes] = True
        pairs, named = int(has.sum()), bool(_GROUP_NAME.fullmatch(key(factor.name)))
        if declared or not has.all():
            if _all_start_alike(has) and (pairs < len(factor.codes) or named or declared):
                raise InputError(_restart_refusal(subjects, factor))
            if declared or named or 2 * varies.sum() < repeated:
                raise InputError(_two_groups_refusal(subjects, factor, has))
        if named or _listed_like_groups(subjects, factor, pairs):
            doubts.append(_restart_doubt(subjects, factor))
    return within, doubts


def _listed_like_groups(subjects: Subjects, factor: Factor, pairs: int) -> bool:
    """Level after level, and in each level subject after subject, with several rows each."""
    new_level, new_subject = np.diff(factor.codes) != 0, np.diff(subjects.of_row) != 0
    in_blocks = new_level.sum() + 1 == len(factor.levels) and (new_level | new_subject).sum() + 1 == pairs
    return bool(in_blocks and 2 * pairs <= len(factor.codes))


def _all_start_alike(has: Array) -> bool:
    """Whether each level has the first so many subjects, as when they are counted from 1 in each."""
    return bool((has[:-1] >= has[1:]).all())


def _cures(subjects: Subjects, factor: Factor) -> str:
    return (
        f"If each level has subjects of its own, write subject='{factor.name}:{subjects.name}'. If the same "
        f"subjects were measured under several, list {factor.name!r} with all such factors in repeated=."
    )


def _restart_doubt(subjects: Subjects, factor: Factor) -> str:
    return (
        f"The levels of {factor.name!r} share values of {subjects.name!r}, so it is analysed as "
        f"varying within subjects. Do their numbers start again in each group? {_cures(subjects, factor)}"
    )


def _restart_refusal(subjects: Subjects, factor: Factor) -> str:
    return (
        f"The numbers in {subjects.name!r} seem to start again in each level of {factor.name!r}. "
        + _cures(subjects, factor)
    )


def _two_groups_refusal(subjects: Subjects, factor: Factor, has: Array) -> str:
    torn = np.flatnonzero(has.sum(axis=1) > 1)
    levels = [factor.levels[place] for place in np.flatnonzero(has[torn[0]])]
    others = f", like {len(torn) - 1:,} more of the {len(has):,}" if len(torn) > 1 else ""
    return (
        f"The subject {subjects.label(torn[0])!r} is in more than one group of {factor.name!r} "
        f"({listing(levels)}){others}. Correct its rows. {_cures(subjects, factor)}"
    )
