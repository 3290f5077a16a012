"""Digests of what the code in a file does, blind to its comments, docstrings and layout."""

import ast
import hashlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from rankmanova.errors import InputError
from simulations.own.neighbours import own_module, package_of, source_files
from simulations.study.scenario import digest

_AS_SCRIPT = ("__name__ == '__main__'", "'__main__' == __name__")


def source_fingerprint(file: Path, name: str | None) -> str:
    """Covers the function, what it uses in its file, and the user's modules that those import.

    The file's other functions do not count, so a second method can join the first. Without a `name`, all do.
    """

    def imported(node: ast.stmt) -> Iterator[Path]:
        for top in _imported_names(node):
            if spec := own_module(top, file.parent):
                yield from source_files(spec)
        root, dotted = package_of(file)
        if root != file.parent and any(getattr(part, "level", 0) for part in ast.walk(node)):
            yield from (root / dotted.partition(".")[0]).rglob("*.py")

    def as_imported(one: Path) -> list[ast.stmt]:
        try:
            return [part for node in parse(one) for part in (_unless_script(node))]
        except InputError:
            return []  # so nothing imports it

    return _fingerprint(file, name, as_imported, imported)


def former_fingerprint(file: Path, name: str) -> str | None:
    """As folders of format 1 hold it: with the part that runs as a script, and the same folder only."""

    def imported(node: ast.stmt) -> Iterator[Path]:
        for top in _imported_names(node):
            yield from file.parent.glob(f"{top}.py")
            yield from (file.parent / top).rglob("*.py")

    try:
        return _fingerprint(file, name, parse, imported)
    except InputError:
        return None


def content_fingerprint(path: Path) -> str:
    """Of the bytes of a file, or of all files in a folder."""
    if path.is_dir():
        inside = sorted(one for one in path.iterdir() if one.name != "__pycache__" and one.name[0] != ".")
        return digest({one.name: content_fingerprint(one) for one in inside})
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise _unreadable(path, error) from None


def code_digest(nodes: Iterable[ast.AST]) -> str:
    return digest(_plain(list(nodes)))


def parse(file: Path) -> list[ast.stmt]:
    try:
        return ast.parse(file.read_bytes(), file.name).body
    except OSError as error:
        raise _unreadable(file, error) from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file.name} is not valid Python: {error}.") from None


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror}. Paths start at the study's file.")


def _fingerprint(
    file: Path,
    name: str | None,
    read: Callable[[Path], list[ast.stmt]],
    imported: Callable[[ast.stmt], Iterable[Path]],
) -> str:
    needed = _needed(read(file), name) if name else read(file)
    seen = {file}
    for node in needed:  # grows as neighbours are found
        for neighbour in sorted(set(imported(node)) - seen):
            seen.add(neighbour)
            needed += read(neighbour)
    return code_digest(needed)


def _needed(statements: list[ast.stmt], name: str) -> list[ast.stmt]:
    used = {name}
    while True:
        needed = [node for node in statements if (bound := _bound_names(node)) is None or bound & used]
        names = {part.id for node in needed for part in ast.walk(node) if isinstance(part, ast.Name)}
        if names <= used:
            return needed
        used |= names


def _unless_script(node: ast.stmt) -> list[ast.stmt]:
    return node.orelse if isinstance(node, ast.If) and ast.unparse(node.test) in _AS_SCRIPT else [node]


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


def _imported_names(node: ast.stmt) -> Iterator[str]:
    for part in ast.walk(node):
        if isinstance(part, ast.Import | ast.ImportFrom):
            modules = [alias.name for alias in part.names] if isinstance(part, ast.Import) else [part.module]
            yield from (module.split(".")[0] for module in modules if module)


def _plain(node: Any) -> Any:
    """Empty fields are left out, because each version of Python adds some."""
    if isinstance(node, list):
        return [_plain(part) for part in node if not _is_prose(part)]
    if isinstance(node, ast.AST):
        fields = {name: _plain(value) for name, value in ast.iter_fields(node) if value not in (None, [])}
        return [type(node).__name__, fields]
    return repr(node)


def _is_prose(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
