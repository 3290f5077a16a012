"""A sandbox from the inside: do what arrives on standard input, and answer on standard output."""

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rankmanova.errors import InputError
from simulations.own.importing import Facts, Origin, facts_of, load

_FUNCTIONS: dict[str, Callable[..., Any]] = {}


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a function prints is no answer
    sys.stdout = sys.stderr
    if os.name == "posix":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash in each of many runs would fill the disk
    threading.Thread(target=end_with_parent, args=[int(sys.argv[1])], daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            task, arguments = pickle.load(requests)
            try:
                reply = task(*arguments)
            except (InputError, MemoryError) as error:
                reply = error
            sys.stderr.flush()
            replies.write(pickle.dumps(reply))
            replies.flush()


def end_with_parent(parent: int) -> None:
    """Even if that is killed. For a thread of its own."""
    if os.name == "posix":
        while os.getppid() == parent:
            time.sleep(0.5)
        if os.getpgrp() == os.getpid():  # and so do the programs that this process started
            os.killpg(0, signal.SIGKILL)
    else:
        import psutil

        while psutil.pid_exists(parent):
            time.sleep(0.5)
    os._exit(1)


def install(name: str, origin: Origin) -> Facts:
    _FUNCTIONS[name] = load(origin)
    return facts_of(origin)


def apply(name: str, call: Callable[..., Any], *arguments: Any) -> Any:
    return call(_FUNCTIONS[name], *arguments)
