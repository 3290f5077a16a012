"""Random bits: eight xoshiro256++ generators side by side (Blackman and Vigna, 2021).

A stream is named by a seed and a number, so any resample can be drawn without those before it.
That makes results independent of threads and of where a study stops.
"""

from typing import Any

import numpy as np

from rankmanova.kernels.compiler import inlined
from rankmanova.kernels.simd import any_below, astype, count_ones, load, splat, total, view, where_below

Stream = tuple[Any, Any, Any, Any]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_BYTE_NUMBERS = np.arange(64, dtype=np.uint8)
_OFFSETS = np.arange(1, 33, dtype=np.uint64) * _GOLDEN


@inlined
def _mix(words: Any) -> Any:
    """SplitMix64's finaliser, a bijection that spreads every bit over the word."""
    words = (words ^ (words >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> 27)) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> 31)


@inlined
def _state_word(seed: np.uint64, number: int, word: int) -> Any:
    return _mix(_mix(load(_OFFSETS, 8 * word, 8) + seed) + np.uint64(number) * _GOLDEN)


@inlined
def open_stream(seed: np.uint64, number: int) -> Stream:
    return (
        _state_word(seed, number, 0),
        _state_word(seed, number, 1),
        _state_word(seed, number, 2),
        _state_word(seed, number, 3),
    )


@inlined
def _rotate(words: Any, bits: int) -> Any:
    return (words << bits) | (words >> (64 - bits))


@inlined
def next_words(stream: Stream) -> tuple[Any, Stream]:
    """Eight random 64-bit words, and the stream after them."""
    s0, s1, s2, s3 = stream
    words = _rotate(s0 + s3, 23) + s0
    s2, s3 = s2 ^ s0, s3 ^ s1
    return words, (s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 17), _rotate(s3, 45))


@inlined
def next_integers(stream: Stream, bound: Any, unfair: Any) -> tuple[Any, Stream]:
    """Sixteen exactly uniform integers below `bound`, by Lemire's multiply-and-reject.

    `unfair` is 2³² mod bound. One unfair lane redraws all sixteen, which leaves them independent.
    """
    while True:
        words, stream = next_words(stream)
        scaled = astype(view(words, np.uint32), np.uint64) * bound
        if not any_below(astype(scaled, np.uint32), unfair):
            return astype(scaled >> 32, np.uint32), stream


@inlined
def next_bytes(stream: Stream, bound: int, unfair: int) -> tuple[Any, Stream]:
    """As `next_integers`, but 64 of them, from 16 bits each, below a bound under 256."""
    even, stream = _next_high_bytes(stream, bound, unfair)
    odd, stream = _next_high_bytes(stream, bound, unfair)
    return view((even >> 8) | (odd & 0xFF00), np.uint8), stream


@inlined
def _next_high_bytes(stream: Stream, bound: int, unfair: int) -> tuple[Any, Stream]:
    while True:
        words, stream = next_words(stream)
        bits = view(words, np.uint16)
        if not any_below(bits * bound, unfair):
            # The upper 16 bits of a product of 24, without leaving 16-bit lanes.
            return (bits >> 8) * bound + ((bits & 0xFF) * bound >> 8), stream


@inlined
def _next_heads(stream: Stream, tosses: int) -> tuple[int, Stream]:
    """The heads in so many tosses of a fair coin: 512 to a draw, and the last few 64 to a draw."""
    heads = splat(np.uint64(0), 8)
    while tosses > 0:
        words, stream = next_words(stream)
        if tosses >= 512:
            tosses -= 512
        else:
            bits = view(words, np.uint8) & 1
            words = view(where_below(load(_BYTE_NUMBERS, 0, 64), min(tosses, 64), bits, bits & 0), np.uint64)
            tosses -= 64
        heads += count_ones(words)
    return total(view(heads, np.int64)), stream


@inlined
def next_binomial(stream: Stream, trials: int, numerator: int, denominator: int) -> tuple[int, Stream]:
    """An exact binomial. A trial's uniform number is drawn bit by bit, until it differs from the chance."""
    successes = 0
    while trials > 0 and numerator > 0:
        differing, stream = _next_heads(stream, trials)
        trials, numerator = trials - differing, 2 * numerator
        if numerator >= denominator:  # the chance has a 1 here, so those that differ are below it
            successes, numerator = successes + differing, numerator - denominator
    return successes, stream
