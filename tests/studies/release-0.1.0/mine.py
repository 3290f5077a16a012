"""A user's functions, as they were when version 0.1.0 made the folder beside them."""

import random

import numpy as np


def everywhere(groups, rng):
    """Draws from each source of random numbers that a run seeds."""
    draws = [rng.random(), rng.spawn(1)[0].random(), np.random.rand(), random.random()]  # noqa: NPY002
    return float(np.prod(draws) / (1 + abs(groups[0].mean() - groups[1].mean())))


def skewed(sizes, d, rng, gap):
    return [rng.exponential(size=(n, d)) + gap * np.random.rand() * i for i, n in enumerate(sizes)]  # noqa: NPY002


if __name__ == "__main__":
    print(everywhere([np.ones(2), np.ones(2)], np.random.default_rng()))
