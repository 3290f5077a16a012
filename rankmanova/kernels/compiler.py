"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import event
from numba.misc.appdirs import user_cache_dir

_njit: Any = numba.njit  # its type hints omit options that it documents or passes on


@cache
def cache_folder() -> Path | None:
    """The first writable home for compiled code, or None if there is none.

    Numba notices a change in a kernel's own file only, not in the kernels that it calls.
    Naming the folder after all the sources rules out stale machine code, and naming it after
    the processor keeps a cluster's different nodes out of each other's files.
    """
    here = Path(__file__).parent
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(here.glob("*.py"))))
    processor = os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name()
    for home in (os.environ.get("NUMBA_CACHE_DIR"), here / "__pycache__", user_cache_dir("rankmanova")):
        if not home:
            continue
        folder = Path(home) / f"kernels-{processor}-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class _Announcer(event.Listener):
    """Tells a person at a terminal why the first call is slow."""

    done = False

    def on_start(self, started: event.Event) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith(f"{__package__}.")
        if ours and not self.done and sys.stderr and sys.stderr.isatty():
            self.done = True
            again = "They are kept for later." if cache_folder() else "Set NUMBA_CACHE_DIR to keep them."
            print(f"Compiling the kernels, which can take half a minute. {again}", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)


def kernel(function: Callable[..., Any], _nrt: bool = True) -> Any:
    """Compile on first call, without the GIL, and keep the result on disk where that is possible."""
    folder = cache_folder()
    # Numba reads this setting while decorating; the user's own functions keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")  # type: ignore[attr-defined]
    try:
        return _njit(
            function,
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            _nrt=_nrt,
        )
    finally:
        numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]


def in_place(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing, and so is spared the atomic reference counts of its arrays."""
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """A step of a kernel, merged into it so that vectors stay in registers. Python cannot call it."""
    return _njit(
        function,
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
