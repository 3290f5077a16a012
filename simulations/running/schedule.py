"""What a folder still lacks, and how that is cut into blocks."""

import itertools
from collections.abc import Iterator, Sequence

from simulations.catalog.offered import PACKAGED
from simulations.data.seeds import CHUNK
from simulations.running.block import Block, Finished
from simulations.store.folder import Shelves
from simulations.store.records import covered
from simulations.study.scenario import Scenario

_LONGEST, _SHORTEST = 2.0, 0.1  # seconds a block
_MOST_RUNS = 100_000
_GROWTH = 8  # of a block over the largest that has been timed
_OVERHEAD = 100  # what any run costs, in values of data


def shard_of(runs: int, which: int, parts: int) -> range:
    """Every shard takes the same runs of every cell, so all take equally long."""
    return range(runs * (which - 1) // parts, runs * which // parts)


def missing(
    stored: Shelves, scenarios: Sequence[Scenario], methods: Sequence[str], runs: range
) -> list[Block]:
    """The longest stretches of runs that lack the same methods.

    Their order is that of the scenarios' hashes: cheap and dear ones mix, which steadies the time left.
    """
    stretches = []
    for scenario in sorted(scenarios, key=lambda scenario: scenario.key):
        held = {method: covered(stored.get((scenario.key, method), [])) for method in methods}
        ends = {end for spans in held.values() for span in spans for end in (span.start, span.stop)}
        for start, stop in itertools.pairwise(
            sorted({runs.start, runs.stop, *filter(runs.__contains__, ends)})
        ):
            if lacking := [method for method in methods if not any(start in span for span in held[method])]:
                stretches.append(Block(scenario, tuple(lacking), range(start, stop)))
    return stretches


def work(block: Block) -> int:
    """Roughly in proportion to the time that a block takes."""
    return len(block.runs) * len(block.methods) * (block.scenario.n_values + _OVERHEAD)


class Pace:
    """Sizes blocks by the time that earlier ones took: about two seconds, and less toward the end.

    A run may take microseconds or minutes, so nothing but timing can tell. No result depends on the sizes.
    """

    def __init__(self, stretches: Sequence[Block], workers: int, fixed: int | None) -> None:
        self._stretches, self._workers, self._fixed = stretches, workers, fixed
        self._timings: dict[tuple[str, ...], tuple[float, float, int]] = {}  # seconds, work, most work

    def record(self, finished: Finished) -> None:
        done, kind = work(finished.block), _kind(finished.block)
        seconds, amount, most = self._timings.get(kind, (0.0, 0.0, 0))
        self._timings[kind] = seconds / 2 + finished.seconds, amount / 2 + done, max(most, done)

    def blocks(self) -> Iterator[Block]:
        left = sum(map(work, self._stretches))
        for stretch in self._stretches:
            while stretch.runs:
                size = self._fixed or self._size(stretch, left)
                if not self._fixed and size >= CHUNK:  # end where a chunk of data ends
                    size -= (stretch.runs.start + size) % CHUNK
                block, stretch = (
                    stretch._replace(runs=runs) for runs in (stretch.runs[:size], stretch.runs[size:])
                )
                left -= work(block)
                yield block

    def _size(self, stretch: Block, left: int) -> int:
        if _kind(stretch) not in self._timings:
            return CHUNK if all(name.partition("(")[0] in PACKAGED for name in _kind(stretch)) else 1
        seconds, amount, most = self._timings[_kind(stretch)]
        speed = amount / max(seconds, 1e-6)
        target = min(_LONGEST, max(_SHORTEST, left / speed / (8 * self._workers)))
        size = min(target * speed, _GROWTH * most) * len(stretch.runs) / work(stretch)
        return max(1, min(int(size), _MOST_RUNS))


def _kind(block: Block) -> tuple[str, ...]:
    return (*block.methods, *filter(None, [block.scenario.generator]))
