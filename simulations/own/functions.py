"""A user's function as a value that workers can be sent, and calling it for many runs."""

import inspect
import os
import re
import sys
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from rankmanova.errors import InputError
from rankmanova.notices import warn
from simulations.own import serving
from simulations.own.answers import Note
from simulations.own.fingerprints import content_fingerprint
from simulations.own.importing import Facts, Origin, fingerprint_as_loaded, in_sandbox
from simulations.own.neighbours import is_library, own_module
from simulations.own.objects import object_fingerprint, pickled
from simulations.own.sandbox import Crashed, Sandbox, Surroundings, TimedOut, borrowed
from simulations.study.places import named_file

Result = TypeVar("Result")

IN_MEMORY = "python"  # "python:NAME" refers to a function that was passed to run_study
CRASHED, TIMED_OUT = "Crashed Python", "Took longer than the timeout"
_WARMING_UP = 5.0  # further seconds for a first call, which may import and compile


@dataclass(frozen=True, eq=False)
class OwnFunction:
    """It runs in a sandbox only, where its code and the files in `depends` must have their fingerprints."""

    origin: Origin
    surroundings: Surroundings
    facts: Facts
    fingerprints: dict[str, str | None]
    depends: dict[Path, str]

    def __str__(self) -> str:
        return str(self.origin)

    @property
    def name(self) -> str:
        return self.origin.attribute

    def takes(self, keyword: str) -> bool:
        return keyword in self.facts.signature.parameters

    def require_call(self, described: str, positional: int, keywords: Mapping[str, Any]) -> None:
        try:
            self.facts.signature.bind(*[None] * positional, **keywords)
        except TypeError as error:
            call = ", ".join([described, *(f"{name}=..." for name in keywords)])
            raise InputError(f"{self} cannot be called as {self.name}({call}): {error}.") from None

    def run(
        self,
        call: Callable[..., Result],
        runs: Sequence[int],
        inputs: Sequence[Any],
        timeout: float | None,
        lost: Callable[[Note], Result],
    ) -> list[Result]:
        """The results of `call(function, runs, *inputs)`, in parts. Each input has an entry a run.

        A run that crashes Python or takes too long gives `lost(note)`. Such a run is found by sending the
        runs one by one, which takes a little longer.
        """
        if timeout is None and len(runs) > 1:
            try:
                return [self._attempt(call, [runs, *inputs], None)]
            except Crashed:
                pass
        singles = ([column[index : index + 1] for column in (runs, *inputs)] for index in range(len(runs)))
        return [self._single(call, arguments, timeout, lost) for arguments in singles]

    def _single(
        self,
        call: Callable[..., Result],
        arguments: list[Any],
        timeout: float | None,
        lost: Callable[[Note], Result],
    ) -> Result:
        for _ in range(2):
            try:
                return self._attempt(call, arguments, timeout)
            except TimedOut:
                message = f"{TIMED_OUT} of {timeout:g} s."
                break
            except Crashed as crash:
                message = f"{CRASHED} ({crash})."
                if crash.certain:
                    break
        return lost(Note(arguments[0][0], "error", message))

    def _attempt(self, call: Callable[..., Result], arguments: list[Any], timeout: float | None) -> Result:
        with borrowed(self.surroundings) as sandbox:
            self._install(sandbox)
            task = partial(sandbox.call, serving.apply, self.name, call, *arguments)
            if timeout and self.name not in sandbox.warm:
                started = time.monotonic()
                result = task(seconds=timeout + _WARMING_UP)
                sandbox.warm.add(self.name)
                if time.monotonic() - started <= timeout:
                    return result
            return task(seconds=timeout)

    def _install(self, sandbox: Sandbox) -> None:
        if self.name not in sandbox.installed:
            facts = sandbox.call(serving.install, self.name, self.origin)
            changed = [path.name for path, held in self.depends.items() if content_fingerprint(path) != held]
            if changed or facts.fingerprints.get("source") != self.facts.fingerprints.get("source"):
                raise InputError(
                    f"{(changed or [str(self)])[0]} changed while the study ran. Run the command again."
                )
            sandbox.installed.add(self.name)


class Finder:
    """Turns references into functions, for one call of `run`. Paths start at `home`."""

    def __init__(
        self, home: Path, seed: int, depends: Sequence[str] = (), given: Mapping[str, Any] | None = None
    ) -> None:
        if in_sandbox():
            raise InputError(
                'A study was started by a study\'s own code. Put it under if __name__ == "__main__":'
            )
        self._home, self._given, self._found = home, given or {}, dict[str, OwnFunction]()
        path = tuple(map(os.path.abspath, sys.path))
        self._surroundings = Surroundings(uuid.uuid4().hex, seed, Path.cwd(), path, None)
        self._depends = {name: named_file(name, home) for name in depends}
        self._contents = {path: content_fingerprint(path) for path in self._depends.values()}

    def find(self, reference: Any) -> OwnFunction:
        """From FILE.py:FUNCTION, MODULE:FUNCTION or python:NAME."""
        if (reference := str(reference)) not in self._found:
            place, _, name = reference.rpartition(":")
            if place == IN_MEMORY and name in self._given:
                self._found[reference] = self._in_memory(name, self._given[name])
            elif not place or not re.fullmatch(r"\w+", name):
                raise InputError(f"Name a function as FILE.py:FUNCTION, not {reference!r}.")
            else:
                self._found[reference] = self._examined(self._origin(place, name))
        return self._found[reference]

    def _origin(self, place: str, name: str) -> Origin:
        file = named_file(place if place.endswith(".py") else place.replace(".", "/") + ".py", self._home)
        top, *inner = place.split(".")
        if place.endswith(".py") or file.is_file() or not top.isidentifier():
            return Origin(name, file)
        if (spec := own_module(top, self._home)) and spec.origin:
            base = Path(spec.origin).resolve()
            base = base.parent.joinpath(*inner) if inner else base
            return Origin(name, base / "__init__.py" if base.is_dir() else base.with_suffix(".py"))
        if place == IN_MEMORY:
            raise InputError(
                f"{name} was passed to run_study as a function. Pass it so again, or name its file."
            )
        return Origin(name, module=place) if find_spec(top) else Origin(name, file)

    def _in_memory(self, name: str, function: Any) -> OwnFunction:
        """One that was imported from a file of the user's is that file's function, as on the command line."""
        module = inspect.getmodule(function) if inspect.isfunction(function) else None
        file = getattr(module, "__file__", None) if getattr(module, name, None) is function else None
        if module and file and module.__name__ != "__main__":
            if is_library(file):
                return self._examined(Origin(name, module=module.__name__))
            found = self._examined(Origin(name, Path(file).resolve()))
            with borrowed(found.surroundings) as sandbox:
                if sandbox.call(fingerprint_as_loaded, found.origin) != object_fingerprint(function):
                    warn([f"{found} runs as its file defines it now, which differs from what was imported."])
            return found
        try:
            content = pickled(function)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to a worker: {error}. Create that object inside the function, "
                "or move both to a file."
            ) from None
        return self._examined(Origin(name, content=content), object=object_fingerprint(function))

    def _examined(self, origin: Origin, **fingerprints: str) -> OwnFunction:
        surroundings = self._surroundings._replace(file=origin.file)
        try:
            with borrowed(surroundings) as sandbox:
                facts = sandbox.call(serving.install, origin.attribute, origin)
        except Crashed as crash:
            raise InputError(f"Importing {origin} crashed Python ({crash}).") from None
        fingerprints |= {f"file:{name}": self._contents[path] for name, path in self._depends.items()}
        return OwnFunction(origin, surroundings, facts, facts.fingerprints | fingerprints, self._contents)
