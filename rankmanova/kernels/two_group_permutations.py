"""A fast path for p_1 = p_2 in two small groups: sixteen permutations at once, one per vector lane.

It draws the permutations of `permutations.summarise`, and gives the same summaries. Twice a placement is a
small whole number, so single precision holds the placements and their cross products exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from rankmanova.kernels.arrays import ONE, Array, Jobs, Moves, Ordering, Parts
from rankmanova.kernels.compiler import in_place, inlined
from rankmanova.kernels.covariance import NORM, TRACE2, TRACE3, add_share_errors
from rankmanova.kernels.shuffles import draw_partners
from rankmanova.kernels.simd import add, astype, load, splat, square_root, store, where_below
from rankmanova.kernels.standardised import WALD, fill_max, standardise, wald_by_columns

LANES = 16


def lanes_pay(sizes: Array, d: int) -> bool:
    """The sums must be exact in single precision, and Σ must not be much the larger cross product."""
    n_first, n_second = sizes.tolist()
    n = n_first + n_second
    return n * n_first * n_second <= 2**24 and d <= min(2 * n, 64)


class Lanes(NamedTuple):
    """Working arrays, in which `even` is d rounded up to an even number, and `width` is d padded."""

    partners: Array  # (LANES, N padded)
    deck: Array  # (N, LANES) single
    second: Array  # (N, LANES) single: 1 for the subjects that a permutation puts in the second group
    placements: Array  # (even, N, LANES) single
    wins: Array  # (even, LANES) the sum of the second group's placements, and minus that of the first's
    shares: Array  # (2, even, even, LANES) each group's share of the covariance
    covariance: Array  # (even, even, LANES)
    lacking: Array  # (even, LANES)
    traces: Array  # (7, LANES)
    # For one lane at a time:
    estimates: Array  # (width,)
    variances: Array  # (2, width)
    scales: Array  # (2, width)
    matrix: Array  # (width, width)


@inlined
def _shuffle(moves: Moves, n_first: int, lanes: Lanes) -> None:
    """`shuffles.deal`, with a subject's group for its card."""
    partners, deck, alike = lanes.partners, lanes.deck, True
    for k in range(len(deck)):
        card = np.float32(moves.members[k] >= n_first)
        alike = alike and (k == 0 or card == deck[0, 0])
        if alike:  # swaps among equal cards change nothing
            store(deck, k * LANES, splat(card, LANES))
            continue
        for lane in range(LANES):
            at = partners[lane, k] * LANES + lane
            deck.flat[k * LANES + lane] = deck.flat[at]
            deck.flat[at] = card
    for k in range(len(deck)):
        store(lanes.second, moves.members[k] * LANES, load(deck, k * LANES, LANES))


@inlined
def fill_placements(order: Array, tie_ends: Array, sizes: Array, second: Array, placements: Array) -> Any:
    """For each subject, how many of the other group lie below it less how many above. Returns `wins`."""
    of_first, of_second = splat(-np.float32(sizes[1]), LANES), splat(-np.float32(sizes[0]), LANES)
    wins, place = splat(np.float32(0), LANES), np.uint64(0)
    while place < len(order):
        end = np.uint64(tie_ends[place])
        if end == place + ONE:
            at = order[place] * LANES
            seconds = load(second, at, LANES)
            store(placements, at, where_below(seconds, 0.5, of_first, of_second))
            wins += seconds * of_second
            of_first, of_second, place = of_first + 2 * seconds, of_second + (2 - 2 * seconds), place + ONE
            continue
        seconds = splat(np.float32(0), LANES)
        for tied in range(place, end):
            seconds += load(second, order[tied] * LANES, LANES)
        firsts = (end - place) - seconds
        of_first, of_second = of_first + seconds, of_second + firsts  # ties count on neither side
        for tied in range(place, end):
            at = order[tied] * LANES
            store(placements, at, where_below(load(second, at, LANES), 0.5, of_first, of_second))
        wins += seconds * of_second
        of_first, of_second, place = of_first + seconds, of_second + firsts, end
    return astype(wins, np.float64)


@inlined
def _store_shares(both: Any, second: Any, row: int, column: int, sizes: Array, lanes: Lanes) -> None:
    """From sums of products to covariances of the contrast (p_2 - p_1) / √2. Only the last step rounds."""
    even, pairs = len(lanes.wins), sizes[0] * sizes[1]
    means = load(lanes.wins, row * LANES, LANES) * load(lanes.wins, column * LANES, LANES)
    for i, sums in enumerate((both - second, second)):
        share = (astype(sums, np.float64) * sizes[i] - means) * (0.125 / (pairs * pairs * (sizes[i] - 1)))
        store(lanes.shares, ((i * even + row) * even + column) * LANES, share)
        store(lanes.shares, ((i * even + column) * even + row) * LANES, share)


