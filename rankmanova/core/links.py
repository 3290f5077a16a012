"""Which cells, or which outcomes, a hypothesis compares with one another."""

import numpy as np
from numpy.typing import ArrayLike

from rankmanova.kernels.arrays import Array

NEGLIGIBLE = 1e-10


def probe(length: int, which: int = 0) -> Array:
    """Weights in no special position: a sum with them vanishes only if all its terms do."""
    return 1.5 + np.sin((np.arange(length) + 1.0 + which / 3) ** 2)


def links_of(rows: Array) -> Array:
    """For rows (r, n, m) with T = C'C: an (n, n) matrix that is 0 just where T's m × m block is."""
    m = rows.shape[2]
    return (rows @ probe(m)).T @ (rows @ probe(m, 1))


def components(links: ArrayLike) -> list[Array]:
    """The connected sets of a graph, in order. A node without any link, even to itself, is in none."""
    linked = np.logical_or(links, np.transpose(links))
    left, found = linked.sum(axis=1) > 0, []
    while left.any():
        reached, size = np.arange(len(left)) == left.argmax(), 0
        while size < (size := reached.sum()):
            reached = reached | linked[reached].any(axis=0)
        found.append(np.flatnonzero(reached))
        left &= ~reached
    return found
