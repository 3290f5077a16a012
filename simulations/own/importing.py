"""Inside a sandbox: load a user's function from its source as it is now, and say what it is."""

import inspect
import pkgutil
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from rankmanova.errors import InputError
from simulations.own.fingerprints import former_fingerprint, parse, source_fingerprint
from simulations.own.guarded import explained
from simulations.own.neighbours import is_library, own_module, package_of
from simulations.own.objects import object_fingerprint, unpickled
from simulations.own.randomness import seeded_import
from simulations.study.scenario import digest


class Origin(NamedTuple):
    """A function is `attribute` of a `file` or of an installed `module`, or else `content`, a pickle."""

    attribute: str
    file: Path | None = None
    module: str = ""
    content: bytes = b""

    def __str__(self) -> str:
        return f"{self.file.name if self.file else self.module or 'python'}:{self.attribute}"


class Facts(NamedTuple):
    """`spread` says that it takes its groups one by one, as SciPy's tests do."""

    signature: inspect.Signature
    description: str
    fingerprints: dict[str, str | None]
    spread: bool


class _Loader(SourceFileLoader):
    seed = 0
    _importing = False

    def get_code(self, name: str) -> CodeType:
        """Never from a .pyc file, which misses an edit of equal length within the same second."""
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        outer = _Loader._importing
        with ExitStack() as stack:
            stack.callback(setattr, _Loader, "_importing", outer)
            if not outer:  # a module may seed the generators for those that it imports
                stack.enter_context(seeded_import(self.seed, Path(self.path).stem))
            _Loader._importing = True
            super().exec_module(module)


class _Finder:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if path is not None and is_library(next(iter(path), None)):
            return None
        spec = own_module(name, self._folder) if path is None else PathFinder.find_spec(name, path)
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = _Loader(name, spec.loader.path)
        return spec


def prepare(file: Path | None, seed: int) -> None:
    """Once, before anything of the user's is imported."""
    _Loader.seed = seed
    sys.meta_path.insert(0, _Finder(file.parent if file else None))
    if file:  # last, so that they hide no library
        sys.path += [str(file.parent), str(package_of(file)[0])]


def in_sandbox() -> bool:
    return any(isinstance(finder, _Finder) for finder in sys.meta_path)


@cache
def load(origin: Origin) -> Callable[..., Any]:
    place = str(origin).partition(":")[0]
    if origin.file:
        parse(origin.file)
    try:
        if origin.content:
            return unpickled(origin.content)
        module = _module_in(origin.file) if origin.file else pkgutil.resolve_name(f"{origin.module}:")
    except BaseException as error:
        raise InputError(
            f"Importing {origin.attribute if origin.content else place} raised {explained(error)}"
        ) from None
    if not callable(function := getattr(module, origin.attribute, None)):
        raise InputError(f"{place} has no function {origin.attribute}. Check its spelling.")
    return function


def facts_of(origin: Origin) -> Facts:
    function = load(origin)
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        raise InputError(f"{origin} has no signature. Call it from a function of your own.") from None
    # Defaults and annotations may be objects that exist only here.
    bare = [
        one.replace(annotation=one.empty, default=one.default if one.default is one.empty else None)
        for one in parameters
    ]
    prints: dict[str, str | None] = {}
    if origin.file:
        prints["source"] = source_fingerprint(origin.file, origin.attribute)
        prints["former"] = former_fingerprint(origin.file, origin.attribute)
    elif origin.module:
        prints["source"] = digest(str(origin))
    inner = getattr(function, "func", function)  # of a partial
    home = str(getattr(inner, "__module__", ""))
    spread = home.startswith(("scipy.", "statsmodels.")) and is_library(sys.modules[home].__file__)
    return Facts(inspect.Signature(bare), (inspect.getdoc(inner) or "").partition("\n")[0], prints, spread)


def fingerprint_as_loaded(origin: Origin) -> str:
    return object_fingerprint(load(origin))


@cache
def _module_in(file: Path) -> ModuleType:
    root, dotted = package_of(file)
    spec = own_module(dotted.partition(".")[0], file.parent)
    if root != file.parent and spec and Path(str(spec.origin)).resolve().parent.parent == root:
        return import_module(dotted)
    name = f"{file.stem}_of_a_study"  # its own may be a library's
    spec = spec_from_file_location(name, file, loader=_Loader(name, str(file)))
    assert spec and spec.loader
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