@in_place
def fill_shares(sizes: Array, lanes: Lanes) -> None:
    x, stride = lanes.placements, lanes.second.size
    for r in range(len(x)):
        for c in range(r - r % 2, len(x), 2):
            both0 = both1 = second0 = second1 = splat(np.float32(0), LANES)
            for at in range(0, stride, LANES):
                row = load(x, r * stride + at, LANES)
                of_second = row * load(lanes.second, at, LANES)
                c0, c1 = load(x, c * stride + at, LANES), load(x, (c + 1) * stride + at, LANES)
                both0, second0 = both0 + row * c0, second0 + of_second * c0
                both1, second1 = both1 + row * c1, second1 + of_second * c1
            _store_shares(both0, second0, r, c, sizes, lanes)
            _store_shares(both1, second1, r, c + 1, sizes, lanes)


@in_place
def _raise_to_floor(floor: Array, lanes: Lanes) -> None:
    """`floor` (2, d, d) has each group's floor under its share."""
    even, d = len(lanes.wins), floor.shape[1]
    for i in range(2):
        share = lanes.shares[i]
        for j in range(d):
            held, due = load(share, j * (even + 1) * LANES, LANES), floor[i, j, j]
            lacking = where_below(held, due, 1 - held * (1 / due), splat(0.0, LANES))
            store(lanes.lacking, j * LANES, square_root(lacking))
        for row in range(d):
            for column in range(d):
                both = load(lanes.lacking, row * LANES, LANES) * load(lanes.lacking, column * LANES, LANES)
                add(share, (row * even + column) * LANES, both * floor[i, row, column])


@in_place
def fill_traces(d: int, lanes: Lanes) -> None:
    """The squared wins; the traces of Σ² and Σ³; and those of S and S² for each group's share S."""
    covariance, even = lanes.covariance, len(lanes.wins)
    wins = trace2 = trace3 = first1 = first2 = second1 = second2 = splat(0.0, LANES)
    for at in range(0, covariance.size, LANES):
        first, second = load(lanes.shares, at, LANES), load(lanes.shares, covariance.size + at, LANES)
        first2, second2 = first2 + first * first, second2 + second * second
        trace2 += (first + second) * (first + second)
        store(covariance, at, first + second)
    for row in range(d):
        diagonal = row * (even + 1) * LANES
        wins += load(lanes.wins, row * LANES, LANES) * load(lanes.wins, row * LANES, LANES)
        first1 += load(lanes.shares, diagonal, LANES)
        second1 += load(lanes.shares, covariance.size + diagonal, LANES)
        for column in range(row + 1):
            square = splat(0.0, LANES)
            for k in range(d):
                left, right = (row * even + k) * LANES, (column * even + k) * LANES
                square += load(covariance, left, LANES) * load(covariance, right, LANES)
            trace3 += square * load(covariance, (row * even + column) * LANES, LANES) * (1 + (column < row))
    for k, value in enumerate((wins, trace2, trace3, first1, first2, second1, second2)):
        store(lanes.traces, k * LANES, value)


@in_place
def _add_standardised(
    lane: int, unit: float, sizes: Array, parts: Parts, lanes: Lanes, summary: Array
) -> None:
    d, estimates, scales = len(parts.ranks), lanes.estimates, lanes.scales
    for row in range(d):
        estimates[row] = lanes.wins[row, lane] * unit
        for i in range(2):
            lanes.variances[i, row] = lanes.shares[i, row, row, lane]
        for column in range(d):
            lanes.matrix[row, column] = lanes.covariance[row, column, lane]
    fill_max(estimates, lanes.variances, sizes, summary)
    shrinkage = standardise(estimates, lanes.variances, sizes, parts, scales, summary)
    summary[WALD] += wald_by_columns(lanes.matrix, estimates, scales[0], shrinkage, d)


@in_place
def summarise_two_groups(
    orderings: Ordering,
    sizes: Array,
    moves: Moves,
    parts: Parts,
    floors: Array | None,
    standardised: bool | None,
    jobs: Jobs,
    lanes: Lanes,
    summaries: Array,
) -> None:
    """As `permutations.summarise`. `lanes.partners` must start as zeros."""
    d, unit, traces = orderings.rows.shape[1], 0.125**0.5 / (sizes[0] * sizes[1]), lanes.traces
    first = 0
    while first < len(jobs.runs):
        run, count = jobs.runs[first], 0
        while count < LANES and first + count < len(jobs.runs) and jobs.runs[first + count] == run:
            count += 1
        draw_partners(moves.bounds, jobs.seeds[run], jobs.numbers[first : first + count], 0, lanes.partners)
        _shuffle(moves, sizes[0], lanes)
        for j in range(d):
            order, tie_ends = orderings.rows[run, j], orderings.tie_ends[run, j]
            store(
                lanes.wins,
                j * LANES,
                fill_placements(order, tie_ends, sizes, lanes.second, lanes.placements[j]),
            )
        fill_shares(sizes, lanes)
        if floors is not None:
            _raise_to_floor(floors[run], lanes)
        fill_traces(d, lanes)
        for lane in range(count):
            summary = summaries[first + lane]
            summary[NORM] = traces[0, lane] * unit * unit
            summary[TRACE2], summary[TRACE3] = traces[1, lane], traces[2, lane]
            add_share_errors(traces[3, lane], traces[4, lane], sizes[0], summary)
            add_share_errors(traces[5, lane], traces[6, lane], sizes[1], summary)
            if standardised is not None:
                _add_standardised(lane, unit, sizes, parts, lanes, summary)
        first += count
