"""What `engine.screening` needs to bound a permutation's statistic, at a fraction of the covariance's cost.

A value x of group i scores C_i G(x) - M(x). That is C_i h(x) + e(x), where h is the pooled distribution
function, which no permutation changes, and the rest e is of the order 1 / √N. The covariance of the
first term needs only each group's d × d covariance P_i of h. Of e, sums of squares suffice.
"""

import math
from typing import NamedTuple

import numpy as np

from rankmanova.kernels.arrays import ONE, QUAD, WIDE, Array, Groups, Jobs, Moves, Ordering
from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.gram import clear, dot
from rankmanova.kernels.scores import half_steps
from rankmanova.kernels.shuffles import deal, draw_partners
from rankmanova.kernels.simd import add, astype, load, splat, total

# For each group: the trace of its share S of TΣ / N; that of e's share; |P_i|²; a bound on P_i's eigenvalues.
TRACE, REST, SQUARE, LARGEST = range(4)


class Sieve(NamedTuple):
    """What all permutations share, in which `width` is d + 1 padded."""

    weights: Array  # (slices, a, QUAD) the contrasts C_i, QUAD at a time
    projection: Array  # (a, a) T for one outcome
    cards: Array  # the group of each member of the moves
    pooled_by_place: Array  # (runs, d, N) single: h - 1/2 in ascending order
    pooled_by_row: Array  # (runs, N, d + 1 in quads) single: h - 1/2, then a column of ones


class SieveRoom(NamedTuple):
    partners: Array
    deck: Array
    group: Array  # (N,) starts as observed
    moments: Array  # (a, d, width)
    sums: Array  # (a, 3, QUAD) of e, e² and e h
    traces: Array  # (a, d) TRACE by outcome
    lacking: Array  # (d,)


@in_place
def fill_moments(pooled: Array, group: Array, moments: Array) -> None:
    """Each group's sums of h h', from the diagonal up, and of h."""
    _, d, width = moments.shape
    clear(moments)
    for k in range(len(group)):
        first = group[k] * d * width
        for column in range(0, d + 1, QUAD):
            own = astype(load(pooled, k * pooled.shape[1] + column, QUAD), np.float64)
            for j in range(min(column + QUAD, d)):
                add(moments, first + j * width + column, own * pooled[k, j])


@in_place
def fill_sums(
    order: Array, tie_ends: Array, pooled: Array, group: Array, mass: Array, weights: Array, sums: Array
) -> None:
    """One sweep over an outcome, as in `scores.fill_scores`, that keeps only each group's sums."""
    clear(sums)
    g, m, place = -0.5, splat(0.0, QUAD), np.uint64(0)
    while place < len(order):
        h = np.float64(pooled[place])
        if tie_ends[place] == place + ONE:
            i = group[order[place]]
            own = load(weights, i * QUAD, QUAD)
            _add_rest(own * (g - h) - m, h, i, sums)
            g, m, place = g + mass[i], m + own * mass[i], place + ONE
            continue
        end = np.uint64(tie_ends[place])
        g_half, m_half = half_steps(order[place:end], group, mass, weights)
        for tied in range(place, end):
            i = group[order[tied]]
            _add_rest(load(weights, i * QUAD, QUAD) * (g + g_half - h) - (m + m_half), h, i, sums)
        g, m, place = g + 2 * g_half, m + 2 * m_half, end


@inlined
def _add_rest(rest: Array, h: float, i: int, sums: Array) -> None:
    add(sums, 3 * i * QUAD, rest)
    add(sums, (3 * i + 1) * QUAD, rest * rest)
    add(sums, (3 * i + 2) * QUAD, rest * h)


