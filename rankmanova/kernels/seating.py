"""Which cell and which subject each row counts for. A permutation is just another seating."""

import math
from typing import NamedTuple

import numpy as np

from rankmanova.kernels.arrays import QUAD, Array, Groups, Ordering, Rows
from rankmanova.kernels.compiler import in_place, inlined, kernel

_VALUE, _SUBJECT = 1, 2**32  # two tallies in one word


class Seating(NamedTuple):
    cell: Array  # (R,)
    line: Array  # (R,) the line of the scores that the row adds to
    mass: Array  # (d, a) a value's mass in G: 1 / (a λ), where the cell has λ values of the outcome
    scale: Array  # (d, a) what a centred value is multiplied by: 1 / λ, and a correction
    raw: Array  # (R, QUAD) scratch
    sums: Array  # (a, QUAD) scratch


@kernel
def empty_seating(d: int, n_rows: int, a: int) -> Seating:
    cell, line = np.empty(n_rows, np.uint16), np.empty(n_rows, np.uint32)
    return Seating(
        cell, line, np.empty((d, a)), np.empty((d, a)), np.empty((n_rows, QUAD)), np.empty((a, QUAD))
    )


@inlined
def seat_subjects(groups: Groups, seats: Array, spare_lines: int, seating: Seating) -> None:
    """Subject k, a single row, takes the place seats[k]. Each group's lines are followed by spare ones."""
    for k in range(len(seating.cell)):
        i = groups.of_subject[seats[k]]
        seating.cell[k], seating.line[k] = i, seats[k] + spare_lines * i


@inlined
def seat_rows(
    groups: Groups, rows: Rows, seats: Array, occasions: Array, spare_lines: int, seating: Seating
) -> None:
    """As `seat_subjects`. Every row goes with its subject, and to its place in `occasions`."""
    for row in range(len(occasions)):
        seat = seats[rows.subject[row]]
        i = groups.of_subject[seat]
        seating.cell[row], seating.line[row] = rows.cells[i, occasions[row]], seat + spare_lines * i


@inlined
def weigh_groups(groups: Groups, unbiased: bool, seating: Seating) -> None:
    """With `unbiased`, the scores' cross product has the divisors n_i - 1."""
    for i in range(len(groups.weights)):
        n = groups.starts[i + 1] - groups.starts[i]
        for j in range(len(seating.mass)):
            seating.mass[j, i] = groups.weights[i]
            seating.scale[j, i] = (math.sqrt(n / (n - 1)) if unbiased else 1.0) / n


@kernel
def tallies_of(ordering: Ordering, rows: Rows) -> Array:
    """What each row (d, R) adds to its cell: no value, a value, or a subject's first value there."""
    (d, n), occasions = ordering.rows.shape, rows.cells.shape[1]
    tallies, seen = np.zeros((d, n), np.int64), np.zeros((rows.subject[n - 1] + 1, occasions), np.int64)
    for j in range(d):
        for place in range(n):
            if ordering.tie_ends[j, place]:
                row = ordering.rows[j, place]
                slot = rows.subject[row], rows.occasion[row]
                tallies[j, row] = _VALUE + _SUBJECT * (seen[slot] <= j)
                seen[slot] = j + 1
    return tallies


@in_place
def weigh_cells(groups: Groups, rows: Rows, tallies: Array, unbiased: bool, seating: Seating) -> bool:
    """As `weigh_groups`. Says whether every cell has each outcome from two subjects.

    A cell with values from m subjects calls for the divisor m - 1. Without `unbiased`, the scores are
    scaled to reach that once their group's n_i / (n_i - 1) is applied.
    """
    a, totals = rows.cells.size, seating.sums.reshape(-1).view(np.int64)
    for j in range(len(tallies)):
        totals[:a] = 0
        for row in range(len(seating.cell)):
            totals[seating.cell[row]] += tallies[j, row]
        for i in range(len(rows.cells)):
            n = groups.starts[i + 1] - groups.starts[i]
            for cell in rows.cells[i]:
                m, values = divmod(totals[cell], _SUBJECT)
                if m < 2:
                    return False
                correction = m / (m - 1) if unbiased else m * (n - 1) / ((m - 1) * n)
                seating.mass[j, cell], seating.scale[j, cell] = (
                    1 / (a * values),
                    math.sqrt(correction) / values,
                )
    return True
