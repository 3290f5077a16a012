"""The cells of a crossed, nested or mixed design, and the matrices that compare them.

B is nested in A if every term that has B also has A, while A occurs without B. Means are unweighted at
every step: a level of A is the mean of its levels of B, however many subjects or sub-levels they have.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from rankmanova.core.limits import require_room
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.names import listing, locate

Places = tuple[int, ...]  # factors, by their place in Design.factors


class Labelled(NamedTuple):
    """Rows of weights, each with its name."""

    labels: list[str]
    rows: Array


@dataclass(frozen=True, eq=False)
class Design:
    """`cells` is (a, factors): each cell's place in each factor's levels. The last changes fastest."""

    factors: tuple[str, ...]
    levels: tuple[tuple[Any, ...], ...]
    cells: Array
    terms: tuple[Places, ...]
    within: Places = ()  # the factors that vary within subjects

    @property
    def between(self) -> Places:
        return tuple(f for f in self.everything if f not in self.within)

    @cached_property
    def grid(self) -> Array:
        """(groups, occasions): the number of each cell; -1 if a group lacks that occasion."""
        group, occasion = (self._combinations(places) for places in (self.between, self.within))
        grid = np.full((group.max() + 1, occasion.max() + 1), -1)
        grid[group, occasion] = np.arange(len(self.cells))
        return grid

    @cached_property
    def parents(self) -> tuple[Places, ...]:
        """For each factor, those that it is nested in."""
        uses = [{term for term in self.terms if f in term} for f in range(len(self.factors))]
        return tuple(tuple(g for g, other in enumerate(uses) if own < other) for own in uses)

    def name(self, places: Places) -> str:
        return ":".join(self.factors[f] for f in places)

    def find(self, names: str | Sequence[str], *, as_typed: bool = False) -> Places:
        """The factors of 'A', 'A:B' or ['A', 'B'], in the formula's order or as typed."""
        if isinstance(names, str):
            whole = names in self.factors
            names = [names] if whole else [name.strip().strip("`") for name in names.split(":")]
        elif not isinstance(names, Iterable):
            names = [names]
        places = tuple(dict.fromkeys(locate(names, self.factors, "factor")))
        if not places:
            raise InputError(f"The list of factors is empty. Choose from: {listing(self.factors)}.")
        return places if as_typed else tuple(sorted(places))

    def find_level(self, typed: Any, cells: Iterable[int], places: Places) -> int:
        """Which of these cells has these levels of `places`: 'a:u', ('a', 'u') or {'B': 'u', 'A': 'a'}."""
        if isinstance(typed, Mapping):
            given = dict(zip(locate(typed, self.factors, "factor"), typed.values(), strict=True))
            if set(given) != set(places):
                raise InputError(f"Give one level for each of {listing(self.factors[f] for f in places)}.")
            typed = tuple(given[f] for f in places)
        return locate([typed], [self.values(cell, places) for cell in cells], "level")[0]

    def values(self, cell: int, places: Places) -> tuple[Any, ...]:
        return tuple(self.levels[f][self.cells[cell, f]] for f in places)

    def label(self, cell: int, places: Places) -> str:
        """'male:English'"""
        return ":".join(map(str, self.values(cell, places)))

    def describe(self, cell: int, places: Places) -> str:
        """'Sex = male, Language = English'"""
        return self._describe({f: self.cells[cell, f] for f in places})

    @property
    def everything(self) -> Places:
        return tuple(range(len(self.factors)))

    def split(self, term: Places, within: Places = ()) -> tuple[Places, Places]:
        """The factors that a term compares, and those that are held fixed meanwhile."""
        fixed = set(within).union(*(self.parents[f] for f in term + within))
        compared = tuple(f for f in term if f not in fixed)
        if not compared:
            raise InputError(
                f"{self.name(term)!r} does not vary within "
                f"{self.name(within)!r}. Choose another factor for 'within'."
            )
        return compared, tuple(sorted(fixed))

    def representatives(self, places: Places) -> Array:
        """One cell for each combination of these factors' levels, in order."""
        if not places:
            return np.zeros(1, np.int64)
        return np.unique(self.cells[:, places], axis=0, return_index=True)[1]

    def strata(self, compared: Places, fixed: Places) -> Iterator[Array]:
        """For each combination of the fixed factors, one cell for each combination of the compared ones."""
        cells = self.representatives(fixed + compared)
        for first in self.representatives(fixed):
            yield cells[self._agree(np.array([first]), fixed)[0, cells]]

    def means(self, cells: Array, places: Places) -> Array:
        """For each of these cells, the weights of the mean over the factors outside `places`."""
        others = [f for f in self.everything if f not in places]
        return self._agree(cells, places) / self._siblings[:, others].prod(axis=1)

    def centred(self, cells: Array, compared: Places, fixed: Places) -> Array:
        """Rows of a term's hypothesis: the means, centred over each compared factor."""
        rows = self.means(cells, fixed)
        for f in compared:
            rows = rows * (self._agree(cells, (f,)) * self._siblings[:, f] - 1)
        return rows

    def matrix(self, term: Places) -> Array:
        """H over the cells, for the hypothesis that the term has no effect."""
        compared, fixed = self.split(term)
        return self.centred(self.representatives(term), compared, fixed)

    def contrasts(self, term: Places) -> Labelled:
        """Readable rows that span the term: differences of levels, and for interactions their differences."""
        compared, fixed = self.split(term)
        labels: list[str] = []
        rows: list[Array] = []
        for stratum in self.strata(compared, fixed):
            where = f" | {self.describe(stratum[0], fixed)}" if fixed else ""
            pairs = [list(combinations(np.unique(self.cells[stratum, f]), 2)) for f in compared]
            count = len(rows) + math.prod(map(len, pairs))
            require_room(50 * count * len(self.cells), "The term's contrasts", "Merge some of its levels.")
            mean = self.means(stratum[:1], fixed)[0] * self._siblings[:, compared].prod(axis=1)
            for choice in product(*pairs):
                row, parts = mean, []
                for f, (first, second) in zip(compared, choice, strict=True):
                    row = row * ((self.cells[:, f] == second) * 1.0 - (self.cells[:, f] == first))
                    parts.append(f"{self.levels[f][second]} - {self.levels[f][first]}")
                labels.append((parts[0] if len(parts) == 1 else f"({'):('.join(parts)})") + where)
                rows.append(row)
        return Labelled(labels, np.array(rows))

    def first_empty_cell(self) -> str | None:
        """A combination of levels that the crossing calls for and the data lack."""
        outer_first = sorted(self.everything, key=lambda f: len(self.parents[f]))

        def search(chosen: dict[int, int]) -> str | None:
            if not self._having(chosen).any():
                return self._describe(dict(sorted(chosen.items())))
            if len(chosen) == len(outer_first):
                return None
            f = outer_first[len(chosen)]
            levels = np.unique(self.cells[self._having({g: chosen[g] for g in self.parents[f]}), f])
            return next(filter(None, (search(chosen | {f: level}) for level in levels)), None)

        return search({})

    def most_siblings(self, factor: int) -> int:
        """The most levels that the factor has within one combination of those it is nested in."""
        return int(self._siblings[:, factor].max())

    @cached_property
    def _siblings(self) -> Array:
        """(a, factors): how many levels each factor has within the cell's levels of its parents."""
        cells = np.arange(len(self.cells))
        counts = [
            self._agree(cells, parents)[:, self.representatives((*parents, f))].sum(axis=1)
            for f, parents in enumerate(self.parents)
        ]
        return np.column_stack(counts)

    def _combinations(self, places: Places) -> Array:
        """Each cell's place among the combinations of these factors' levels."""
        return self._agree(self.representatives(places), places).argmax(axis=0)

    def _agree(self, cells: Array, places: Collection[int]) -> Array:
        """(cells, a): whether two cells have the same levels of these factors."""
        codes = self.cells[:, list(places)]
        return (codes[cells, None] == codes).all(axis=2)

    def _having(self, chosen: dict[int, int]) -> Array:
        return (self.cells[:, list(chosen)] == list(chosen.values())).all(axis=1)

    def _describe(self, chosen: dict[int, int]) -> str:
        return ", ".join(f"{self.factors[f]} = {self.levels[f][level]}" for f, level in chosen.items())