@inlined
def _gather(j: int, weights: Array, groups: Groups, room: SieveRoom, by_group: Array) -> float:
    """Add a sweep's part in each group's traces, and return its part in T_N / N."""
    estimates, d = splat(0.0, QUAD), room.moments.shape[1]
    for i in range(len(weights)):
        n = groups.starts[i + 1] - groups.starts[i]
        own, rests = load(weights, i * QUAD, QUAD), load(room.sums, 3 * i * QUAD, QUAD)
        mean_h, mean_rest = room.moments[i, j, d] / n, rests * (1 / n)
        estimates += 0.5 * (mean_rest + own * mean_h)
        squares = total(load(room.sums, (3 * i + 1) * QUAD, QUAD) - rests * mean_rest)
        cross = total(own * (load(room.sums, (3 * i + 2) * QUAD, QUAD) - rests * mean_h))
        by_group[REST, i] += squares / (n * (n - 1))
        room.traces[i, j] += (squares + 2 * cross) / (n * (n - 1))
    return total(estimates * estimates)


@in_place
def _finish_group(
    i: int, n: int, leverage: float, floors: Array | None, run: int, room: SieveRoom, by_group: Array
) -> None:
    """Turn the group's moments into P_i, with its floor."""
    own, d = room.moments[i], room.moments.shape[1]
    for j in range(d):
        for other in range(j, d):
            own[j, other] = own[other, j] = (own[j, other] - own[j, d] * own[other, d] / n) / (n * (n - 1))
    for j in range(d):
        own[j, d], held = 0.0, room.traces[i, j] + leverage * own[j, j]
        if floors is not None:
            due = leverage * floors[run, i, j, j]
            room.lacking[j] = math.sqrt(1 - held / due) if 0 < due > held else 0.0
            held = max(held, due)
        by_group[TRACE, i] += held
    for j in range(d):
        row_sum = 0.0  # Gershgorin's bound
        for other in range(d):
            if floors is not None:
                own[j, other] += room.lacking[j] * room.lacking[other] * floors[run, i, j, other]
            row_sum += abs(own[j, other])
        by_group[LARGEST, i] = max(by_group[LARGEST, i], row_sum)
    by_group[SQUARE, i] = dot(own, 0, own, 0, own.size)


@in_place
def sift(
    orderings: Ordering,
    groups: Groups,
    moves: Moves,
    sieve: Sieve,
    floors: Array | None,
    jobs: Jobs,
    room: SieveRoom,
    wholes: Array,
    by_groups: Array,
) -> None:
    """Fill zeros: `wholes` (jobs, 2) with T_N / N and h's tr((TΣ / N)²), and `by_groups` (jobs, 4, a)."""
    (a, d, width), t = room.moments.shape, sieve.projection
    for job in range(len(jobs.runs)):
        run, by_group = jobs.runs[job], by_groups[job]
        draw_partners(moves.bounds, jobs.seeds[run], jobs.numbers[job], 0, room.partners)
        deal(moves, room.partners, sieve.cards, room.deck, room.group)
        fill_moments(sieve.pooled_by_row[run], room.group, room.moments)
        clear(room.traces)
        for j in range(d):
            order, tie_ends, pooled = (
                orderings.rows[run, j],
                orderings.tie_ends[run, j],
                sieve.pooled_by_place[run, j],
            )
            for part in range(len(sieve.weights)):
                fill_sums(order, tie_ends, pooled, room.group, groups.weights, sieve.weights[part], room.sums)
                wholes[job, 0] += _gather(j, sieve.weights[part], groups, room, by_group)
        for i in range(a):
            _finish_group(i, groups.starts[i + 1] - groups.starts[i], t[i, i], floors, run, room, by_group)
        products = splat(0.0, WIDE)
        for at in range(0, d * width, WIDE):
            for i in range(a):
                own = load(room.moments, i * d * width + at, WIDE)
                others = own * (0.5 * t[i, i] ** 2)
                for other in range(i):
                    others += load(room.moments, other * d * width + at, WIDE) * t[i, other] ** 2
                products += own * others
        wholes[job, 1] = 2 * total(products)
