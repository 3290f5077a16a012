"""The group-wise bootstrap. A resample is a count for each subject, so nothing is sorted again."""

from typing import Any

import numpy as np

from rankmanova.kernels.arrays import BATCH, QUAD, Array, Contrasts, Forms, Groups, Ordering
from rankmanova.kernels.compiler import inlined, kernel
from rankmanova.kernels.counts import draw_counts, scratch_for_counts
from rankmanova.kernels.quadratic import add_squared_norms
from rankmanova.kernels.simd import add, aligned, astype, load, prefetch, splat, store

_LANES = 8  # of the BATCH at a time, which the registers of any processor hold
_LOOK_AHEAD = 32


@inlined
def _counts_of(counts: Array, subject: int, lane: int) -> Any:
    return astype(astype(load(counts, subject * BATCH + lane, _LANES), np.int32), np.float64)


@kernel
def fill_effects(ordering: Ordering, groups: Groups, counts: Array, effects: Array) -> None:
    """p* - 1/2 of each resample, into (d, a, BATCH): the mean of G* over the group's resample."""
    (d, n), a = ordering.subjects.shape, len(groups.weights)
    below, half_mass = aligned((BATCH,)), aligned((BATCH,))
    effects[:] = 0.0
    for j in range(d):
        subjects, tie_ends, sums = ordering.subjects[j], ordering.tie_ends[j], effects[j]
        below[:] = -0.5
        start = np.uint32(0)
        for place in range(n):
            ahead = subjects[min(place + _LOOK_AHEAD, n - 1)]
            prefetch(counts, ahead * BATCH)
            prefetch(groups.of_subject, ahead)
            subject, end = subjects[place], tie_ends[place]
            i = groups.of_subject[subject]
            half = 0.5 * groups.weights[i]
            if end == start + 1:  # a value without ties needs one pass only
                for lane in range(0, BATCH, _LANES):
                    count = _counts_of(counts, subject, lane)
                    middle = load(below, lane, _LANES) + half * count
                    add(sums, i * BATCH + lane, count * middle)
                    store(below, lane, middle + half * count)
                start = end
                continue
            for lane in range(0, BATCH, _LANES):
                add(half_mass, lane, half * _counts_of(counts, subject, lane))
            if end == place + 1:
                _pass_tie(subjects[start:end], groups, counts, below, half_mass, sums)
                start = end
        for i in range(a):
            store(sums, i * BATCH, load(sums, i * BATCH, BATCH) * (a * groups.weights[i]))


@inlined
def _pass_tie(
    tied: Array, groups: Groups, counts: Array, below: Array, half_mass: Array, sums: Array
) -> None:
    """Score subjects of one value at the middle of G*'s step, and move `below` past it."""
    add(below, 0, load(half_mass, 0, BATCH))
    for k in range(len(tied)):
        prefetch(counts, tied[min(k + _LOOK_AHEAD, len(tied) - 1)] * BATCH)
        subject, at = tied[k], groups.of_subject[tied[k]] * BATCH
        for lane in range(0, BATCH, _LANES):
            add(sums, at + lane, _counts_of(counts, subject, lane) * load(below, lane, _LANES))
    add(below, 0, load(half_mass, 0, BATCH))
    store(half_mass, 0, splat(0.0, BATCH))


@kernel
def groupwise_statistics(effects: Array, contrasts: Contrasts, forms: Forms, estimates: Array) -> Array:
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
    statistics = np.zeros((len(forms.first_rows) - 1, BATCH))
    add_squared_norms(forms, resampled, 1.0, statistics)
    return statistics


@kernel
def groupwise_batch(
    ordering: Ordering,
    groups: Groups,
    contrasts: Contrasts,
    forms: Forms,
    estimates: Array,
    seed: np.uint64,
    batch: int,
    counts: Array,
) -> Array:
    """The statistics of BATCH resamples. `counts` is room for `draw_counts` to fill."""
    effects = aligned((len(ordering.subjects), len(groups.weights), BATCH))
    draw_counts(groups, seed, batch, scratch_for_counts(len(counts)), counts)
    fill_effects(ordering, groups, counts, effects)
    return groupwise_statistics(effects, contrasts, forms, estimates)
