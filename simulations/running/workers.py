"""Compute tasks with joblib, on this machine or under a Dask scheduler, and see that the workers end."""

import atexit
import gc
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, closing, contextmanager
from importlib.util import find_spec
from multiprocessing import resource_tracker
from types import ModuleType
from typing import Any

import joblib
from threadpoolctl import threadpool_limits

from rankmanova.errors import InputError
from simulations.own.sandbox import ONE_THREAD
from simulations.own.serving import end_with_parent
from simulations.study.scenario import digest

_CONNECTING = 10  # seconds for a scheduler to answer


class WorkerDied(Exception):
    """A worker's process ended in the middle of a block."""


def require_backend(backend: str) -> None:
    if backend == "dask" and not find_spec("distributed"):
        raise InputError("backend=dask needs Dask. Install it with: pip install 'dask[distributed]'")


@contextmanager
def workers(backend: str, jobs: int, scheduler: str | None) -> Iterator[int]:
    """Configure joblib, and give the number of workers. One job on loky runs in this process."""
    count = joblib.cpu_count() if jobs == -1 else jobs
    with _one_thread(), _dask(count, scheduler) if backend == "dask" else _loky(count) as started:
        yield started


@contextmanager
def arriving(tasks: Iterable[Any], count: int) -> Iterator[Iterator[Any]]:
    """Results as they finish. Tasks are taken only shortly before they are needed."""
    parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, pre_dispatch=2 * count)
    with warnings.catch_warnings(), parallel, ExitStack() as stack:
        warnings.filterwarnings("ignore", module="joblib")  # about the tasks that an interruption leaves over
        with _children_deaf_to_ctrl_c():
            results = stack.enter_context(closing(parallel(tasks)))
        yield results


@contextmanager
def _one_thread() -> Iterator[None]:
    """On small matrices, BLAS threads only get in the way. The variables reach libraries that load later."""
    theirs = {name: os.environ[name] for name in ONE_THREAD if name in os.environ}
    os.environ.update(ONE_THREAD)
    try:
        with threadpool_limits(1):
            yield
    finally:
        for name in ONE_THREAD:
            del os.environ[name]
        os.environ.update(theirs)


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """Processes started meanwhile inherit the blocked signal. This one gets its Ctrl-C just afterwards."""
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _loky(count: int) -> Iterator[int]:
    # loky keeps its workers for the next study, unless these arguments differ. Sandboxes inherit from them.
    known = os.getpid(), digest(dict(os.environ))
    options = {"inner_max_num_threads": 1, "initializer": _serve, "initargs": known}
    try:
        with joblib.parallel_config("loky", n_jobs=count, max_nbytes=None, **options):
            yield count
    except BrokenExecutor:
        raise WorkerDied from None


def _serve(parent: int, _environment: str) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    atexit.register(gc.freeze)  # the parent waits for this exit, and a last collection would slow it
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, args=[parent], daemon=True).start()


@contextmanager
def _dask(count: int, scheduler: str | None) -> Iterator[int]:
    from distributed import Client, KilledWorker
    from distributed.utils import silence_logging_cmgr

    with ExitStack() as stack:
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL))  # what matters arrives as an exception
        with _children_deaf_to_ctrl_c(), _without_main_script():
            address = scheduler or stack.enter_context(local_cluster(count))
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECTING))
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). Give an address like tcp://HOST:8786."
            ) from None
        try:
            if not client.nthreads():
                print("Waiting for the scheduler's first worker.", file=sys.stderr)
                client.wait_for_workers(1)
            with joblib.parallel_config("dask", n_jobs=-1):
                yield max(count, sum(client.nthreads().values()))
        except KilledWorker:
            raise WorkerDied from None
        except (CancelledError, OSError) as error:
            raise InputError(
                f"The Dask scheduler was lost ({type(error).__name__}). What is stored is safe. "
                "Start a scheduler, and give the same command again."
            ) from None


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Dask's workers would run the user's script again, which none of our tasks needs."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def local_cluster(count: int) -> Any:
    """On loopback only, and with no dashboard. Its health pages take a free port, so that several can run."""
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )
