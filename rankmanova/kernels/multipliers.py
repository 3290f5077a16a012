"""The wild bootstrap, for any multipliers, plain or studentized."""

import math

import numpy as np

from rankmanova.kernels.arrays import BATCH, Array, Forms, Groups
from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.quadratic import TIE_TOLERANCE, add_squared_norms, row_value, studentize
from rankmanova.kernels.simd import add, astype, load, splat, store, view, where_below
from rankmanova.kernels.streams import Stream, next_words, open_stream

RADEMACHER, NORMAL, MAMMEN = range(3)  # as in rankmanova.choices.MULTIPLIERS
OCTET = 8  # subjects served by one draw: a byte of signs for each of the BATCH resamples

_MAMMEN_LOW, _MAMMEN_HIGH = (1 - math.sqrt(5)) / 2, (1 + math.sqrt(5)) / 2
_MAMMEN_CHANCE_LOW = (math.sqrt(5) + 1) / (2 * math.sqrt(5))


@inlined
def draw_multipliers(stream: Stream, law: int, multipliers: Array) -> Stream:
    """Fill an (OCTET, BATCH) array with the multipliers of the next subjects."""
    if law == RADEMACHER:
        words, stream = next_words(stream)
        for k in range(OCTET):
            store(multipliers, k * BATCH, 1.0 - 2.0 * astype((view(words, np.uint8) >> k) & 1, np.float64))
        return stream
    for at in range(0, OCTET * BATCH, 8):
        words, stream = next_words(stream)
        uniform = (astype(words >> 12, np.float64) + 0.5) * 2.0**-52
        if law == MAMMEN:
            uniform = where_below(uniform, _MAMMEN_CHANCE_LOW, _MAMMEN_LOW, splat(_MAMMEN_HIGH, 8))
        store(multipliers, at, uniform)
    if law == NORMAL:  # Box and Muller
        for k in range(0, OCTET, 2):
            for b in range(BATCH):
                radius, angle = (
                    math.sqrt(-2 * math.log(multipliers[k, b])),
                    2 * math.pi * multipliers[k + 1, b],
                )
                multipliers[k, b], multipliers[k + 1, b] = radius * math.cos(angle), radius * math.sin(angle)
    return stream


@in_place
def subject_norm(forms: Forms, hypothesis: int, scores: Array, k: int) -> float:
    norm = 0.0
    for row in range(forms.first_rows[hypothesis], forms.first_rows[hypothesis + 1]):
        norm += row_value(forms, row, scores, k * scores.shape[1]) ** 2
    return norm


@kernel
def observed_traces(scores: Array, groups: Groups, forms: Forms) -> Array:
    """tr(TΣ) / N of each hypothesis, with the divisors n_i - 1."""
    traces = np.zeros(len(forms.first_rows) - 1)
    for i in range(len(groups.weights)):
        size = groups.starts[i + 1] - groups.starts[i]
        for k in range(groups.starts[i], groups.starts[i + 1]):
            for hypothesis in range(len(traces)):
                traces[hypothesis] += subject_norm(forms, hypothesis, scores, k) * size / (size - 1)
    return traces


@kernel
def wild_batch(
    scores: Array, groups: Groups, forms: Forms, law: int, traces: Array, seed: np.uint64, batch: int
) -> Array:
    """|D'V|² for each hypothesis and BATCH draws of the multipliers D, where V are the scores.

    Given the observed `traces` (else pass an empty array), each is divided by the trace of the
    covariance estimated from that resample's products D_k V_k.
    """
    width, hypotheses, studentized = scores.shape[1], len(forms.first_rows) - 1, len(traces) > 0
    multipliers = np.empty((OCTET, BATCH))
    sums, group_sums = np.zeros((width, BATCH)), np.empty((width, BATCH))
    squares, corrections = np.zeros((len(traces), BATCH)), np.zeros((len(traces), BATCH))
    stream = open_stream(seed, batch)

    for i in range(len(groups.weights)):
        first, last = groups.starts[i], groups.starts[i + 1]
        size = last - first
        group_sums[:] = 0.0
        while first < last:
            if first % OCTET == 0:
                stream = draw_multipliers(stream, law, multipliers)
            end = min(last, first - first % OCTET + OCTET)
            for column in range(width):
                partial = load(group_sums, column * BATCH, BATCH)
                for k in range(first, end):
                    partial += load(multipliers, (k & (OCTET - 1)) * BATCH, BATCH) * scores[k, column]
                store(group_sums, column * BATCH, partial)
            if studentized and law != RADEMACHER:  # signs leave the sum of squares as observed
                for k in range(first, end):
                    drawn = load(multipliers, k % OCTET * BATCH, BATCH)
                    for h in range(hypotheses):
                        norm = subject_norm(forms, h, scores, k) * size / (size - 1)
                        add(squares, h * BATCH, norm * drawn * drawn)
            first = end
        for at in range(0, width * BATCH, BATCH):
            add(sums, at, load(group_sums, at, BATCH))
        if studentized:
            add_squared_norms(forms, group_sums, 1.0 / (size - 1), corrections)

    statistics = np.zeros((hypotheses, BATCH))
    add_squared_norms(forms, sums, 1.0, statistics)
    for h in range(len(traces)):
        for b in range(BATCH):
            square = traces[h] if law == RADEMACHER else squares[h, b]
            trace = square - corrections[h, b]
            statistics[h, b] = studentize(statistics[h, b], trace if trace > TIE_TOLERANCE * square else 0.0)
    return statistics
