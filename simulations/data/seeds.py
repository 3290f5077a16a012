"""Random streams. Each depends only on the study's seed, the scenario, the run and the method."""

import numpy as np

from simulations.study.scenario import Scenario, digest

CHUNK = 100  # runs whose data come from one stream; part of the stored format


def data_stream(seed: int, scenario: Scenario, index: int) -> np.random.Generator:
    """The stream of a chunk of runs, or of a single run for a user's generator."""
    return np.random.Generator(np.random.SFC64(data_seed(seed, scenario, index)))


def data_seed(seed: int, scenario: Scenario, index: int) -> int:
    return int(digest([seed, scenario.key, "data", index]), 16)


def resampling_seeds(seed: int, scenario: Scenario, method: str, runs: range) -> np.ndarray:
    """One seed a run: the outputs of SplitMix64 from a state that is the method's own."""
    state = np.uint64(int(digest([seed, scenario.key, "method", method]), 16))
    mixed = state + np.arange(runs.start, runs.stop, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed
