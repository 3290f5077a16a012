"""Keep compiled kernels on disk, each in a file named after all that went into it.

Numba's own cache watches a kernel's file but not the kernels that it calls, fails on a damaged
file, and has paths too long for Windows. Here a name covers the source that a kernel can reach,
its argument types, the processor and the libraries. So no file is ever stale, and installations
and a cluster's different nodes can share one folder.
"""

import hashlib
import inspect
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

_IMPORT = re.compile(r"^(?:from (\S+) )?import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SETTINGS = "BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT"
_READ: dict[str, tuple[Any, str, list[str]]] = {}  # each module's source, as it was when imported


class KernelCache(NullCache):
    """What a Numba dispatcher asks before it compiles, and tells afterwards. Any failure is a miss."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        try:  # now, because the files may be replaced while the program runs
            self._source: str | None = source_digest(function.__module__)
        except (OSError, AttributeError, TypeError, KeyError):  # made by exec, or in a notebook
            self._source = None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        for folder in cache_folders()[0] if self._source else ():
            with suppress(Exception):
                stored = (folder / self._file_name(sig, target_context.codegen())).read_bytes()
                checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(code).digest():  # damaged machine code would crash
                    return CompileResult._rebuild(target_context, *pickle.loads(code))
        announce_compiling()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        folder = cache_folders()[1]
        if folder and self._source and not cres.library.has_dynamic_globals:
            with suppress(OSError):
                code = dumps(cres._reduce())
                _write(folder / self._file_name(sig, cres.codegen), hashlib.sha256(code).digest() + code)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        ingredients = (
            (self._source, function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            [dumps(cell.cell_contents) for cell in function.__closure__ or ()],
            _spelt_out(signature),
            codegen.magic_tuple(),
            (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__),
            [repr(getattr(numba.config, name, None)) for name in _SETTINGS],
        )
        return f"{hashlib.sha256(repr(ingredients).encode()).hexdigest()[:24]}.nbc"


def _spelt_out(kind: Any) -> Any:
    """A Numba type with the field names of its named tuples, which its own name leaves out."""
    members: Any = kind if isinstance(kind, tuple | numba.types.BaseTuple) else ()
    return str(kind), getattr(kind, "fields", None), [_spelt_out(member) for member in members]


def source_digest(module: str) -> str:
    """A digest of a module's source, and of all that it imports from its own package or this one."""
    packages = {module.partition(".")[0], __name__.partition(".")[0]}
    reached, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in reached and name != __name__ and name.partition(".")[0] in packages:
            loaded = sys.modules[name]
            if name not in _READ or _READ[name][0] is not loaded.__spec__:  # a reload makes a new one
                _READ[name] = loaded.__spec__, *_digest_and_imports(loaded)
            _, reached[name], imported = _READ[name]
            waiting += imported
    return hashlib.sha256(repr(sorted(reached.items())).encode()).hexdigest()


def _digest_and_imports(module: ModuleType) -> tuple[str, list[str]]:
    source = Path(inspect.getfile(module)).read_text(encoding="utf-8", errors="replace")
    imported = []
    for origin, names in _IMPORT.findall(source):
        names = re.findall(r"[\w.]+", names)
        if origin:
            origin = resolve_name(origin, module.__package__)
            names = [origin, *(f"{origin}.{member}" for member in names)]
        imported += [found for found in names if hasattr(sys.modules.get(found), "__file__")]
    return hashlib.sha256(source.encode()).hexdigest(), imported


@cache
def cache_folders() -> tuple[list[Path], Path | None]:
    """The folders to look in, and the last of them if it is writable: no later one is needed."""
    folders = [Path(__file__).parent / "__pycache__", Path(user_cache_dir("rankmanova", False))]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen).absolute() / "rankmanova")
    for position, folder in enumerate(folders):
        with suppress(OSError):  # not by tempfile, which retries without end on Windows
            probe = folder / uuid.uuid4().hex
            _write(probe, b"")
            probe.unlink()
            return folders[: position + 1], folder
    return folders, None


def _write(path: Path, content: bytes) -> None:
    """Other processes see the whole file or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(uuid.uuid4().hex)
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@cache
def announce_compiling() -> None:
    """Tell a person at a terminal or in a notebook, once, why the first call is slow."""
    in_notebook = not {"ipykernel", "marimo"}.isdisjoint(sys.modules)
    if sys.stderr and (in_notebook or sys.stderr.isatty()):
        again = "They are kept for later." if cache_folders()[1] else "Set NUMBA_CACHE_DIR to keep them."
        print(f"Compiling the kernels, which can take half a minute. {again}", file=sys.stderr)
