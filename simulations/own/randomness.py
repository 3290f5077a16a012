"""Seed every source of random numbers that a user's code is likely to draw from.

A run's rng is `Generator(kind(seed))`, and its first child seeds the global generators, which SciPy's `rvs`
uses by default. Building those SeedSequences would cost more than many a method, so their hash (O'Neill's
seed_seq, which NumPy promises to keep) is taken for all runs at once.
"""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import PCG64, BitGenerator, Generator, SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence

from simulations.study.scenario import digest


class _Hashed(ISpawnableSeedSequence):
    """A SeedSequence with one child, whose first words are known. It is built only if more is asked of it."""

    def __init__(self, seed: int, words: np.ndarray) -> None:
        self._seed, self._words, self._whole = seed, words, list[SeedSequence]()

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if dtype is np.uint64 and n_words <= len(self._words):
            return self._words[:n_words]
        return self._built().generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._built().spawn(n_children)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._built(), name)

    def __reduce__(self) -> Any:
        return self._built().__reduce__()

    def _built(self) -> SeedSequence:
        self._whole = self._whole or [SeedSequence(self._seed, n_children_spawned=1)]
        return self._whole[0]


def seeding(
    seeds: Sequence[int] | np.ndarray, kind: Callable[[Any], BitGenerator]
) -> Callable[[int], Generator]:
    """From a run's place among these 64-bit seeds to its rng. That call seeds the global generators too."""
    listed, (own, childs) = np.asarray(seeds, np.uint64).tolist(), _words(np.asarray(seeds, np.uint64))
    raw = [kind(_Hashed(0, words)).random_raw(2) for words in childs]
    states = np.array(raw).view(np.uint32).astype(np.int64)

    def seeded(index: int) -> Generator:
        np.random.seed(state := states[index])  # noqa: NPY002
        random.seed(state.tobytes())
        return Generator(kind(_Hashed(listed[index], own[index])))

    return seeded


@contextmanager
def seeded_import(seed: int, module: str) -> Iterator[None]:
    """What a module draws as it is imported follows from the study's seed, even by `default_rng()`."""
    numpys, pythons = np.random.get_state(), random.getstate()  # noqa: NPY002
    entropy = vars(np.random.bit_generator)
    original, entropy["randbits"] = entropy.get("randbits"), random.getrandbits
    seeding([int(digest([seed, "import", module]), 16)], PCG64)(0)
    try:
        yield
    finally:
        entropy["randbits"] = original
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)


def _words(seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`generate_state(4, np.uint64)` of each seed's sequence, and of its first child."""

    def mixed(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return _folded(one * np.uint32(0xCA01F9DD) - other * np.uint32(0x4973F715))

    def state(pool: list[np.ndarray]) -> np.ndarray:
        return np.column_stack(list(map(_hasher(0x8B51F9DD, 0x58F38DED), 2 * pool))).view(np.uint64)

    hashed, zero = _hasher(0x43B0D7E5, 0x931E8875), np.zeros(len(seeds), np.uint32)
    pool = list(
        map(hashed, [seeds.astype(np.uint32), (seeds >> np.uint64(32)).astype(np.uint32), zero, zero])
    )
    for source, target in itertools.permutations(range(4), 2):
        pool[target] = mixed(pool[target], hashed(pool[source]))
    return state(pool), state([mixed(word, hashed(zero)) for word in pool])


def _hasher(constant: int, factor: int) -> Callable[[np.ndarray], np.ndarray]:
    def hashed(words: np.ndarray) -> np.ndarray:
        nonlocal constant
        before, constant = constant, constant * factor % 2**32
        return _folded((words ^ np.uint32(before)) * np.uint32(constant))

    return hashed


def _folded(words: np.ndarray) -> np.ndarray:
    return words ^ (words >> np.uint32(16))
