"""Subjects in groups, reduced to what the statistics use: their order on each outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.limits import MAX_GROUPS, MAX_OUTCOMES, MAX_SUBJECTS, require_at_most, require_room
from rankmanova.core.packing import every_effect
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array, Contrasts, Groups, Ordering
from rankmanova.kernels.scores import observed_scores


@dataclass(frozen=True, eq=False)
class Sample:
    """Dense ranks (d, N) of subjects stacked group after group. Outcomes are never ranked together."""

    ranks: Array
    sizes: Array

    @classmethod
    def from_columns(cls, columns: Sequence[ArrayLike], group: ArrayLike) -> Self:
        """From one array per outcome and each row's group, 0 to a - 1. Rows may come in any order."""
        codes = np.asarray(group, dtype=np.int64)
        sizes = checked_sizes(np.bincount(codes))
        ranks = _rank_columns(columns, len(codes))
        return cls(np.ascontiguousarray(ranks[:, _canonical_order(codes, ranks)]), sizes)

    @classmethod
    def from_groups(cls, groups: Sequence[ArrayLike]) -> Self:
        """From one (n_i, d) or (n_i,) array per group."""
        arrays = [np.asarray(group) for group in groups]
        if any(array.ndim not in (1, 2) for array in arrays):
            raise InputError(
                "Each group must be an array of subjects by outcomes, or a vector for one outcome."
            )
        arrays = [array[:, None] if array.ndim == 1 else array for array in arrays]
        sizes = checked_sizes([len(array) for array in arrays])
        widths = [array.shape[1] for array in arrays]
        if len(set(widths)) > 1:
            raise InputError(f"The groups have {widths} outcomes. Give every group the same columns.")
        if len({array.dtype for array in arrays}) > 1:  # a common dtype could round large integers
            arrays = [array.astype(object) for array in arrays]
        return cls.from_columns(list(np.vstack(arrays).T), np.repeat(np.arange(len(sizes)), sizes))

    @classmethod
    def from_stacked(cls, values: Array, sizes: ArrayLike) -> Self:
        """From an (N, d) array with the groups one below the other. Rows keep their order, as in a study."""
        counts = checked_sizes(sizes)
        return cls(_rank_columns(list(np.asarray(values).T), int(counts.sum())), counts)

    @property
    def n_cells(self) -> int:
        return len(self.sizes)

    @property
    def n_outcomes(self) -> int:
        return len(self.ranks)

    @property
    def n_subjects(self) -> int:
        return self.ranks.shape[1]

    @cached_property
    def groups(self) -> Groups:
        return groups_of(self.sizes)

    @cached_property
    def ordering(self) -> Ordering:
        subjects, tie_ends = np.empty_like(self.ranks), np.empty_like(self.ranks)
        for j, ranks in enumerate(self.ranks):
            tie_sizes = np.bincount(ranks)
            subjects[j], tie_ends[j] = np.argsort(ranks), np.repeat(np.cumsum(tie_sizes), tie_sizes)
        return Ordering(subjects, tie_ends)

    @cached_property
    def effects(self) -> Array:
        """p (a, d): the mean distribution function of outcome j, averaged over group i's values."""
        group, effects = self.groups.of_subject, np.empty((self.n_cells, self.n_outcomes))
        for j, ranks in enumerate(self.ranks):
            mass = np.bincount(ranks, self.groups.weights[group])
            # Centred and symmetric, so that a constant outcome gives exactly 1/2.
            centred = (np.cumsum(mass) - np.cumsum(mass[::-1])[::-1]) / 2
            effects[:, j] = 0.5 + np.bincount(group, centred[ranks]) / self.sizes
        return effects

    def scores(self, contrasts: Contrasts) -> tuple[Array, Array]:
        """U C' and C (p - 1/2), where the wild bootstrap's resample is p* = D'U."""
        require_room(
            self.n_subjects * contrasts.width,
            f"The scores of {self.n_subjects:,} subjects on {contrasts.width:,} contrasts",
            "Use the method 'groupwise', or fewer outcomes or cells at a time.",
        )
        return observed_scores(self.ordering, self.groups, contrasts)

    def covariance(self) -> Array:
        """N U'U, the estimated covariance of √N p. Effect (i, j) has the index i d + j."""
        a, d = self.n_cells, self.n_outcomes
        require_room((a * d) ** 2, f"The covariance of {a * d:,} effects", "Use fewer outcomes or cells.")
        scores = self.scores(every_effect(a, np.arange(d)))[0][:, np.arange(a * d).reshape(d, a).T.ravel()]
        return self.n_subjects * scores.T @ scores


def checked_sizes(sizes: ArrayLike) -> Array:
    counts = np.asarray(sizes, dtype=np.int64)
    if len(counts) < 2:
        raise InputError(f"A comparison needs at least 2 groups, not {len(counts)}.")
    require_at_most(len(counts), MAX_GROUPS, "groups", "Merge levels, or leave out a factor.")
    require_at_most(int(counts.sum()), MAX_SUBJECTS, "subjects", "Analyse a random subset.")
    if counts.min() < 2:
        raise InputError(
            f"Group {counts.argmin() + 1} has {counts.min()} subject(s), and a variance needs 2. "
            "Merge it with another, or leave it out."
        )
    return counts


def groups_of(sizes: Array) -> Groups:
    return Groups(
        starts=np.concatenate([[0], np.cumsum(sizes)]),
        of_subject=np.repeat(np.arange(len(sizes), dtype=np.uint16), sizes),
        weights=1 / (len(sizes) * sizes),
    )


def _rank_columns(columns: Sequence[ArrayLike], n: int) -> Array:
    if not len(columns):
        raise InputError("There is no outcome. Give at least one column.")
    require_at_most(len(columns), MAX_OUTCOMES, "outcomes", "Analyse them in parts.")
    ranks = np.empty((len(columns), n), np.uint32)
    for j, column in enumerate(map(np.asarray, columns)):
        if column.shape != (n,):
            raise InputError(f"Outcome {j + 1} has the shape {column.shape}, but there are {n} subjects.")
        kind = column.dtype.kind
        if kind in "SUc" or (kind == "O" and any(x is None or isinstance(x, str | bytes) for x in column)):
            raise InputError(
                f"Outcome {j + 1} holds values that are not real numbers. Code their order as numbers."
            )
        if (column != column).any():
            raise InputError(f"Outcome {j + 1} has missing values. Drop or impute those subjects first.")
        ranks[j] = np.unique(column, return_inverse=True)[1]
    return ranks


def _canonical_order(group: Array, ranks: Array) -> Array:
    """By group, then by each outcome in turn: a seed then gives one result however the rows were shuffled."""
    key = group
    for column in ranks:
        distinct, key = np.unique(key * len(key) + column, return_inverse=True)
        if len(distinct) == len(key):
            break
    return np.argsort(key)
