"""Seeded tables, and their statistics by the literal formulas."""

from itertools import product

import numpy as np
import pandas as pd

from tests.core import literal

Y = ["y1", "y2"]


def from_cells(factors, cells, shift=lambda *cell: 0.0, size=12, seed=1):
    rng = np.random.default_rng(seed)
    parts = [
        pd.DataFrame(rng.normal(shift(*cell), 1, (size + i % 4, 2)).round(1), columns=Y).assign(
            **dict(zip(factors, cell, strict=True))
        )
        for i, cell in enumerate(cells)
    ]
    return pd.concat(parts, ignore_index=True)


def factorial(levels, **options):
    return from_cells(list(levels), list(product(*levels.values())), **options)


def groups_of(frame, factors):
    return [cell[Y].to_numpy() for _, cell in frame.groupby(factors)]


def statistic(frame, factors, matrix, outcomes=(0, 1)):
    """T_N for a matrix over the sorted cells."""
    groups, chosen = groups_of(frame, factors), np.eye(2)[list(outcomes)]
    return literal.quadratic(groups, literal.effects(groups), literal.projection(np.kron(matrix, chosen)))


def centring(count):
    return np.eye(count) - 1 / count


def averaging(count):
    return np.full((1, count), 1 / count)
