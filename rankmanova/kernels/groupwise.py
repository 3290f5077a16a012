"""The group-wise bootstrap. A resample is a count for each subject, so nothing is sorted again."""

import numpy as np

from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.layout import BATCH, QUAD, Array, Contrasts, Family, Groups, Ordering
from rankmanova.kernels.quadratic import add_squared_norms
from rankmanova.kernels.simd import add, astype, load, prefetch, splat, store
from rankmanova.kernels.streams import next_integers, open_stream

_LANE_NUMBERS = np.arange(BATCH, dtype=np.uint32)
_DRAWS_AT_ONCE = 16
_LOOK_AHEAD = 16


@kernel
def draw_counts(groups: Groups, seed: np.uint64, batch: int, counts: Array) -> None:
    """How often each subject is drawn in each resample, into (N, BATCH) bytes.

    Whatever the group's size, a count reaches 256 with a chance below 1 / 256! ≈ 1e-507.
    """
    flat = counts.reshape(-1)
    flat[:] = 0
    hits = np.empty(_DRAWS_AT_ONCE * BATCH, np.uint32)
    stream = open_stream(seed, batch)
    for i in range(len(groups.weights)):
        first, size = groups.starts[i], groups.starts[i + 1] - groups.starts[i]
        unfair = 2**32 % size
        for done in range(0, size, _DRAWS_AT_ONCE):
            n_hits = min(_DRAWS_AT_ONCE, size - done) * BATCH
            for at in range(0, n_hits, 16):
                drawn, stream = next_integers(stream, size, unfair)
                store(hits, at, (drawn + first) * BATCH + load(_LANE_NUMBERS, at % BATCH, 16))
            for hit in range(n_hits):
                flat[hits[hit]] += 1


@inlined
def _counts_of(counts: Array, subject: int) -> object:
    return astype(load(counts, subject * BATCH, BATCH), np.float64)


@in_place
def fill_effects(ordering: Ordering, groups: Groups, counts: Array, effects: Array) -> None:
    """p* - 1/2 of each resample, into (d, a, BATCH): the mean of G* over the group's resample."""
    (d, n), a = ordering.subjects.shape, len(groups.weights)
    effects[:] = 0.0
    for j in range(d):
        subjects, tie_ends = ordering.subjects[j], ordering.tie_ends[j]
        below = splat(-0.5, BATCH)
        start = np.uint64(0)
        while start < n:
            end = np.uint64(tie_ends[start])
            above = below
            for place in range(start, end):
                ahead = subjects[min(np.int64(place) + _LOOK_AHEAD, n - 1)]
                prefetch(counts, ahead * BATCH)
                prefetch(groups.of_subject, ahead)
                above += (
                    _counts_of(counts, subjects[place]) * groups.weights[groups.of_subject[subjects[place]]]
                )
            middle = 0.5 * (below + above)
            for place in range(start, end):
                at = (j * a + groups.of_subject[subjects[place]]) * BATCH
                add(effects, at, _counts_of(counts, subjects[place]) * middle)
            below, start = above, end
        for i in range(a):
            at = (j * a + i) * BATCH
            store(effects, at, load(effects, at, BATCH) * (a * groups.weights[i]))


@kernel
def groupwise_statistics(effects: Array, contrasts: Contrasts, family: Family, estimates: Array) -> Array:
    """|C (p* - p)|² of each hypothesis and resample, from resampled effects and the observed estimates."""
    a = effects.shape[1]
    resampled = np.empty((contrasts.width, BATCH))
    for column in range(contrasts.width):
        store(resampled, column * BATCH, splat(-estimates[column], BATCH))
    for tile in range(len(contrasts.outcomes)):
        for i in range(a):
            effect = load(effects, (contrasts.outcomes[tile] * a + i) * BATCH, BATCH)
            for lane in range(QUAD):
                weight, at = contrasts.weights[tile, i, lane], (contrasts.columns[tile] + lane) * BATCH
                if weight != 0.0:
                    add(resampled, at, weight * effect)
    statistics = np.zeros((len(family.first_rows) - 1, BATCH))
    add_squared_norms(family, resampled, 1.0, statistics)
    return statistics


@kernel
def groupwise_batch(
    ordering: Ordering,
    groups: Groups,
    contrasts: Contrasts,
    family: Family,
    estimates: Array,
    seed: np.uint64,
    batch: int,
) -> Array:
    d, n = ordering.subjects.shape
    counts, effects = np.empty((n, BATCH), np.uint8), np.empty((d, len(groups.weights), BATCH))
    draw_counts(groups, seed, batch, counts)
    fill_effects(ordering, groups, counts, effects)
    return groupwise_statistics(effects, contrasts, family, estimates)
