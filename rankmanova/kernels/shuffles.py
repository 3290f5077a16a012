"""Uniform permutations within blocks, by Fisher and Yates."""

import numpy as np

from rankmanova.kernels.arrays import Array, Moves
from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.simd import astype, load, store
from rankmanova.kernels.streams import Stream, next_integers, open_stream

_DRAWS_BETWEEN_ATTEMPTS = 2**40


@inlined
def _draw(stream: Stream, bounds: Array, partners: Array) -> None:
    length = bounds.shape[1]
    for k in range(0, length, 16):
        bound = astype(load(bounds, k, 16), np.uint64)
        drawn, stream = next_integers(stream, bound, load(bounds, length + k, 16))
        store(partners, k, drawn + load(bounds, 2 * length + k, 16))


@in_place
def draw_partners(bounds: Array, seed: np.uint64, number: int, attempt: int, partners: Array) -> None:
    """The place that each step of a shuffle swaps with. The number -1 leaves everything in its place."""
    if number < 0:
        for k in range(len(partners)):
            partners[k] = k
    else:
        _draw(open_stream(seed, number + attempt * _DRAWS_BETWEEN_ATTEMPTS), bounds, partners)


@inlined
def deal(moves: Moves, partners: Array, cards: Array, deck: Array, hands: Array) -> None:
    """Shuffle one card for each member, and hand them out by item. `deck` is scratch."""
    for k in range(len(cards)):
        deck[k] = deck[partners[k]]
        deck[partners[k]] = cards[k]
    for k in range(len(cards)):
        hands[moves.members[k]] = deck[k]
