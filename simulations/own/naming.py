"""Put names in place of the functions that a study's dict holds, so that it is plain data."""

import itertools
import re
from collections.abc import Mapping
from typing import Any

from simulations.own.functions import IN_MEMORY

_DEEPEST = 30


def named_functions(*parts: Mapping[str, Any] | None) -> tuple[list[Any], dict[str, Any]]:
    """The parts with "python:NAME" for each function, and the functions by name."""
    functions: dict[str, Any] = {}

    def reference(function: Any, name: str) -> str:
        names = itertools.chain([name], (f"{name}{count}" for count in itertools.count(2)))
        name = next(one for one in names if functions.setdefault(one, function) is function)
        return f"{IN_MEMORY}:{name}"

    def plain(value: Any, depth: int = 0) -> Any:
        if depth > _DEEPEST:
            return value  # to be refused with the rest of what is wrong
        if callable(value):
            return reference(value, _name_of(value))
        if isinstance(value, Mapping):
            return {key: plain(part, depth + 1) for key, part in value.items()}
        return [plain(part, depth + 1) for part in value] if isinstance(value, list | tuple) else value

    def entry(name: str, method: Any) -> dict[str, Any]:
        given = dict(method) if isinstance(method, Mapping) else {"method": method}
        if callable(given.get("method")) and _own_name(given["method"]) == "lambda":
            given["method"] = reference(given["method"], re.sub(r"\W", "_", str(name)))
        return given | {"name": name}

    def with_entries(part: Mapping[str, Any]) -> Mapping[str, Any]:
        methods = part.get("methods")
        if isinstance(methods, Mapping) and "method" not in methods:
            return {**part, "methods": list(itertools.starmap(entry, methods.items()))}
        return part

    return [None if part is None else plain(with_entries(part)) for part in parts], functions


def _name_of(function: Any) -> str:
    """A lambda goes by the variable that holds it, if there is one."""
    name = _own_name(function)
    variables = getattr(function, "__globals__", {}) if name == "lambda" else {}
    return next((key for key, value in variables.items() if value is function and key[0] != "_"), name)


def _own_name(function: Any) -> str:
    inner = getattr(function, "func", function)  # of a partial
    return re.sub(r"\W", "", getattr(inner, "__name__", type(inner).__name__))
