"""All that the permutation test needs to know of a permutation, for any design and hypothesis."""

import math
from typing import NamedTuple

import numpy as np

from rankmanova.kernels.arrays import QUAD, WIDE, Array, Contrasts, Groups, Jobs, Moves, Ordering, Parts, Rows
from rankmanova.kernels.compiler import in_place, kernel
from rankmanova.kernels.covariance import NORM, Squares, add_law
from rankmanova.kernels.gram import clear, dot
from rankmanova.kernels.scores import fill_scores
from rankmanova.kernels.seating import (
    Seating,
    seat_rows,
    seat_subjects,
    tallies_of,
    weigh_cells,
    weigh_groups,
)
from rankmanova.kernels.shuffles import deal, draw_partners
from rankmanova.kernels.simd import add, load, splat, store
from rankmanova.kernels.standardised import WALD, fill_max, standardise, wald_by_columns, wald_by_lines

_ATTEMPTS = 200  # at a permutation that leaves every cell two subjects


class Room(NamedTuple):
    """Working arrays. NumPy makes them, which spares compiling the code that would."""

    seating: Seating
    squares: Squares
    starts: Array  # (groups + 1,) each group's first line of the scores; its floor's lines come last
    sizes: Array  # (groups,)
    scores: Array  # (lines, width)
    estimates: Array  # (width,)
    variances: Array  # (groups, width)
    scales: Array  # (2, width)
    floor_lines: Array  # (groups, lines of a floor, width)
    partners: Array
    deck: Array
    seats: Array  # (items,) starts as 0, 1, ...
    occasions: Array  # (R,) starts as observed


@kernel
def summarise(
    orderings: Ordering,
    groups: Groups,
    rows: Rows | None,
    contrasts: Contrasts,
    offsets: Array,
    moves: Moves,
    parts: Parts,
    floors: Array | None,
    standardised: bool | None,
    jobs: Jobs,
    room: Room,
    summaries: Array,
) -> None:
    """Fill a line of zeros in `summaries` for each job. What is None is not compiled."""
    seating, scores, estimates = room.seating, room.scores, room.estimates
    spare_lines, weighed = room.floor_lines.shape[1], False
    for job in range(len(jobs.runs)):
        run, number, summary = jobs.runs[job], jobs.numbers[job : job + 1], summaries[job]
        ordering = Ordering(orderings.rows[run], orderings.tie_ends[run])
        new_run = job == 0 or run != jobs.runs[job - 1]
        if rows is None:
            draw_partners(moves.bounds, jobs.seeds[run], number, 0, room.partners)
            deal(moves, room.partners, moves.members, room.deck, room.seats)
            seat_subjects(groups, room.seats, spare_lines, seating)
            if job == 0:
                weigh_groups(groups, True, seating)
        else:
            if new_run:
                tallies, weighed = tallies_of(ordering, rows), False
                regular = _is_regular(tallies, groups, rows)
            for attempt in range(_ATTEMPTS):
                _reseat(groups, rows, moves, jobs.seeds[run], number, attempt, room)
                weighed = (weighed and regular) or weigh_cells(groups, rows, tallies, True, seating)
                if weighed:
                    break
            if not weighed:
                summary[NORM] = np.inf
                continue

        clear(scores)
        for column in range(len(estimates)):
            estimates[column] = offsets[column] if number[0] < 0 else 0.0
        fill_scores(ordering, contrasts, seating, scores, estimates)
        summary[NORM] = dot(estimates, 0, estimates, 0, len(estimates))
        if floors is not None:
            if new_run:
                _fill_floor_lines(floors[run], contrasts, room.floor_lines)
            _raise_to_floor(parts, room)
        add_law(scores, room.starts, room.sizes, room.squares, summary)
        if standardised is not None:
            _add_standardised(parts, room, summary)


@in_place
def _is_regular(tallies: Array, groups: Groups, rows: Rows) -> bool:
    """Whether every subject has one complete row for each occasion, so that the cells keep their sizes."""
    regular = len(rows.subject) == len(groups.of_subject) * rows.cells.shape[1]
    for at in range(tallies.size):
        regular &= tallies.flat[at] > 1
    return regular


@in_place
def _reseat(
    groups: Groups, rows: Rows, moves: Moves, seed: np.uint64, number: Array, attempt: int, room: Room
) -> None:
    draw_partners(moves.bounds, seed, number, attempt, room.partners)
    deal(moves, room.partners, moves.members, room.deck, room.seats)
    for row in range(len(moves.item_of_row)):
        turn = moves.offset_of_row[row] + room.seats[moves.item_of_row[row]]
        room.occasions[row] = moves.turns[np.uint64(turn)]
    seat_rows(groups, rows, room.seats, room.occasions, room.floor_lines.shape[1], room.seating)


@in_place
def _fill_variances(room: Room) -> None:
    width = room.scores.shape[1]
    for i in range(len(room.sizes)):
        for column in range(0, width, WIDE):
            sums = splat(0.0, WIDE)
            for line in range(room.starts[i], room.starts[i + 1]):
                score = load(room.scores, line * width + column, WIDE)
                sums += score * score
            store(room.variances, i * width + column, sums)


@in_place
def _fill_floor_lines(floor: Array, contrasts: Contrasts, lines: Array) -> None:
    """From the floor's roots by cell and outcome, (a, lines, d), to their sum by group and contrast."""
    n_groups, n_lines, width = lines.shape
    clear(lines)
    for tile in range(len(contrasts.outcomes)):
        j, weights, column = contrasts.outcomes[tile], contrasts.weights[tile], contrasts.columns[tile]
        for cell in range(len(floor)):
            first = cell * n_groups // len(floor) * n_lines
            for line in range(n_lines):
                own = load(weights, cell * QUAD, QUAD) * floor[cell, line, j]
                add(lines, (first + line) * width + column, own)


@in_place
def _raise_to_floor(parts: Parts, room: Room) -> None:
    """Where a group's variance on a part is below its floor's, fill its spare lines to make up for that."""
    _fill_variances(room)
    held, due, columns = room.scales[1], room.scales[0], len(parts.of_column)
    for i in range(len(room.sizes)):
        lines = room.floor_lines[i]
        clear(room.scales)
        for column in range(columns):
            held[parts.of_column[column]] += room.variances[i, column]
            for line in range(len(lines)):
                due[parts.of_column[column]] += lines[line, column] ** 2
        first = room.starts[i + 1] - len(lines)
        for column in range(columns):
            part = parts.of_column[column]
            if held[part] < due[part]:
                lacking = math.sqrt(1 - held[part] / due[part])
                for line in range(len(lines)):
                    room.scores[first + line, column] = lacking * lines[line, column]


@in_place
def _add_standardised(parts: Parts, room: Room, summary: Array) -> None:
    estimates, scales, columns = room.estimates, room.scales, len(parts.of_column)
    _fill_variances(room)
    fill_max(estimates, room.variances, room.sizes, summary)
    shrinkage = standardise(estimates, room.variances, room.sizes, parts, scales, summary)
    if len(room.squares.turned):
        summary[WALD] += wald_by_lines(room.scores, estimates, scales[0], shrinkage, room.squares)
    else:
        summary[WALD] += wald_by_columns(room.squares.products, estimates, scales[0], shrinkage, columns)
