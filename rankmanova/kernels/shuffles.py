"""Uniform permutations within blocks, by Fisher and Yates."""

import numpy as np

from rankmanova.kernels.arrays import Array, Moves
from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.simd import astype, load, store
from rankmanova.kernels.streams import next_integers, open_stream

_DRAWS_BETWEEN_ATTEMPTS = 2**40


@in_place
def draw_partners(bounds: Array, seed: np.uint64, numbers: Array, attempt: int, partners: Array) -> None:
    """For each number a line: the place that each step of its shuffle swaps with. With -1, nothing moves."""
    length = bounds.shape[1]
    for line in range(len(numbers)):
        if numbers[line] < 0:
            for k in range(length):
                partners.flat[line * length + k] = k
            continue
        stream = open_stream(seed, numbers[line] + attempt * _DRAWS_BETWEEN_ATTEMPTS)
        for k in range(0, length, 16):
            bound = astype(load(bounds, k, 16), np.uint64)
            drawn, stream = next_integers(stream, bound, load(bounds, length + k, 16))
            store(partners, line * length + k, drawn + load(bounds, 2 * length + k, 16))


@inlined
def deal(moves: Moves, partners: Array, cards: Array, deck: Array, hands: Array) -> None:
    """Shuffle one card for each member, and hand them out by item. `deck` is scratch."""
    for k in range(len(cards)):
        deck[k] = deck[partners[k]]
        deck[partners[k]] = cards[k]
    for k in range(len(cards)):
        hands[moves.members[k]] = deck[k]
