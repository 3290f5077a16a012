"""Draws the resamples on all cores. Each has its own random stream, so threads cannot change a result."""

import os
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from numbers import Integral

from rankmanova.core.limits import THREAD_BYTES
from rankmanova.core.pivots import Pivots
from rankmanova.errors import InputError
from rankmanova.kernels.layout import Array

_OPERATIONS_WORTH_A_THREAD = 200_000
_SECONDS_BEFORE_PROGRESS = 2.0


def resampled(pivots: Pivots, n_resamples: int, threads: int | None, progress: bool) -> Iterator[Array]:
    """The resampled statistics in order, in pieces of (hypotheses, some resamples)."""
    firsts = range(0, n_resamples, pivots.step)
    workers = min(_thread_count(threads), max(1, THREAD_BYTES // pivots.thread_bytes))
    if workers > 1 and pivots.operations >= _OPERATIONS_WORTH_A_THREAD:
        drawn = _draw_in_threads(pivots, firsts, workers)
    else:
        drawn = map(pivots.draw, firsts)
    pieces = (piece[:, : n_resamples - first] for first, piece in zip(firsts, drawn, strict=True))
    return _with_progress(pieces, n_resamples) if progress else pieces


def _thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"The number of threads must be a whole number of at least 1, not {threads!r}.")
    return int(threads)


def _draw_in_threads(pivots: Pivots, firsts: range, workers: int) -> Iterator[Array]:
    pool, waiting = ThreadPoolExecutor(workers), iter(firsts)
    try:
        # A short queue keeps memory flat in the number of resamples.
        queue = deque(pool.submit(pivots.draw, first) for first in islice(waiting, 4 * workers))
        while queue:
            piece = queue.popleft().result()
            queue.extend(pool.submit(pivots.draw, first) for first in islice(waiting, 1))
            yield piece
    finally:
        pool.shutdown(cancel_futures=True)


def _with_progress(pieces: Iterator[Array], n_resamples: int) -> Iterator[Array]:
    from tqdm import tqdm

    first = next(pieces)  # may include compiling, which says nothing of the time left
    yield first
    with tqdm(
        total=n_resamples,
        initial=first.shape[1],
        unit=" resamples",
        delay=_SECONDS_BEFORE_PROGRESS,
        mininterval=0.1 if sys.stderr.isatty() else 10.0,  # a log keeps every redrawing
        leave=False,
    ) as bar:
        for piece in pieces:
            yield piece
            bar.update(piece.shape[1])
