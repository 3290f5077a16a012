"""How far an interval reaches on either side of its estimate, for a given critical value."""

from collections.abc import Callable

import numpy as np

from rankmanova.engine.integrals import Integrals, Sway
from rankmanova.kernels.arrays import Array

Margins = Callable[[Array], tuple[Array, Array]]  # a critical value for each estimate -> (down, up)


def possible_range(rows: Array, n_cells: int) -> tuple[Array, Array]:
    """Each contrast's extremes, which separated cells reach in the order of their weights or against it."""
    separated = (np.arange(n_cells) + 0.5) / n_cells
    weights = np.sort(rows.reshape(len(rows), n_cells, -1), axis=1).sum(axis=2)
    return weights @ separated[::-1], weights @ separated


def within_range(
    estimates: Array, down: Array, up: Array, lowest: Array, highest: Array
) -> tuple[Array, Array]:
    """The limits, cut to the possible range. Rounding must not leave the estimate outside them."""
    return (
        np.minimum(np.maximum(estimates - down, lowest), estimates),
        np.maximum(np.minimum(estimates + up, highest), estimates),
    )


def logit_margins(estimates: Array, errors: Array, lowest: Array, highest: Array) -> Margins:
    """The delta method on the logit scale of the range. Standard errors shrink toward its ends."""
    below, above, width = estimates - lowest, highest - estimates, highest - lowest

    def move(step: Array) -> Array:
        with np.errstate(all="ignore"):
            odds = below / above * np.exp(step * width / (below * above))
            moved = above - width / (1 + odds)
        return np.where((below > 0) & (above > 0) & (step != 0), moved, step)

    return lambda critical: (-move(-critical * errors), move(critical * errors))


def score_margins(integrals: Integrals, sway: Sway, dependence: Array) -> Margins:
    """Wilson's margin for each cell, added in squares as in Newcombe's interval for two proportions.

    A cell's variance is taken where the limit lies, not at the estimate, so a cell that happens to be
    constant still has a margin. `dependence` is the factor by which shared subjects change the variance.
    """

    def side(reach: Array, critical: Array) -> Array:
        squares = _wilson(sway.variance, reach, sway.counts, critical[integrals.estimate, None]) ** 2
        return np.sqrt(dependence * integrals.total(squares.sum(axis=1)))

    return lambda critical: (side(sway.down, critical), side(sway.up, critical))


def _wilson(variance: Array, reach: Array, n: Array, z: Array) -> Array:
    """Of all laws with this variance and reach, the one on two points has the longest tail. Its margin."""
    reach = np.where(reach > 1e-12, reach, np.nan)
    span = reach + variance / reach
    share = variance / reach / span  # of the far point
    k = z**2 / n
    limit = (share + k / 2 + np.sqrt(k * share * (1 - share) + k**2 / 4)) / (1 + k)
    wilson = np.nan_to_num((limit - share) * span)
    # Toward the common value Wilson's margin is too short and Wald's too long; the exact one lies midway.
    return np.maximum(wilson, (wilson + np.sqrt(k * variance)) / 2)
