"""One hypothesis on one or more data sets, ready to be evaluated under any permutation."""

from functools import cached_property

import numpy as np

from rankmanova.core.floor import variance_floor
from rankmanova.core.limits import require_room
from rankmanova.core.packing import pack
from rankmanova.core.parts import in_parts
from rankmanova.core.projection import Projection
from rankmanova.core.scheme import Scheme
from rankmanova.engine.screening import Screen, screening_pays
from rankmanova.kernels.arrays import Array, Groups, Jobs, Ordering, Rows, aligned_zeros, padded
from rankmanova.kernels.covariance import NOISE, Squares
from rankmanova.kernels.permutations import Room, summarise
from rankmanova.kernels.seating import empty_seating
from rankmanova.kernels.standardised import WALD_FREEDOM
from rankmanova.kernels.two_group_permutations import LANES, Lanes, lanes_pay, summarise_two_groups

_CURE = "Use the method 'groupwise', or fewer outcomes or cells at a time."


def observed_jobs(seeds: Array) -> Jobs:
    """Each data set as it is."""
    return Jobs(seeds, np.arange(len(seeds)), np.full(len(seeds), -1))


def has_rare_values(orderings: Ordering, projection: Projection) -> Array:
    """For each run, whether two thirds of the values of one of the hypothesis's outcomes are the same."""
    tie_ends = orderings.tie_ends[:, projection.on_own_outcomes()[0]].astype(int)
    longest_tie = np.max(tie_ends - np.arange(tie_ends.shape[2]), axis=2)
    return np.sum(3 * longest_tie > 2 * tie_ends.max(axis=2), axis=1) > 0


class Permuter:
    """With `standardised`, summaries also hold the maximum and the Wald form.

    Groups are shuffled in the order of their `precedence`, which by default is their own.
    """

    def __init__(
        self,
        orderings: Ordering,
        groups: Groups,
        rows: Rows | None,
        projection: Projection,
        standardised: bool,
        precedence: Array | None = None,
        rare_values: bool = False,
    ) -> None:
        used, projection = projection.on_own_outcomes()
        if len(used) < orderings.rows.shape[1]:
            orderings = Ordering(*(np.ascontiguousarray(each[:, used]) for each in orderings))
        if rows is not None:
            projection = projection.with_cells(rows.cells.ravel())
            rows = rows._replace(cells=np.arange(rows.cells.size, dtype=np.uint16).reshape(rows.cells.shape))
        self._orderings, self._groups, self._rows, self._sizes = (
            orderings,
            groups,
            rows,
            np.diff(groups.starts),
        )
        self._scheme = Scheme.of(projection.rows, 1 if rows is None else rows.cells.shape[1], rare_values)
        order = np.arange(len(self._sizes)) if precedence is None else precedence
        self._moves = self._scheme.moves(groups, rows, order)
        r, a, m = projection.rows.shape
        equating = r == m * (a - 1 - self._scheme.pools.max())
        self._floors = variance_floor(orderings, groups, rows, self._scheme, equating)
        self._standardised = standardised or None
        self._projection, self._parts = in_parts(projection, by_effect=standardised)

        contrasts, forms = pack([self._projection])
        self._contrasts = contrasts._replace(width=padded(contrasts.width))
        self._offsets = np.pad(forms.offsets, (0, self._contrasts.width - len(forms.offsets)))
        self._floor_lines = 0 if self._floors is None else self._floors.shape[2]
        self._lines = len(groups.of_subject) + len(self._sizes) * self._floor_lines
        self._side = min(self._contrasts.width, padded(self._lines))
        self._in_lanes = rows is None and projection.is_behrens_fisher and lanes_pay(self._sizes, len(used))
        require_room(self._lines * self._contrasts.width, "The subjects' scores", _CURE)
        require_room(3 * self._side**2, "The covariance estimate", "Use the method 'wild-studentized'.")

    @property
    def operations(self) -> int:
        """Roughly, in one summary."""
        rows, tiles, side = self._orderings.rows.shape[2], len(self._contrasts.outcomes), self._side
        return 200 + rows * (4 + 8 * tiles) + side * (self._lines * self._contrasts.width + side**2) // 24

    @property
    def room_bytes(self) -> int:
        return 8 * (
            2 * self._lines * self._contrasts.width + 2 * self._side**2 + 8 * self._orderings.rows.shape[2]
        )

    @cached_property
    def screen(self) -> Screen | None:
        """Bounds on the score of T_N, where they are quicker than the summaries."""
        projection, d = self._projection, self._orderings.rows.shape[1]
        applies = self._rows is None and projection.rows.shape[2] == 1 and not self._offsets.any()
        if not applies or self._in_lanes or self._standardised or not screening_pays(self._sizes, d):
            return None
        return Screen(
            self._orderings, self._groups, projection.rows[:, :, 0], self._scheme, self._moves, self._floors
        )

    def summaries(self, jobs: Jobs) -> Array:
        """(places, jobs). `kernels.covariance` and `kernels.standardised` name the places."""
        found = np.zeros((len(jobs.runs), (WALD_FREEDOM if self._standardised else NOISE) + 1))
        orderings, moves, parts = self._orderings, self._moves, self._parts
        if self._in_lanes:
            floors, lanes = self._two_floors, self._lanes()
            summarise_two_groups(
                orderings, self._sizes, moves, parts, floors, self._standardised, jobs, lanes, found
            )
        else:
            design = self._groups, self._rows, self._contrasts, self._offsets, moves, parts
            summarise(orderings, *design, self._floors, self._standardised, jobs, self._room(), found)
        return np.ascontiguousarray(found.T)

    @cached_property
    def _two_floors(self) -> Array | None:
        return None if self._floors is None else self._floors.mT @ self._floors / 2

    def _room(self) -> Room:
        (_, d, n_rows), (_, a, _) = self._orderings.rows.shape, self._contrasts.weights.shape
        width, side, n_groups, moves = self._contrasts.width, self._side, len(self._sizes), self._moves
        return Room(
            seating=empty_seating.py_func(d, n_rows, a),
            squares=Squares(
                products=aligned_zeros((side, side)),
                spare=aligned_zeros((side, side)),
                turned=aligned_zeros((width if side < width else 0, side)),
                ones=np.ones(width),
            ),
            starts=self._groups.starts + self._floor_lines * np.arange(n_groups + 1),
            sizes=self._sizes,
            scores=aligned_zeros((self._lines, width)),
            estimates=np.zeros(width),
            variances=np.zeros((n_groups, width)),
            scales=np.zeros((2, width)),
            floor_lines=np.zeros((n_groups, self._floor_lines, width)),
            partners=np.empty(moves.bounds.shape[1], np.uint32),
            deck=np.empty_like(moves.members),
            seats=np.arange(moves.n_items, dtype=np.uint32),
            occasions=np.empty(0, np.uint16) if self._rows is None else self._rows.occasion.copy(),
        )

    def _lanes(self) -> Lanes:
        _, d, n = self._orderings.rows.shape
        even, width = d + d % 2, padded(d)
        return Lanes(
            np.zeros((LANES, self._moves.bounds.shape[1]), np.uint32),
            *(aligned_zeros((*shape, LANES), np.float32) for shape in ((n,), (n,), (even, n))),
            *(
                aligned_zeros((*shape, LANES))
                for shape in ((even,), (2, even, even), (even, even), (even,), (7,))
            ),
            *(aligned_zeros((*shape, width)) for shape in ((), (2,), (2,), (width,))),
        )
