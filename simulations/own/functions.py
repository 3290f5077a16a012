"""Functions in the user's folder: find, load and fingerprint them."""

import ast
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from rankmanova.errors import InputError
from simulations.own.syntax import code_digest
from simulations.study.places import named_file


@dataclass(frozen=True)
class OwnFunction:
    """Travels to workers as a path and a name, with the fingerprint that the code must have there."""

    file: Path
    name: str
    fingerprint: str

    @classmethod
    def find(cls, reference: str, home: Path) -> Self:
        """From FILE.py:FUNCTION or MODULE:FUNCTION, relative to `home`."""
        name, place = function_name(reference), reference.rpartition(":")[0]
        file = named_file(place if place.endswith(".py") else place.replace(".", "/") + ".py", home)
        return cls(file, name, _fingerprint(file, name))

    def __str__(self) -> str:
        return f"{self.file.name}:{self.name}"

    def load(self) -> Callable[..., Any]:
        return _load(self)

    def require_call(self, described: str, positional: int, keywords: dict[str, Any]) -> None:
        try:
            inspect.signature(self.load()).bind(*[None] * positional, **keywords)
        except TypeError as error:
            call = ", ".join([described, *(f"{name}=..." for name in keywords)])
            raise InputError(f"{self} cannot be called as {self.name}({call}): {error}.") from None


def wanted_by(function: Callable[..., Any], **offered: Any) -> dict[str, Any]:
    """Those of the optional arguments that the function names."""
    parameters = inspect.signature(function).parameters
    return {name: value for name, value in offered.items() if name in parameters}


def function_name(reference: Any) -> str:
    place, _, name = str(reference).rpartition(":")
    if not place or not re.fullmatch(r"\w+", name):
        raise InputError(f"Name a function as FILE.py:FUNCTION, not {reference!r}.")
    return name


@cache
def _load(function: OwnFunction) -> Callable[..., Any]:
    file = function.file
    if _fingerprint(file, function.name) != function.fingerprint:
        raise InputError(f"{function} changed while the study was starting. Run the command again.")
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # for its neighbours; last, so that it hides no library
    module = ModuleType(f"{file.stem}_{function.fingerprint}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    try:
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"Importing {file.name} raised {type(error).__name__}: {error}") from None
    loaded = getattr(module, function.name, None)
    if not callable(loaded):
        raise InputError(f"{file.name} has no function {function.name}. Check its spelling.")
    return loaded


def _fingerprint(file: Path, name: str) -> str:
    """Covers the function, what it uses in its file, and the neighbouring modules that those import.

    Comments, layout and the file's other functions do not count, so a second method can join the first.
    """
    statements, used = _parse(file), {name}
    while True:
        needed = [node for node in statements if (bound := _bound_names(node)) is None or bound & used]
        names = {part.id for node in needed for part in ast.walk(node) if isinstance(part, ast.Name)}
        if names <= used:
            break
        used |= names
    seen = {file}
    for node in needed:  # grows as neighbours are found
        for neighbour in sorted(set(_imported_files(node, file.parent)) - seen):
            seen.add(neighbour)
            needed += _parse(neighbour)
    return code_digest(needed)


def _parse(file: Path) -> list[ast.stmt]:
    try:
        return ast.parse(file.read_bytes(), file.name).body
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Paths start at the study's file.") from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file.name} is not valid Python: {error}.") from None


def _bound_names(node: ast.stmt) -> set[str] | None:
    """The names that a statement merely defines, or None if it may act on anything."""
    match node:
        case ast.FunctionDef() | ast.ClassDef():
            return {node.name}
        case ast.Import() | ast.ImportFrom() if node.names[0].name != "*":
            return {(alias.asname or alias.name).split(".")[0] for alias in node.names}
        case ast.Assign(targets=[ast.Name(id=name)]):
            return {name}
        case ast.Expr(value=ast.Constant()):
            return set()
    return None


def _imported_files(node: ast.stmt, home: Path) -> Iterator[Path]:
    for part in ast.walk(node):
        if isinstance(part, ast.Import | ast.ImportFrom):
            modules = [alias.name for alias in part.names] if isinstance(part, ast.Import) else [part.module]
            for top in (module.split(".")[0] for module in modules if module):
                yield from home.glob(f"{top}.py")
                yield from (home / top).rglob("*.py")
