"""Draws the resamples on all cores. Each has its own random stream, so threads cannot change a result."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Self

from rankmanova.core.limits import THREAD_BYTES
from rankmanova.engine.waiting import Waiting
from rankmanova.errors import InputError, is_whole
from rankmanova.kernels.arrays import Array

_OPERATIONS_WORTH_A_THREAD = 200_000


@dataclass(frozen=True)
class Drawing:
    """How resamples are drawn. Of these, only the seed has a bearing on the result."""

    seed: int
    threads: int | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        seed = self.seed
        if not is_whole(seed) or not 0 <= seed < 2**64:
            raise InputError(f"The seed must be a whole number from 0 to 2**64 - 1, not {seed!r}.")


class Draws(NamedTuple):
    draw: Callable[[int], Array]  # the first resample's number -> (statistics, step)
    step: int
    operations: int  # roughly, in one draw
    thread_bytes: int
    faster: str = ""  # what to advise if this takes long


class Work:
    """The resampling of one call, which may take several passes. It shows their progress together."""

    def __init__(self, drawing: Drawing, total: int) -> None:
        self._threads = thread_count(drawing.threads)
        self._progress = Waiting(total) if drawing.progress and sys.stderr else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._progress:
            self._progress.close()

    def resampled(self, draws: Draws, n_resamples: int) -> Iterator[Array]:
        """The resampled statistics in order, in pieces of (statistics, some resamples)."""
        firsts = range(0, n_resamples, draws.step)
        workers = min(self._threads, len(firsts), max(1, THREAD_BYTES // draws.thread_bytes))
        if workers > 1 and draws.operations >= _OPERATIONS_WORTH_A_THREAD:
            drawn = _draw_in_threads(draws, firsts, workers)
        else:
            drawn = map(draws.draw, firsts)
        for first, piece in zip(firsts, drawn, strict=True):
            yield piece[:, : n_resamples - first]
            if self._progress:
                self._progress.advance(min(draws.step, n_resamples - first), draws.faster)


def resampled(draws: Draws, n_resamples: int, drawing: Drawing) -> Iterator[Array]:
    """`Work.resampled`, for a call that takes one pass."""
    with Work(drawing, n_resamples) as work:
        yield from work.resampled(draws, n_resamples)


def thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not is_whole(threads) or threads < 1:
        raise InputError(f"The number of threads must be a whole number of at least 1, not {threads!r}.")
    return int(threads)


def _draw_in_threads(draws: Draws, firsts: range, workers: int) -> Iterator[Array]:
    pool, waiting = ThreadPoolExecutor(workers), iter(firsts)
    try:
        # A short queue keeps memory flat in the number of resamples.
        queue = deque(pool.submit(draws.draw, first) for first in islice(waiting, 4 * workers))
        while queue:
            piece = queue.popleft().result()
            queue.extend(pool.submit(draws.draw, first) for first in islice(waiting, 1))
            yield piece
    finally:
        pool.shutdown(cancel_futures=True)
