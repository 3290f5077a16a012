"""Subjects in groups, reduced to what the statistics use: their order on each outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.core.canonical import canonical_rows, canonical_subjects
from rankmanova.core.limits import MAX_GROUPS, MAX_OUTCOMES, MAX_SUBJECTS, require_at_most, require_room
from rankmanova.core.packing import every_effect
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array, Contrasts, Groups, Ordering, Rows
from rankmanova.kernels.scores import observed_scores

GAP = np.iinfo(np.uint32).max  # the rank of a missing value


@dataclass(frozen=True, eq=False)
class Sample:
    """Dense ranks (d, R) of rows, subject after subject and group after group.

    All cells of an outcome are ranked together, and outcomes never are. Without `rows`, each subject is one
    complete row and each group a cell.
    """

    ranks: Array
    groups: Groups
    rows: Rows | None = None
    canonical: bool = False  # whether the order of the subjects follows from their values

    @classmethod
    def from_columns(
        cls,
        columns: Sequence[ArrayLike],
        cell: ArrayLike,
        *,
        missing: Sequence[Array] | None = None,
        subject: ArrayLike | None = None,
        cells: ArrayLike | None = None,
    ) -> Self:
        """From one array per outcome and each row's cell, 0 to a - 1. Rows may come in any order.

        `missing` marks each outcome's gaps. `subject` says which rows belong together, and `cells`
        (groups, occasions) how the cells cross what differs between subjects with what varies within them.
        """
        codes = np.asarray(cell, dtype=np.int64)
        grid = (
            np.arange(len(checked_sizes(np.bincount(codes))))[:, None] if cells is None else np.asarray(cells)
        )
        ranks, owners = _rank_columns(columns, len(codes), missing), subject
        if owners is None and not (ranks == GAP).any():
            order = canonical_rows(codes, ranks)
            return cls(np.ascontiguousarray(ranks[:, order]), groups_of(np.bincount(codes)), None, True)
        owners = np.arange(len(codes)) if owners is None else np.asarray(owners)
        return cls._of_subjects(ranks, codes, owners, grid, canonical=True)

    @classmethod
    def _of_subjects(cls, ranks: Array, cell: Array, subject: Array, grid: Array, canonical: bool) -> Self:
        """Rows without any value are left out, and so are subjects without any row."""
        kept = (ranks != GAP).any(axis=0)
        ranks, cell, subject = ranks[:, kept], cell[kept], np.unique(subject[kept], return_inverse=True)[1]
        group, occasion = np.divmod(np.argsort(grid.ravel())[cell], grid.shape[1])
        group_of_subject = np.zeros(subject.max(initial=0) + 1, np.int64)
        group_of_subject[subject] = group
        if (group_of_subject[subject] != group).any():
            raise InputError("A subject has rows in two groups. Give each subject a name of its own.")
        _require_two_subjects(ranks, cell, subject, grid.size)
        groups = groups_of(np.bincount(group_of_subject))
        if len(group_of_subject) == len(subject) and grid.shape[1] == 1 and not (ranks == GAP).any():
            order = canonical_rows(cell, ranks) if canonical else np.arange(len(cell))
            return cls(np.ascontiguousarray(ranks[:, order]), groups_of(np.bincount(cell)), None, canonical)
        order = np.arange(len(cell))
        if canonical:
            order, subject = canonical_subjects(group_of_subject, subject, occasion, ranks)
        rows = Rows(
            subject[order].astype(np.uint32), occasion[order].astype(np.uint16), grid.astype(np.uint16, "C")
        )
        return cls(np.ascontiguousarray(ranks[:, order]), groups, rows, canonical)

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
        """From values (N, d) or (N, occasions, d) with the groups one below the other, and NaN for gaps.

        Rows keep their order, as in a study.
        """
        values = np.asarray(values)
        occasions = values.shape[1] if values.ndim == 3 else 1
        groups, columns = groups_of(checked_sizes(sizes, occasions)), values.reshape(-1, values.shape[-1]).T
        gaps, rows = columns != columns, complete_rows(groups, occasions)
        ranks = _rank_columns(list(columns), len(rows.subject), list(gaps))
        if occasions == 1 and not gaps.any():
            return cls(ranks, groups)
        return cls._of_subjects(ranks, _cell_of_row(groups, rows), rows.subject, rows.cells, canonical=False)

    @property
    def n_cells(self) -> int:
        return len(self.groups.weights) if self.rows is None else self.rows.cells.size

    @property
    def n_outcomes(self) -> int:
        return len(self.ranks)

    @property
    def n_subjects(self) -> int:
        return len(self.groups.of_subject)

    @cached_property
    def cell_of_row(self) -> Array:
        return self.groups.of_subject if self.rows is None else _cell_of_row(self.groups, self.rows)

    @cached_property
    def sizes(self) -> Array:
        """The rows of each cell."""
        return np.bincount(self.cell_of_row)

    @cached_property
    def counts(self) -> Array:
        """λ (a, d): the values that each cell has of each outcome."""
        if self.rows is None:
            return np.repeat(self.sizes[:, None], self.n_outcomes, axis=1)
        return np.column_stack([np.bincount(self.values_of(j)[1]) for j in range(self.n_outcomes)])

    def values_of(self, outcome: int) -> tuple[Array, Array, Array]:
        """The rank, cell and subject of each value of this outcome."""
        if self.rows is None:
            return self.ranks[outcome], self.cell_of_row, np.arange(self.n_subjects)
        observed = self.ranks[outcome] != GAP
        return self.ranks[outcome, observed], self.cell_of_row[observed], self.rows.subject[observed]

    @cached_property
    def precedence(self) -> Array:
        """Each group's place in an order that does not depend on the order of the levels."""
        places = np.arange(len(self.groups.weights))
        if not self.canonical:
            return places
        starts = (
            self.groups.starts
            if self.rows is None
            else np.searchsorted(self.rows.subject, self.groups.starts)
        )
        values = [each.astype(">u4").tobytes() for each in np.split(self.ranks, starts[1:-1], axis=1)]
        return np.argsort(sorted(places, key=values.__getitem__))

    @cached_property
    def ordering(self) -> Ordering:
        rows, tie_ends = np.empty_like(self.ranks), np.zeros_like(self.ranks)
        for j, ranks in enumerate(self.ranks):
            tie_sizes = np.bincount(ranks if self.rows is None else ranks[ranks != GAP])
            rows[j], tie_ends[j, : tie_sizes.sum()] = (
                np.argsort(ranks),
                np.repeat(np.cumsum(tie_sizes), tie_sizes),
            )
        return Ordering(rows, tie_ends)

    @cached_property
    def effects(self) -> Array:
        """p (a, d): the mean distribution function of outcome j, averaged over cell i's values."""
        effects = np.empty((self.n_cells, self.n_outcomes))
        for j, counts in enumerate(self.counts.T):
            ranks, cell, _ = self.values_of(j)
            mass = np.bincount(ranks, (1 / (self.n_cells * counts))[cell])
            # Centred and symmetric, so that a constant outcome gives exactly 1/2.
            centred = (np.cumsum(mass) - np.cumsum(mass[::-1])[::-1]) / 2
            effects[:, j] = 0.5 + np.bincount(cell, centred[ranks]) / counts
        return effects

    def scores(self, contrasts: Contrasts) -> tuple[Array, Array]:
        """U C' and C (p - 1/2), where the wild bootstrap's resample is p* = D'U."""
        require_room(
            self.n_subjects * contrasts.width,
            f"The scores of {self.n_subjects:,} subjects on {contrasts.width:,} contrasts",
            "Use the method 'groupwise', or fewer outcomes or cells at a time.",
        )
        return observed_scores(self.ordering, self.groups, self.rows, contrasts)

    def covariance(self) -> Array:
        """N U'U, the estimated covariance of √N p. Effect (i, j) has the index i d + j."""
        a, d = self.n_cells, self.n_outcomes
        require_room((a * d) ** 2, f"The covariance of {a * d:,} effects", "Use fewer outcomes or cells.")
        scores = self.scores(every_effect(a, np.arange(d)))[0][:, np.arange(a * d).reshape(d, a).T.ravel()]
        return self.n_subjects * scores.T @ scores


