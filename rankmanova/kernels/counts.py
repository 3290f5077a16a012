"""Resamples within groups, as the number of times that each subject is drawn.

In a small group, comparing every draw with every subject in vectors beats scattered increments.
In a large one, those increments would miss the cache. So its draws are first shared out among short
stretches of subjects, by exact binomials, and then made stretch by stretch.
"""

import numpy as np

from rankmanova.kernels.arrays import BATCH, Array, Groups
from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.simd import aligned, equals, load, splat, store, where_below
from rankmanova.kernels.streams import Stream, next_binomial, next_bytes, next_integers, open_stream

_SMALL_GROUP = 128
_STRETCH = 4096
_DRAWS_AT_ONCE = 16
_LANE_NUMBERS = np.arange(BATCH, dtype=np.uint32)


@kernel
def scratch_for_counts(n: int) -> tuple[Array, Array, Array]:
    """Room for a small group's draws, and for a large group's quotas and hits."""
    draws = aligned((_SMALL_GROUP * BATCH // 8,)).view(np.uint8)
    quotas = np.empty((n // _STRETCH + 1, BATCH), np.int32)
    return draws, quotas, np.empty(_DRAWS_AT_ONCE * BATCH, np.uint32)


@in_place
def draw_counts(
    groups: Groups, seed: np.uint64, batch: int, scratch: tuple[Array, Array, Array], counts: Array
) -> None:
    """Fill (N + 1, BATCH) bytes with the counts; the last row is spare.

    Whatever the group's size, a count reaches 256 with a chance below 1 / 256! ≈ 1e-507.
    """
    stream, (draws, quotas, hits) = open_stream(seed, batch), scratch
    for i in range(len(groups.weights)):
        start, end = groups.starts[i], groups.starts[i + 1]
        if end - start <= _SMALL_GROUP:
            stream = _count_by_comparing(stream, start, end - start, draws, counts)
            continue
        stream = _share_out(stream, end - start, quotas)
        for first in range(start, end, _STRETCH):
            size, quota = min(_STRETCH, end - first), quotas[(first - start) // _STRETCH]
            stream = _count_by_scattering(stream, first, size, quota, hits, counts)


@inlined
def _count_by_comparing(stream: Stream, first: int, size: int, draws: Array, counts: Array) -> Stream:
    unfair = 2**16 % size
    for at in range(0, size * BATCH, BATCH):
        drawn, stream = next_bytes(stream, size, unfair)
        store(draws, at, drawn)
    for k in range(0, size, 2):  # an odd group's extra row belongs to the next group, or is the spare one
        one = other = splat(np.uint8(0), BATCH)
        for at in range(0, size * BATCH, BATCH):
            drawn = load(draws, at, BATCH)
            one, other = one + equals(drawn, k), other + equals(drawn, k + 1)
        store(counts, (first + k) * BATCH, one)
        store(counts, (first + k + 1) * BATCH, other)
    return stream


@inlined
def _share_out(stream: Stream, size: int, quotas: Array) -> Stream:
    """Fill (stretches, BATCH) with a multinomial split of `size` draws, by halving again and again."""
    quotas[0] = size
    half = _STRETCH
    while half < size:
        half *= 2
    while half > _STRETCH:
        half //= 2
        for first in range(0, size - half, 2 * half):
            left, right = quotas[first // _STRETCH], quotas[(first + half) // _STRETCH]
            for b in range(BATCH):
                kept, stream = next_binomial(stream, left[b], half, min(2 * half, size - first))
                left[b], right[b] = kept, left[b] - kept
    return stream


@inlined
def _count_by_scattering(
    stream: Stream, first: int, size: int, quota: Array, hits: Array, counts: Array
) -> Stream:
    """Draws beyond a lane's quota go to the spare row."""
    unfair, most, nobody = 2**32 % size, 0, splat(np.uint32(len(counts) - 1), 16)
    for b in range(BATCH):
        most = max(most, quota[b])
    counts[first : first + size] = 0
    for done in range(0, most, _DRAWS_AT_ONCE):
        n_hits = min(_DRAWS_AT_ONCE, most - done) * BATCH
        for at in range(0, n_hits, 16):
            drawn, stream = next_integers(stream, size, unfair)
            number, lane = splat(np.int32(done + at // BATCH), 16), at % BATCH
            subjects = where_below(number, load(quota, lane, 16), drawn + first, nobody)
            store(hits, at, subjects * BATCH + load(_LANE_NUMBERS, lane, 16))
        for hit in range(n_hits):
            counts.flat[hits[hit]] += 1
    return stream
