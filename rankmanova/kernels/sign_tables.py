"""A fast path for the plain wild bootstrap with signs: one look-up adds eight subjects.

It reads the random bits as `wild.wild_batch` does, so both give the same statistics.
"""

import numpy as np

from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.layout import BATCH, QUAD, Array
from rankmanova.kernels.simd import load, splat, store, total, view
from rankmanova.kernels.streams import next_words, open_stream
from rankmanova.kernels.wild import OCTET

_PATTERNS = 2**OCTET
_TABLE = _PATTERNS * QUAD


def tables_pay(n: int, width: int) -> bool:
    """Once the tables outgrow the caches, multiplying is quicker than looking up."""
    return n * width <= 2**14


@inlined
def table_size(n: int, width: int) -> int:
    return (n + OCTET - 1) // OCTET * _PATTERNS * width


@in_place
def fill_tables(scores: Array, tables: Array) -> None:
    """For each QUAD of contrasts and each octet of subjects, the signed sum for all 256 patterns."""
    n, width = scores.shape
    at = 0
    for column in range(0, width, QUAD):
        for first in range(0, n, OCTET):
            all_plus = splat(0.0, QUAD)
            for k in range(first, min(first + OCTET, n)):
                all_plus += load(scores, k * width + column, QUAD)
            store(tables, at, all_plus)
            for bit in range(OCTET):
                k, known = first + bit, QUAD << bit
                flip = -2.0 * load(scores, k * width + column, QUAD) if k < n else splat(0.0, QUAD)
                for entry in range(at, at + known, QUAD):
                    store(tables, entry + known, load(tables, entry, QUAD) + flip)
            at += _TABLE


@in_place
def table_batch(tables: Array, patterns: Array, seed: np.uint64, batch: int, statistics: Array) -> None:
    """|D'V|² for BATCH draws of the signs D. `patterns` is (octets, BATCH) bytes of scratch."""
    octets = len(patterns)
    stream = open_stream(seed, batch)
    for octet in range(octets):
        words, stream = next_words(stream)
        store(patterns, octet * BATCH, view(words, np.uint8))
    statistics[:] = 0.0
    for first_table in range(0, len(tables), octets * _TABLE):
        # Four resamples at a time, so that no addition waits for the one before it.
        for b in range(0, BATCH, 4):
            s0 = s1 = s2 = s3 = splat(0.0, QUAD)
            for octet in range(octets):
                table = first_table + octet * _TABLE
                s0 += load(tables, table + patterns[octet, b] * QUAD, QUAD)
                s1 += load(tables, table + patterns[octet, b + 1] * QUAD, QUAD)
                s2 += load(tables, table + patterns[octet, b + 2] * QUAD, QUAD)
                s3 += load(tables, table + patterns[octet, b + 3] * QUAD, QUAD)
            statistics[b] += total(s0 * s0)
            statistics[b + 1] += total(s1 * s1)
            statistics[b + 2] += total(s2 * s2)
            statistics[b + 3] += total(s3 * s3)
