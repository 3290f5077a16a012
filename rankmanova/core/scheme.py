"""What the permutation test moves for a hypothesis: only what that compares.

The test is then exact whenever the cells compared share a distribution, whatever the others do.
Cells are numbered group after group here, with the occasion changing fastest.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from typing import NamedTuple, Self

import numpy as np

from rankmanova.core.links import NEGLIGIBLE, components, links_of, probe
from rankmanova.kernels.arrays import Array, Groups, Moves, Rows

_MANY = 10**6  # arrangements; beyond this, their number limits no p-value of interest


class Turn(NamedTuple):
    """Within each subject of these groups, the lines of `occasions` (lines, length) trade places."""

    groups: Array
    occasions: Array


@dataclass(frozen=True, eq=False)
class Scheme:
    """Subjects are permuted over the groups of each of the `blocks`, and occasions as the `turns` say."""

    shape: tuple[int, int]  # groups, occasions
    links: Array  # (a, a)
    blocks: list[Array]
    turns: list[Turn]

    @classmethod
    def of(cls, rows: Array, n_occasions: int, rare_values: bool = False) -> Self:
        """For a hypothesis's rows (r, a, m).

        For an interaction of groups and occasions, either may move. Turning the occasions holds the level
        however the groups differ; but with `rare_values`, a small group may have nothing to turn.
        """
        shape, links = (rows.shape[1] // n_occasions, n_occasions), links_of(rows)
        if np.abs(rows.sum(axis=1)).max() > NEGLIGIBLE:  # no contrast: it involves the mean of all cells
            every = np.arange(shape[0])
            return cls(shape, links, *_several([every], [Turn(every, np.arange(n_occasions)[:, None])]))
        linked = (np.abs(links) > NEGLIGIBLE).reshape(*shape, *shape)
        weights = (probe(len(rows)) @ (rows @ probe(rows.shape[2]))).reshape(shape)
        blocks: list[Array] = []
        turns: list[Turn] = []
        for groups in components(linked.any(axis=(1, 3))):
            if n_occasions == 1:
                blocks.append(groups)
                continue
            own = _least_moves(groups, components(linked[groups].any(axis=(0, 2))), weights, rare_values)
            blocks, turns = blocks + own[0], turns + own[1]
        return cls(shape, links, *_several(blocks, turns))

    @cached_property
    def pools(self) -> Array:
        """(groups, occasions): the same number for cells that trade values."""
        return _pools(self.shape, self.blocks, self.turns)

    def smallest_pvalue(self, sizes: Array) -> float:
        """The share of the permutations that merely rename cells, and so tie with the data."""
        logarithm = sum(
            math.lgamma(sizes[block].sum() + 1) - sum(map(math.lgamma, sizes[block] + 1))
            for block in self.blocks
        ) + sum(sizes[turn.groups].sum() * math.lgamma(len(turn.occasions) + 1) for turn in self.turns)
        if logarithm > math.log(_MANY):
            return 0.0
        ties, choices = 0, [*self.blocks, *(turn.occasions for turn in self.turns)]
        for choice in product(*map(permutations, choices)):
            cells = np.arange(math.prod(self.shape)).reshape(self.shape)
            for block, renamed in zip(self.blocks, choice, strict=False):
                cells[block] = cells[list(renamed)]
            for (groups, occasions), renamed in zip(self.turns, choice[len(self.blocks) :], strict=True):
                cells[np.ix_(groups, occasions.ravel())] = cells[np.ix_(groups, np.ravel(renamed))]
            same_sizes = (sizes[cells[:, 0] // self.shape[1]] == sizes).all()
            ties += same_sizes and np.allclose(self.links[np.ix_(cells.ravel(), cells.ravel())], self.links)
        return ties / round(math.exp(logarithm))

    def moves(self, groups: Groups, rows: Rows | None, precedence: Array) -> Moves:
        """For the kernels. Groups are shuffled in the order of their `precedence`."""
        n, n_occasions = len(groups.of_subject), self.shape[1]
        blocks = [block[np.argsort(precedence[block])] for block in self.blocks]
        decks = [_subjects(groups, block)[None] for block in sorted(blocks, key=lambda b: precedence[b[0]])]
        # A line of occasions is the item of its first one.
        first = np.tile(np.arange(n_occasions), (self.shape[0], 1))
        turns = np.repeat(first[:, :, None], n_occasions if self.turns else 0, axis=2)
        for own, occasions in self.turns:
            decks.append(n + n_occasions * _subjects(groups, own)[:, None] + occasions[:, 0])
            for column in occasions.T:
                first[np.ix_(own, column)] = occasions[:, 0]
                turns[np.ix_(own, column, occasions[:, 0])] = column
        members = np.concatenate([deck.ravel() for deck in decks])
        places = np.concatenate([np.tile(np.arange(deck.shape[1]), len(deck)) for deck in decks])
        places = np.append(places, places[-1] + 1 + np.arange(-len(places) % 16))
        bounds = np.array([places + 1, 2**32 % (places + 1), np.arange(len(places)) - places], np.uint32)
        items = offsets = np.empty(0, np.int64)
        if rows is not None and self.turns:
            group, own_items = (
                groups.of_subject[rows.subject].astype(int),
                n + n_occasions * rows.subject.astype(int),
            )
            items = own_items + first[group, rows.occasion]
            offsets = (group * n_occasions + rows.occasion) * n_occasions - own_items
        n_items = n * (1 + n_occasions * bool(self.turns))
        return Moves(
            members.astype(np.uint32),
            bounds,
            n_items,
            items.astype(np.uint32),
            offsets,
            turns.astype(np.uint16).ravel(),
        )


def _least_moves(
    groups: Array, linked_occasions: list[Array], weights: Array, subjects_first: bool
) -> tuple[list[Array], list[Turn]]:
    """The first of ever wider schemes under which the hypothesis's contrasts average 0.

    Groups or occasions with equal weights differ in a factor that is not tested, and are not mixed.
    """
    own = weights[groups]
    blocks = list(_matched(groups, own @ probe(own.shape[1])).T)
    turns = [Turn(groups, _matched(each, probe(len(own)) @ own[:, each])) for each in linked_occasions]
    either: list[tuple[list[Array], list[Turn]]] = [([], turns), (blocks, [])]
    for moves in (*either[:: -1 if subjects_first else 1], (blocks, turns)):
        pools = _pools(weights.shape, *moves)[groups]
        if np.abs(np.bincount(pools.ravel(), own.ravel())).max() < NEGLIGIBLE:
            return moves
    return [groups], [Turn(groups, each[:, None]) for each in linked_occasions]


def _matched(items: Array, keys: Array) -> Array:
    """A line for the items of each key; or a line for each item, if the lines would differ in length."""
    lines = components(np.abs(keys[:, None] - keys) < NEGLIGIBLE)
    return items[np.array(lines)] if len(set(map(len, lines))) == 1 else items[:, None]


def _several(blocks: list[Array], turns: list[Turn]) -> tuple[list[Array], list[Turn]]:
    return [block for block in blocks if len(block) > 1], [turn for turn in turns if len(turn.occasions) > 1]


def _pools(shape: tuple[int, ...], blocks: list[Array], turns: list[Turn]) -> Array:
    pools = np.arange(math.prod(shape)).reshape(shape)
    for groups, occasions in turns:
        for column in occasions.T:
            pools[np.ix_(groups, column)] = pools[groups, column[0]][:, None]
    for block in blocks:
        pools[block] = pools[block[0]]
    return np.unique(pools, return_inverse=True)[1].reshape(shape)


def _subjects(groups: Groups, chosen: Array) -> Array:
    return np.concatenate([np.arange(groups.starts[i], groups.starts[i + 1]) for i in chosen])
