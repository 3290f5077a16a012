"""Seed every source of random numbers that a user's code is likely to draw from."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import PCG64, BitGenerator, Generator, SeedSequence

from simulations.study.scenario import digest


def seeded(seed: int, kind: type[BitGenerator]) -> Generator:
    """A run's rng. Its first child seeds the global generators, which SciPy's `rvs` uses by default."""
    state = kind(SeedSequence(seed, spawn_key=(0,))).random_raw(2).view(np.uint32)
    np.random.seed(state)  # noqa: NPY002
    random.seed(state.astype(np.int64).tobytes())
    return Generator(kind(SeedSequence(seed, n_children_spawned=1)))


@contextmanager
def seeded_import(seed: int, module: str) -> Iterator[None]:
    """What a module draws as it is imported follows from the study's seed, even by `default_rng()`."""
    numpys, pythons = np.random.get_state(), random.getstate()  # noqa: NPY002
    entropy = vars(np.random.bit_generator)
    original, entropy["randbits"] = entropy.get("randbits"), random.getrandbits
    seeded(int(digest([seed, "import", module]), 16), PCG64)
    try:
        yield
    finally:
        entropy["randbits"] = original
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)
