"""How far each kernel is from its floor, and where the rest of its time goes.

    python benchmarks/floors.py

The floor of a resample is the time to draw its random bits and do its additions, each at the best rate
that this core reaches with everything in registers and the first cache.
"""

from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from timing import CELLS, RESAMPLES, best_seconds, null_cell, show, show_machine

from rankmanova.core.packing import pack
from rankmanova.core.sample import Sample
from rankmanova.engine.batch import batch_pvalues
from rankmanova.engine.procedure import Procedure
from rankmanova.kernels import counts, sign_tables, two_group_counts
from rankmanova.kernels.arrays import BATCH
from rankmanova.kernels.simd import aligned, load, splat, store, total
from rankmanova.kernels.streams import next_words, open_stream
from simulations.data.generators import draw
from simulations.study.scenario import Scenario

SEED = np.uint64(1)
REPEATS = 2000
SIZES, OUTCOMES = CELLS[1]


@numba.njit
def draw_words(repeats: int) -> int:
    stream, mixed = open_stream(SEED, 0), splat(np.uint64(0), 8)
    for _ in range(repeats):
        words, stream = next_words(stream)
        mixed ^= words
    return total(mixed)


@numba.njit
def add_doubles(repeats: int, numbers: np.ndarray) -> None:
    sums = load(numbers, 0, 64)
    for _ in range(repeats):
        for at in range(0, numbers.size, 64):
            sums += load(numbers, at, 64)
    store(numbers, 0, sums)


def nanoseconds(task: Callable[[], object], count: float) -> float:
    task()
    return 1e9 * best_seconds(task, rounds=15)[0] / count


def per_call(kernel: Callable[..., object], *arguments: object) -> float:
    """Called from compiled code, so that Python's share stays out."""

    @numba.njit
    def repeat(arguments: tuple[object, ...]) -> None:
        for _ in range(REPEATS):
            kernel(*arguments)

    return nanoseconds(partial(repeat, arguments), REPEATS)


def per_resample(cell: Scenario, method: str, runs: int = 64) -> float:
    values, procedure = draw(cell, 1, range(runs)), Procedure(method, RESAMPLES)
    test = partial(batch_pvalues, values, cell.sizes, cell.projection(), procedure, seeds=range(runs))
    return nanoseconds(test, runs * RESAMPLES)


def parts_of(cell: Scenario) -> dict[str, dict[str, float]]:
    """Nanoseconds a resample in each kernel's main steps."""
    first, d, n = cell.sizes[0], cell.d, sum(cell.sizes)
    sample = Sample.from_stacked(draw(cell, 1, range(1))[0], cell.sizes)
    groups, ordering = sample.groups, sample.ordering
    scores = sample.scores(pack([cell.projection()])[0])[0]
    tables, patterns = sign_tables.room_for_tables(n, d)
    drawn, cumulated = np.zeros((n + 1, BATCH), np.uint8), np.zeros((n, BATCH), np.uint16)
    split = two_group_counts.split_ordering(ordering, first)

    def shared_by(resamples: float, *call: object) -> float:
        return per_call(*call) / resamples

    return {
        "wild": {
            "look-ups": shared_by(BATCH, sign_tables.table_batch, tables, patterns, SEED, 0, np.empty(BATCH)),
            "filling tables": shared_by(RESAMPLES, sign_tables.fill_tables, scores, tables),
        },
        "groupwise": {
            "drawing counts": shared_by(
                BATCH, counts.draw_counts, groups, SEED, 0, counts.scratch_for_counts(n), drawn
            ),
            "effects": shared_by(
                BATCH, two_group_counts.fill_two_effects, *split, drawn, cumulated, aligned((d, 2, BATCH))
            ),
        },
        "wild-studentized": {},
        "permutation": {},
    }


def needs(n: int, d: int) -> dict[str, tuple[int, int, int]]:
    """Random bits, additions, and the bytes of one number added, for a resample of two groups."""
    return {
        "wild": (n, n // 8 * d, 4),  # one look-up for eight subjects
        "groupwise": (16 * n, n + n * d, 2),  # the counts, then one sweep an outcome
        "wild-studentized": (n, n * d, 8),
        "permutation": (32 * n, n * d + n * d * (d + 1), 4),  # placements, then two covariances
    }


if __name__ == "__main__":
    show_machine()
    cell, numbers = null_cell(SIZES, OUTCOMES), aligned((2048,))
    per_bit = nanoseconds(partial(draw_words, 10**5), 512 * 10**5)
    per_byte = nanoseconds(partial(add_doubles, 1000, numbers), 1000 * numbers.nbytes)
    print(f"{1 / per_bit:.0f} random bits and {1 / per_byte / 8:.0f} additions of doubles a nanosecond")
    rows, parts = [], parts_of(cell)
    for method, (bits, additions, size) in needs(sum(SIZES), OUTCOMES).items():
        floor, taken = bits * per_bit + additions * size * per_byte, per_resample(cell, method)
        shares = ", ".join(f"{name} {part / taken:.0%}" for name, part in parts[method].items())
        figures = f"{bits:,}", f"{additions:,}", f"{floor:.1f}", f"{taken:.1f}", f"{taken / floor:.1f}"
        rows.append([method, *figures, shares])
    header = ["Method", "Bits", "Additions", "Floor, ns", "Taken, ns", "Ratio", "Main steps"]
    show(f"One resample at {SIZES}, d = {OUTCOMES}", header, rows)
