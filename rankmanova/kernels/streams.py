"""Random bits: eight xoshiro256++ generators side by side (Blackman and Vigna, 2021).

A stream is named by a seed and a number, so any resample can be drawn without those before it.
That makes results independent of threads and of where a study stops.
"""

from typing import Any

import numpy as np

from rankmanova.kernels.compiler import inlined
from rankmanova.kernels.simd import any_below, astype, load, view

Stream = tuple[Any, Any, Any, Any]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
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
