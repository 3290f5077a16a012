"""A fresh Python process for a user's code, whose crash, hang or stale module can harm nothing else."""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from simulations.own.importing import prepare

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_START = "import sys; sys.path[:] = sys.argv[2:]; from simulations.own.serving import serve; serve()"
_TICK = 0.1  # seconds. Ticks are counted, so a computer that sleeps does not make a run late
_FAULTS = ("SIGSEGV", "SIGABRT", "SIGBUS", "SIGFPE", "SIGILL")


class Surroundings(NamedTuple):
    """What a sandbox is made for: one `file` in one `session`, which is one call of `run`."""

    session: str
    seed: int
    folder: Path
    path: tuple[str, ...]
    file: Path | None


class Crashed(Exception):
    """`certain` is false where something outside may have killed the process."""

    def __init__(self, code: int) -> None:
        name = next((one.name for one in signal.Signals if one == -code), f"exit code {code}")
        super().__init__(name)
        self.certain = name in _FAULTS


class TimedOut(Exception):
    """The process was ended for that."""


class Sandbox:
    """After a crash or a timeout it is closed, and another must be taken."""

    def __init__(self, surroundings: Surroundings) -> None:
        self.surroundings = surroundings
        self.installed: set[str] = set()
        self.warm: set[str] = set()  # the functions that have been called
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        path = dict.fromkeys([*surroundings.path, *map(os.path.abspath, sys.path)])
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, str(os.getpid()), *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=surroundings.folder if surroundings.folder.is_dir() else None,
            env=os.environ | ONE_THREAD | {"PYTHONHASHSEED": "0"},
            start_new_session=True,  # Ctrl-C is for its parent
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, daemon=True).start()
        self.call(prepare, surroundings.file, surroundings.seed)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, task: Callable[..., Any], *arguments: Any, seconds: float | None = None) -> Any:
        try:
            assert self._process.stdin
            with suppress(OSError):  # its end is heard of below
                self._process.stdin.write(pickle.dumps((task, arguments)))
                self._process.stdin.flush()
            reply = self._reply(seconds)
        except BaseException:
            self.close()
            raise
        if isinstance(reply, Exception):
            raise reply
        return reply

    def close(self) -> None:
        """End it, and the programs that it started."""
        if os.name == "posix":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        elif self.alive:
            import psutil

            with suppress(psutil.Error):
                for process in psutil.Process(self._process.pid).children(recursive=True):
                    process.kill()
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _reply(self, seconds: float | None) -> Any:
        waited = 0.0
        while seconds is None or waited < seconds:
            tick = _TICK if seconds is None else min(_TICK, seconds - waited)
            try:
                reply = self._replies.get(timeout=tick)
            except queue.Empty:
                reply, waited = None if self.alive else Crashed, waited + tick
                if reply is None:
                    continue
            if reply is Crashed:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(5)
                raise Crashed(self._process.returncode or 0)
            return reply
        raise TimedOut

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(Crashed)


_IDLE: list[Sandbox] = []
_IDLE_LOCK = threading.Lock()  # a Dask worker may have threads


@contextmanager
def borrowed(surroundings: Surroundings) -> Iterator[Sandbox]:
    close_idle(keep=surroundings.session)
    with _IDLE_LOCK:
        if sandbox := next((one for one in _IDLE if one.surroundings == surroundings), None):
            _IDLE.remove(sandbox)
    sandbox = sandbox or Sandbox(surroundings)
    try:
        yield sandbox
    finally:
        if sandbox.alive:
            _IDLE.append(sandbox)


@atexit.register
def close_idle(keep: str = "") -> None:
    """All that are not in use, but those of one session."""
    with _IDLE_LOCK:
        for sandbox in [one for one in _IDLE if one.surroundings.session != keep]:
            _IDLE.remove(sandbox)
            sandbox.close()
