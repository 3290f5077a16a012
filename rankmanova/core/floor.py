"""A floor under each group's variance, for outcomes with rare values.

A small group often holds none of the rare values, and its estimated variance is then 0. For outcome j, let γ
be the skewness of the pooled mid-ranks, k = 8γ² and w = k / (k + n_i). Group i's floor is w times the
variance that it would have if it were drawn from the pool. No permutation changes that. Without ties it
is 0, and it vanishes as the groups grow.

If most values are the lowest or the highest, or there are only two, then equal effects leave the variances
little room to differ. A hypothesis that equates all cells of each pool then has w = 1.
"""

import numpy as np

from rankmanova.core.scheme import Scheme
from rankmanova.kernels.arrays import Array, Groups, Ordering, Rows

_SUBJECTS_PER_SQUARED_SKEWNESS = 8


def pooled_ranks(orderings: Ordering, pool_of_row: Array, pools: Array) -> Array:
    """G - 1/2 of each value (runs, d, R) in ascending order, if each pool's cells shared its distribution."""
    observed, places = orderings.tie_ends > 0, np.arange(len(pool_of_row))
    shares = np.bincount(pools.ravel()) / pools.size
    lines = np.arange(observed[..., 0].size).reshape(*observed.shape[:2], 1)
    pool = pool_of_row[orderings.rows]
    counts = np.bincount((lines * len(shares) + pool).ravel(), observed.ravel())[lines * len(shares) + pool]
    mass = observed * shares[pool] / np.maximum(counts, 1)
    above = np.cumsum(mass, axis=-1)
    opens_tie = np.diff(orderings.tie_ends, prepend=0) != 0
    below = np.take_along_axis(above - mass, np.maximum.accumulate(opens_tie * places, axis=-1), -1)
    return (below + np.take_along_axis(above, orderings.tie_ends.astype(int) - 1, -1) - 1) / 2


def by_row(orderings: Ordering, by_place: Array) -> Array:
    found = np.empty_like(by_place)
    np.put_along_axis(found, orderings.rows, by_place, -1)
    return found


def variance_floor(
    orderings: Ordering, groups: Groups, rows: Rows | None, scheme: Scheme, equating: bool = False
) -> Array | None:
    """Roots (runs, cells, lines, d), or None if no floor is called for.

    The floor under group i's share of the covariance of the contrasts C is L'L, where L is the sum of
    roots[cell] C_cell' over the group's cells. Cells are numbered as in `scheme`.
    """
    tied = (orderings.tie_ends > np.arange(1, orderings.rows.shape[-1] + 1)).any(axis=-1, keepdims=True)
    if not (tied.any() and scheme.blocks):
        return None
    (runs, d, _), (n_groups, n_occasions), sizes = orderings.rows.shape, scheme.shape, np.diff(groups.starts)
    slot = np.arange(sizes.sum()) if rows is None else rows.subject.astype(int) * n_occasions + rows.occasion
    pool_of_slot = scheme.pools[groups.of_subject].ravel()
    ranks = by_row(orderings, pooled_ranks(orderings, pool_of_slot[slot], scheme.pools))
    observed = by_row(orderings, orderings.tie_ends > 0)

    factors = np.zeros((runs, d, n_groups, n_occasions))
    for pool in np.unique(scheme.pools[np.concatenate(scheme.blocks)]):
        inside, (own_groups, own_occasions) = pool_of_slot[slot] == pool, np.nonzero(scheme.pools == pool)
        counts = observed[..., inside].sum(axis=-1, keepdims=True)
        ranks[..., inside] = centred = _centred(ranks[..., inside], observed[..., inside], counts)
        prior = tied * _SUBJECTS_PER_SQUARED_SKEWNESS * _squared_skewness(centred, counts)
        n, values_a_subject = sizes[own_groups], counts / sizes[own_groups].sum()
        weight = prior / (prior + n * np.minimum(values_a_subject, 1))
        if equating:
            weight = np.maximum(weight, _mostly_at_an_end(centred, observed[..., inside], counts))
        factors[:, :, own_groups, own_occasions] = np.sqrt(weight / n) / values_a_subject
    if factors.max() == 0:
        return None

    sums, firsts = np.zeros((runs, d, len(pool_of_slot))), np.flatnonzero(np.diff(slot, prepend=-1))
    sums[..., slot[firsts]] = np.add.reduceat(ranks, firsts, axis=-1)
    roots = [_roots(sums, pool_of_slot, groups, scheme, block) for block in scheme.blocks]
    floor = np.zeros((runs, n_groups, n_occasions, max(root.shape[2] for root in roots), d))
    for block, root in zip(scheme.blocks, roots, strict=True):
        floor[:, block, :, : root.shape[2]] = root[:, None]
    return (floor * factors.transpose(0, 2, 3, 1)[:, :, :, None]).reshape(runs, n_groups * n_occasions, -1, d)


def _centred(ranks: Array, observed: Array, counts: Array) -> Array:
    return observed * (ranks - np.sum(ranks * observed, axis=-1, keepdims=True) / counts)


def _squared_skewness(centred: Array, counts: Array) -> Array:
    squares = centred * centred
    second, third = (np.sum(each, axis=-1, keepdims=True) / counts for each in (squares, squares * centred))
    squared = third**2 / np.maximum(second, 1e-20) ** 3
    return np.where((second > 1e-20) & (squared > 1e-20), squared, 0.0)


def _mostly_at_an_end(ranks: Array, observed: Array, counts: Array) -> Array:
    """The ranks are centred, so a gap's 0 is at an end only if all values are equal."""
    low, high = (
        np.sum(observed & (ranks == end(ranks, axis=-1, keepdims=True)), axis=-1, keepdims=True)
        for end in (np.min, np.max)
    )
    return ((2 * np.maximum(low, high) > counts) | (low + high == counts)) & (
        ranks.max(axis=-1, keepdims=True) > 1e-12
    )


def _roots(sums: Array, pool_of_slot: Array, groups: Groups, scheme: Scheme, block: Array) -> Array:
    """(runs, occasions, lines, d), whose cross products are the covariance of a subject of the block."""
    (runs, d, _), n_occasions = sums.shape, scheme.shape[1]
    if not any(block[0] in turn.groups for turn in scheme.turns):
        own = sums.reshape(runs, d, -1, n_occasions)[:, :, np.isin(groups.of_subject, block)]
        root = _root(own.transpose(0, 2, 3, 1).reshape(runs, -1, n_occasions * d))
        return root.reshape(runs, -1, n_occasions, d).transpose(0, 2, 1, 3)
    # Moving occasions changes their covariances, so these count as 0.
    roots = np.zeros((runs, n_occasions, n_occasions, d, d))
    for occasion, pool in enumerate(scheme.pools[block[0]]):
        root = _root(sums[..., pool_of_slot == pool].mT)
        roots[:, occasion, occasion, : root.shape[1]] = root
    return roots.reshape(runs, n_occasions, -1, d)


def _root(centred: Array) -> Array:
    return np.linalg.qr(centred, mode="r") / np.sqrt(centred.shape[1] - 1)
