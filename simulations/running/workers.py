"""Start workers for joblib, on this machine or under a Dask scheduler, and see that they end."""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib
from threadpoolctl import threadpool_limits

from rankmanova.errors import InputError

_CONNECTING, _WAITING = 10, 3600  # seconds, for a scheduler to answer and for its first worker to come
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerDied(Exception):
    """A worker's process ended in the middle of a block."""


@contextmanager
def workers(backend: str, jobs: int, scheduler: str | None) -> Iterator[int]:
    """Configure joblib, and give the number of workers. One job on loky runs in this process.

    BLAS gets one thread everywhere: on small matrices its threads only get in the workers' way.
    """
    count = joblib.cpu_count() if jobs == -1 else jobs
    with threadpool_limits(1), _dask(count, scheduler) if backend == "dask" else _loky(count) as started:
        yield started


def require_backend(backend: str) -> None:
    from importlib.util import find_spec

    if backend == "dask" and not find_spec("distributed"):
        raise InputError("backend=dask needs Dask. Install it with: pip install 'dask[distributed]'")


@contextmanager
def _loky(count: int) -> Iterator[int]:
    from concurrent.futures import BrokenExecutor

    options = {"inner_max_num_threads": 1, "initializer": _serve, "initargs": (os.getpid(),)}
    try:
        with joblib.parallel_config("loky", n_jobs=count, max_nbytes=None, **options):
            yield count
    except BrokenExecutor:
        raise WorkerDied from None


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    import psutil

    def watch() -> None:
        while os.getppid() == parent if os.name == "posix" else psutil.pid_exists(parent):
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _dask(count: int, scheduler: str | None) -> Iterator[int]:
    from distributed import Client, KilledWorker, LocalCluster

    with ExitStack() as stack:
        address: Any = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                silence_logs=logging.CRITICAL,
                env=_ONE_THREAD,
            )
        )
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECTING))
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). Give an address like tcp://HOST:8786."
            ) from None
        client.wait_for_workers(1, timeout=_WAITING)
        try:
            with joblib.parallel_config("dask", n_jobs=-1):
                yield max(count, sum(client.nthreads().values()))
        except KilledWorker:
            raise WorkerDied from None