def checked_sizes(sizes: ArrayLike, occasions: int = 1) -> Array:
    counts = np.asarray(sizes, dtype=np.int64)
    if len(counts) * occasions < 2:
        raise InputError(f"A comparison needs at least 2 groups, not {len(counts)}.")
    require_at_most(len(counts) * occasions, MAX_GROUPS, "groups", "Merge levels, or leave out a factor.")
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


def complete_rows(groups: Groups, occasions: int) -> Rows:
    """One row for each subject and occasion. Cells are numbered group after group."""
    subject, occasion = np.divmod(np.arange(len(groups.of_subject) * occasions, dtype=np.uint32), occasions)
    cells = np.arange(len(groups.weights) * occasions, dtype=np.uint16).reshape(-1, occasions)
    return Rows(subject, occasion.astype(np.uint16), cells)


def _cell_of_row(groups: Groups, rows: Rows) -> Array:
    return rows.cells[groups.of_subject[rows.subject], rows.occasion]


def _require_two_subjects(ranks: Array, cell: Array, subject: Array, n_cells: int) -> None:
    for j, own in enumerate(ranks):
        subjects = np.bincount(np.unique((subject * n_cells + cell)[own != GAP]) % n_cells, minlength=n_cells)
        if subjects.min() < 2:
            raise InputError(
                f"Cell {subjects.argmin() + 1} has outcome {j + 1} from {subjects.min()} subject(s), "
                "and a variance needs 2. Merge it with another, or leave it out."
            )


def _rank_columns(columns: Sequence[ArrayLike], n: int, missing: Sequence[Array] | None) -> Array:
    if not len(columns):
        raise InputError("There is no outcome. Give at least one column.")
    require_at_most(len(columns), MAX_OUTCOMES, "outcomes", "Analyse them in parts.")
    ranks = np.full((len(columns), n), GAP, np.uint32)
    for j, column in enumerate(map(np.asarray, columns)):
        if column.shape != (n,):
            raise InputError(f"Outcome {j + 1} has the shape {column.shape}, but there are {n} subjects.")
        observed = slice(None) if missing is None else ~missing[j]
        column, kind = column[observed], column.dtype.kind
        if kind in "SUc" or (kind == "O" and any(x is None or isinstance(x, str | bytes) for x in column)):
            raise InputError(
                f"Outcome {j + 1} holds values that are not real numbers. Code their order as numbers."
            )
        if (column != column).any():
            raise InputError(f"Outcome {j + 1} has missing values. Drop or impute those subjects first.")
        ranks[j, observed] = np.unique(column, return_inverse=True)[1]
    return ranks
