"""A fast path for the plain wild bootstrap with signs: one look-up adds eight subjects.

It reads the random bits as `wild.wild_batch` does. The tables are in single precision, so a resample
that lies within their rounding error of the observed statistic is summed again in double precision.
Both paths therefore count the same resamples.
"""

import math

import numpy as np

from rankmanova.kernels.arrays import BATCH, Array
from rankmanova.kernels.compiler import in_place, inlined, kernel
from rankmanova.kernels.multipliers import OCTET
from rankmanova.kernels.quadratic import reaches
from rankmanova.kernels.simd import aligned, load, splat, store, total, view
from rankmanova.kernels.streams import next_words, open_stream

_LANES = 8  # contrasts in one table
_TABLE = 2**OCTET * _LANES
_SINGLE_EPSILON = 2.0**-23


def tables_pay(n: int, width: int) -> bool:
    """Once the tables outgrow the caches, multiplying is quicker than looking up."""
    return n * max(width, _LANES) <= 2**15


@kernel
def room_for_tables(n: int, width: int) -> tuple[Array, Array]:
    """The tables, and (octets, BATCH) bytes for the patterns of signs."""
    octets, slices = (n + OCTET - 1) // OCTET, (width + _LANES - 1) // _LANES
    return aligned((slices * octets * _TABLE // 2,)).view(np.float32), np.empty((octets, BATCH), np.uint8)


@kernel
def fill_tables(scores: Array, tables: Array) -> float:
    """For each slice of contrasts and octet of subjects, the signed sum for all 256 patterns.

    Returns a bound on the rounding error of |D'V|, where V are the scores.
    """
    n, width = scores.shape
    at, largest = 0, 0.0
    for column in range(0, width, _LANES):
        singles = np.zeros((n + OCTET, _LANES), np.float32)
        for lane in range(min(_LANES, width - column)):
            mass = 0.0
            for k in range(n):
                singles[k, lane], mass = scores[k, column + lane], mass + abs(scores[k, column + lane])
            largest += mass**2
        for first in range(0, n, OCTET):
            all_plus = splat(np.float32(0), _LANES)
            for k in range(first, first + OCTET):
                all_plus += load(singles, k * _LANES, _LANES)
            store(tables, at, all_plus)
            for bit in range(OCTET):
                flip, known = -2.0 * load(singles, (first + bit) * _LANES, _LANES), _LANES << bit
                for entry in range(at, at + known, _LANES):
                    store(tables, entry + known, load(tables, entry, _LANES) + flip)
            at += _TABLE
    return (3 * OCTET + n / OCTET + width) * _SINGLE_EPSILON * math.sqrt(largest)


@in_place
def table_batch(tables: Array, patterns: Array, seed: np.uint64, batch: int, statistics: Array) -> None:
    """Draw BATCH patterns of signs D, and look up |D'V|² for each."""
    octets = len(patterns)
    stream = open_stream(seed, batch)
    for octet in range(octets):
        words, stream = next_words(stream)
        store(patterns, octet * BATCH, view(words, np.uint8))
    statistics[:] = 0.0
    for first_table in range(0, len(tables), octets * _TABLE):
        # Four resamples at a time, so that no addition waits for the one before it.
        for b in range(0, BATCH, 4):
            s0 = s1 = s2 = s3 = splat(np.float32(0), _LANES)
            for octet in range(octets):
                table = first_table + octet * _TABLE
                s0 += load(tables, table + patterns[octet, b] * _LANES, _LANES)
                s1 += load(tables, table + patterns[octet, b + 1] * _LANES, _LANES)
                s2 += load(tables, table + patterns[octet, b + 2] * _LANES, _LANES)
                s3 += load(tables, table + patterns[octet, b + 3] * _LANES, _LANES)
            statistics[b] += total(s0 * s0)
            statistics[b + 1] += total(s1 * s1)
            statistics[b + 2] += total(s2 * s2)
            statistics[b + 3] += total(s3 * s3)


@in_place
def count_looked_up(statistics: Array, observed: float, error: float, scores: Array, patterns: Array) -> int:
    """How many of the looked-up statistics reach the observed one."""
    low, high = max(math.sqrt(observed) - error, 0.0) ** 2, (math.sqrt(observed) + error) ** 2
    surely = possibly = 0
    for b in range(len(statistics)):
        surely, possibly = surely + (statistics[b] > high), possibly + (statistics[b] >= low)
    if possibly > surely:
        for b in range(len(statistics)):
            if low <= statistics[b] <= high:
                surely += reaches(_in_double_precision(scores, patterns, b), observed)
    return surely


@inlined
def _in_double_precision(scores: Array, patterns: Array, b: int) -> float:
    norm = 0.0
    for column in range(scores.shape[1]):
        value = 0.0
        for k in range(len(scores)):
            value += scores[k, column] * (1 - 2 * (patterns[k // OCTET, b] >> k % OCTET & 1))
        norm += value**2
    return norm
