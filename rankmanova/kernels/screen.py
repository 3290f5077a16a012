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
from rankmanova.kernels.gram import add_gram, clear, dot
from rankmanova.kernels.scores import half_steps
from rankmanova.kernels.shuffles import deal, draw_partners
from rankmanova.kernels.simd import add, astype, load, splat, store, total

# For each group: the trace of its share S of TΣ / N; that of e's share; |P_i|²; a bound on P_i's eigenvalues.
TRACE, REST, SQUARE, LARGEST = range(4)


class Sieve(NamedTuple):
    """What all permutations share, in which `width` is d + 1 padded."""

    weights: Array  # (slices, a, lanes) the contrasts C_i, QUAD or WIDE at a time
    projection: Array  # (a, a) T for one outcome
    pooled_by_place: Array  # (runs, d, N) h - 1/2 in ascending order
    pooled_by_row: Array  # (runs, N, width) single: h - 1/2, then a column of ones


class SieveRoom(NamedTuple):
    partners: Array
    deck: Array
    seats: Array  # (N,) starts as 0, 1, ...
    seated: Array  # (N,) the subject in each seat
    group: Array  # (N,) of each subject
    lines: Array  # (any number, width)
    moments: Array  # (a, width, width)
    sums: Array  # (a, 3, lanes) of e, e² and e h
    traces: Array  # (a, d) TRACE by outcome
    lacking: Array  # (d,)


@in_place
def _fill_moments(pooled: Array, starts: Array, room: SieveRoom) -> None:
    """Each group's sums of h h', from the diagonal up, and of h."""
    length, width = room.lines.shape
    clear(room.moments)
    for i in range(len(room.moments)):
        for first in range(starts[i], starts[i + 1], length):
            subjects = room.seated[first : min(first + length, starts[i + 1])]
            for column in range(0, width, WIDE):
                for line in range(len(subjects)):
                    own = load(pooled, subjects[line] * width + column, WIDE)
                    store(room.lines, line * width + column, astype(own, np.float64))
            add_gram(room.lines, 0, len(subjects), room.moments[i])


@in_place
def _fill_sums(
    sweep: tuple[Array, ...], group: Array, mass: Array, weights: Array, sums: Array, lanes: int
) -> None:
    """One sweep over an outcome, as in `scores.fill_scores`, that keeps only each group's sums."""
    order, tie_ends, pooled = sweep
    clear(sums)
    g, m, place = splat(-0.5, lanes), splat(0.0, lanes), np.uint64(0)
    while place < len(order):
        h = splat(pooled[place], lanes)
        if tie_ends[place] == place + ONE:
            i = group[order[place]]
            own, step = load(weights, i * lanes, lanes), splat(mass[i], lanes)
            _add_rest(own * (g - h) - m, h, i, sums, lanes)
            g, m, place = g + step, m + own * step, place + ONE
            continue
        end = np.uint64(tie_ends[place])
        g_half, m_half = half_steps(order[place:end], group, mass, weights, lanes)
        for tied in range(place, end):
            i = group[order[tied]]
            _add_rest(load(weights, i * lanes, lanes) * (g + g_half - h) - (m + m_half), h, i, sums, lanes)
        g, m, place = g + 2 * g_half, m + 2 * m_half, end


@inlined
def _add_rest(rest: Array, h: Array, i: int, sums: Array, lanes: int) -> None:
    add(sums, 3 * i * lanes, rest)
    add(sums, (3 * i + 1) * lanes, rest * rest)
    add(sums, (3 * i + 2) * lanes, rest * h)


@inlined
def _gather(j: int, weights: Array, groups: Groups, room: SieveRoom, by_group: Array) -> float:
    """Add a sweep's part in each group's traces, and return its part in T_N / N."""
    (a, lanes), d, norm = weights.shape, len(room.lacking), 0.0
    for lane in range(0, lanes, QUAD):
        estimates = splat(0.0, QUAD)
        for i in range(a):
            n, at = groups.starts[i + 1] - groups.starts[i], 3 * i * lanes + lane
            own, rests = load(weights, i * lanes + lane, QUAD), load(room.sums, at, QUAD)
            mean_h, mean_rest, divisor = room.moments[i, j, d] / n, rests * (1 / n), n * (n - 1)
            estimates += 0.5 * (mean_rest + own * mean_h)
            squares = total(load(room.sums, at + lanes, QUAD) - rests * mean_rest)
            cross = total(own * (load(room.sums, at + 2 * lanes, QUAD) - rests * mean_h))
            by_group[REST, i] += squares / divisor
            room.traces[i, j] += (squares + 2 * cross) / divisor
        norm += total(estimates * estimates)
    return norm


@in_place
def _finish_group(
    i: int, n: int, leverage: float, floors: Array | None, run: int, room: SieveRoom, by_group: Array
) -> None:
    """Turn the group's moments into P_i, with its floor."""
    own, d = room.moments[i], len(room.lacking)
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
    by_group[SQUARE, i] = dot(own, 0, own, 0, d * len(own))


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
    (a, _, width), d, t = room.moments.shape, len(room.lacking), sieve.projection
    for job in range(len(jobs.runs)):
        run, by_group = jobs.runs[job], by_groups[job]
        draw_partners(moves.bounds, jobs.seeds[run], jobs.numbers[job : job + 1], 0, room.partners)
        deal(moves, room.partners, moves.members, room.deck, room.seats)
        for k in range(len(room.seats)):
            room.group[k], room.seated[room.seats[k]] = groups.of_subject[room.seats[k]], k
        _fill_moments(sieve.pooled_by_row[run], groups.starts, room)
        clear(room.traces)
        for j in range(d):
            sweep = orderings.rows[run, j], orderings.tie_ends[run, j], sieve.pooled_by_place[run, j]
            for part in range(len(sieve.weights)):
                weights = sieve.weights[part]
                if weights.shape[1] == QUAD:  # each length of vector is compiled on its own
                    _fill_sums(sweep, room.group, groups.weights, weights, room.sums, QUAD)
                else:
                    _fill_sums(sweep, room.group, groups.weights, weights, room.sums, WIDE)
                wholes[job, 0] += _gather(j, weights, groups, room, by_group)
        for i in range(a):
            _finish_group(i, groups.starts[i + 1] - groups.starts[i], t[i, i], floors, run, room, by_group)
        products = splat(0.0, WIDE)
        for at in range(0, d * width, WIDE):
            for i in range(a):
                own = load(room.moments, i * width * width + at, WIDE)
                others = own * (0.5 * t[i, i] ** 2)
                for other in range(i):
                    others += load(room.moments, other * width * width + at, WIDE) * t[i, other] ** 2
                products += own * others
        wholes[job, 1] = 2 * total(products)
