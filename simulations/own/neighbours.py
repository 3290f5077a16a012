"""Which modules are the user's own, and where an import finds them."""

import site
import sys
import sysconfig
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_OURS = Path(__file__).resolve().parents[2]


def is_library(file: str | Path | None) -> bool:
    """Whether a module with this file is installed, built in, or part of this project."""
    return file is None or any(map(Path(file).resolve().is_relative_to, _libraries()))


def own_module(name: str, folder: Path | None) -> ModuleSpec | None:
    """A top-level module of the user's. One in `folder` hides others of that name, but never a library."""
    if name in sys.stdlib_module_names:
        return None
    specs = [PathFinder.find_spec(name, path) for path in ([str(folder)] if folder else [], None)]
    found = sorted((spec for spec in specs if spec), key=lambda spec: not spec.origin)  # bare folders last
    if found and found[0].origin:
        found = [spec for spec in found if spec.origin]
    return None if not found or any(is_library(_places(spec)[0]) for spec in found) else found[0]


def source_files(spec: ModuleSpec) -> list[Path]:
    """Of a module, or of a whole package."""
    places = _places(spec)
    if spec.submodule_search_locations:
        return sorted(file for place in places for file in place.rglob("*.py"))
    return [place for place in places if place.suffix == ".py"]


def package_of(file: Path) -> tuple[Path, str]:
    """The folder from which a file is imported, and its dotted name from there."""
    folder, names = file.parent, [] if file.stem == "__init__" else [file.stem]
    while (folder / "__init__.py").is_file() and folder.name.isidentifier():
        folder, names = folder.parent, [folder.name, *names]
    return folder, ".".join(names)


def _places(spec: ModuleSpec) -> list[Path]:
    return [Path(place).resolve() for place in spec.submodule_search_locations or [str(spec.origin)]]


@cache
def _libraries() -> list[Path]:
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [*site.getsitepackages()[-1:], site.getusersitepackages()]
    places += [place for place in sys.path if Path(place).name in ("site-packages", "dist-packages", "DLLs")]
    return [*(Path(place).resolve() for place in places), _OURS / "rankmanova", _OURS / "simulations"]
