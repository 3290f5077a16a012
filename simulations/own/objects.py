"""Functions that exist only in memory, as in a notebook: their fingerprint, and their way to a sandbox."""

import ast
import dis
import hashlib
import inspect
import io
import linecache
import pickle
import random
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from simulations.own.fingerprints import code_digest, source_fingerprint
from simulations.own.neighbours import is_library, own_module
from simulations.study.scenario import digest

_SIMPLE = (bool, int, float, complex, str, bytes, type(None), range, Path, np.generic)


def object_fingerprint(function: Any) -> str:
    """Covers its code, and the values and the user's functions that it refers to."""
    return digest(_described(function, ()))


def pickled(function: Any) -> bytes:
    """The global random generators stay behind: a copy of one would not be seeded for each run."""
    import cloudpickle

    places = {id(generator): place for place, generator in enumerate(_global_generators())}

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            return places.get(id(value))

    Pickler(file := io.BytesIO()).dump(function)
    return file.getvalue()


def unpickled(content: bytes) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> Any:
            return _global_generators()[place]

    return Unpickler(io.BytesIO(content)).load()


def _global_generators() -> list[Any]:
    return [draw.__self__ for draw in (np.random.random_sample, random.random)]  # type: ignore[attr-defined]


def _described(value: Any, within: tuple[int, ...]) -> Any:
    """As JSON. What cannot be told apart here is left to the replay of stored runs."""
    if isinstance(value, _SIMPLE):
        return repr(value)
    if id(value) in within or len(within) > 30:
        return "..."
    inner = partial(_described, within=(*within, id(value)))
    if isinstance(value, list | tuple):
        return list(map(inner, value))
    if isinstance(value, set | frozenset):
        return sorted(map(inner, value), key=str)
    if isinstance(value, Mapping):
        return inner(list(value.items()))
    if isinstance(value, ModuleType):
        return [value.__name__, _of_module(value.__name__)]
    if isinstance(value, partial):
        return inner([value.func, value.args, value.keywords])
    if isinstance(value, MethodType):
        return inner([value.__func__, value.__self__])
    if isinstance(value, FunctionType) and not _is_installed(value):
        return [_of_code(value.__code__), inner(_referred_to(value))]
    if isinstance(value, type):
        parts = {name: part for name, part in vars(value).items() if name[:1] != "_" or callable(part)}
        return value.__qualname__ if _is_installed(value) else inner([value.__bases__, parts])
    if hasattr(value, "__array__"):
        with suppress(TypeError, ValueError):
            array = np.asarray(value)
            content = repr(array.tolist()).encode() if array.dtype.hasobject else array.tobytes()
            return [array.shape, hashlib.sha256(content).hexdigest()]
    if (wrapped := getattr(value, "__wrapped__", None)) is not None:
        return inner(wrapped)
    state = getattr(value, "__dict__", {})
    if _is_installed(type(value)):  # a library's object keeps caches and random states in private
        state = {name: part for name, part in state.items() if name[0] != "_" and _is_plain(part)}
    return inner([type(value), getattr(value, "__name__", ""), state])


def _is_plain(value: Any) -> bool:
    return isinstance(value, (*_SIMPLE, tuple, list, dict, np.ndarray))


def _is_installed(value: Any) -> bool:
    module = sys.modules.get(getattr(value, "__module__", None) or "")
    return bool(module) and value.__module__ != "__main__" and is_library(getattr(module, "__file__", None))


def _referred_to(function: FunctionType) -> list[Any]:
    steps = [step for code in _nested(function.__code__) for step in dis.get_instructions(code)]
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    imported = sorted({step.argval for step in steps if step.opname == "IMPORT_NAME"})
    closed = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # still empty
            closed.append(cell.cell_contents)
    used = {name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())}
    return [function.__defaults__, function.__kwdefaults__, closed, used, list(map(_of_module, imported))]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in filter(inspect.iscode, code.co_consts):
        yield from _nested(constant)


def _of_module(name: str) -> str | None:
    module, spec = sys.modules.get(name), None if name == "__main__" else own_module(name, None)
    file = getattr(module, "__file__", None) or (spec.origin if spec else None)
    return None if not file or is_library(file) else source_fingerprint(Path(file).resolve(), None)


def _of_code(code: CodeType) -> str:
    """From the source where there is one: a script and a notebook compile the same text differently."""
    with suppress(SyntaxError, ValueError):
        nodes = [
            node
            for node in ast.walk(ast.parse("".join(linecache.getlines(code.co_filename))))
            if isinstance(node, ast.FunctionDef | ast.Lambda)
            and getattr(node, "name", "<lambda>") == code.co_name
            and code.co_firstlineno in [one.lineno for one in [node, *getattr(node, "decorator_list", [])]]
        ]
        if len(nodes) > 1:  # lambdas on one line: the last that starts before this code
            first = min((column for _, _, column, _ in code.co_positions() if column), default=0)
            nodes = sorted((one for one in nodes if one.col_offset < first), key=lambda one: one.col_offset)[
                -1:
            ]
        if nodes:
            return code_digest(nodes)
    return digest(
        [
            [part.co_code.hex(), part.co_names, [_described(one, ()) for one in part.co_consts]]
            for part in _nested(code)
        ]
    )
