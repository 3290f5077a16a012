"""The group-wise bootstrap. A resample is a count for each subject, so nothing is sorted again."""

from typing import Any

import numpy as np

from rankmanova.kernels.arrays import BATCH, QUAD, Array, Contrasts, Forms, Groups, Ordering, Rows
from rankmanova.kernels.compiler import inlined, kernel
from rankmanova.kernels.counts import draw_counts, scratch_for_counts
from rankmanova.kernels.quadratic import add_squared_norms
from rankmanova.kernels.simd import add, aligned, astype, load, prefetch, splat, store

_LANES = 8  # of the BATCH at a time, which the registers of any processor hold
_LOOK_AHEAD = 32


@inlined
def _counts_of(counts: Array, subject: int, lane: int) -> Any:
    return astype(astype(load(counts, subject * BATCH + lane, _LANES), np.int32), np.float64)


@inlined
def _subject_and_cell(row: int, groups: Groups, rows: Rows | None) -> tuple[int, int]:
    if rows is None:
        return row, groups.of_subject[row]
    subject = rows.subject[row]
    return subject, rows.cells[groups.of_subject[subject], rows.occasion[row]]


@inlined
def _fill_half_masses(
    order: Array, tie_ends: Array, groups: Groups, rows: Rows | None, counts: Array, halves: Array
) -> None:
    """Half of a value's mass in G*, by cell and resample. With gaps, the cells' sizes vary."""
    if rows is None:
        for i in range(len(halves)):
            store(halves, i * BATCH, splat(0.5 * groups.weights[i], BATCH))
        return
    halves[:] = 0.0
    for place in range(len(order)):
        if tie_ends[place]:
            subject, cell = _subject_and_cell(order[place], groups, rows)
            for lane in range(0, BATCH, _LANES):
                add(halves, cell * BATCH + lane, _counts_of(counts, subject, lane))
    for at in range(0, halves.size, _LANES):
        store(halves, at, 0.5 / len(halves) / load(halves, at, _LANES))


@kernel
def fill_effects(
    ordering: Ordering, groups: Groups, rows: Rows | None, counts: Array, effects: Array
) -> None:
    """p* - 1/2 of each resample, into (d, a, BATCH): the mean of G* over the cell's resample.

    A resample that leaves a cell without values gets NaN.
    """
    (d, n), a = ordering.rows.shape, effects.shape[1]
    below, half_mass, halves = aligned((1, BATCH)), aligned((1, BATCH)), aligned((a, BATCH))
    effects[:] = 0.0
    for j in range(d):
        order, tie_ends, sums = ordering.rows[j], ordering.tie_ends[j], effects[j]
        _fill_half_masses(order, tie_ends, groups, rows, counts, halves)
        below[:] = -0.5
        start = np.uint32(0)
        for place in range(n):
            if rows is None:
                ahead = order[min(place + _LOOK_AHEAD, n - 1)]
                prefetch(counts, ahead * BATCH)
                prefetch(groups.of_subject, ahead)
            (subject, i), end = _subject_and_cell(order[place], groups, rows), tie_ends[place]
            if end == 0:
                break
            if end == start + 1:  # a value without ties needs one pass only
                for lane in range(0, BATCH, _LANES):
                    count, half = _counts_of(counts, subject, lane), load(halves, i * BATCH + lane, _LANES)
                    middle = load(below, lane, _LANES) + half * count
                    add(sums, i * BATCH + lane, count * middle)
                    store(below, lane, middle + half * count)
                start = end
                continue
            for lane in range(0, BATCH, _LANES):
                half = load(halves, i * BATCH + lane, _LANES)
                add(half_mass, lane, half * _counts_of(counts, subject, lane))
            if end == place + 1:
                _pass_tie(order[start:end], groups, rows, counts, below, half_mass, sums)
                start = end
        for at in range(0, a * BATCH, BATCH):
            store(sums, at, load(sums, at, BATCH) * (2 * a * load(halves, at, BATCH)))


@inlined
def _pass_tie(
    tied: Array, groups: Groups, rows: Rows | None, counts: Array, below: Array, half_mass: Array, sums: Array
) -> None:
    """Score the rows of one value at the middle of G*'s step, and move `below` past it."""
    add(below, 0, load(half_mass, 0, BATCH))
    for k in range(len(tied)):
        if rows is None:
            prefetch(counts, tied[min(k + _LOOK_AHEAD, len(tied) - 1)] * BATCH)
        subject, i = _subject_and_cell(tied[k], groups, rows)
        for lane in range(0, BATCH, _LANES):
            add(sums, i * BATCH + lane, _counts_of(counts, subject, lane) * load(below, lane, _LANES))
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
    rows: Rows | None,
    contrasts: Contrasts,
    forms: Forms,
    estimates: Array,
    seed: np.uint64,
    batch: int,
    counts: Array,
) -> Array:
    """The statistics of BATCH resamples. `counts` is room for `draw_counts` to fill."""
    effects = aligned((len(ordering.rows), contrasts.weights.shape[1], BATCH))
    draw_counts(groups, seed, batch, scratch_for_counts(len(counts)), counts)
    fill_effects(ordering, groups, rows, counts, effects)
    return groupwise_statistics(effects, contrasts, forms, estimates)
