"""From the methods and generators that a study names to what runs, under which label and identity."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rankmanova.errors import InputError
from simulations.catalog.identity import FORMER, identity, revision
from simulations.catalog.packaged import PACKAGED, find_packaged
from simulations.own.functions import OwnFunction, wanted_by
from simulations.study.definition import GENERATORS, GridCell
from simulations.study.scenario import digest
from simulations.study.values import as_list, as_text, require_known, whole
from simulations.study.variant import Variant

_MOST_METHODS = 1000
_KEYS = ("method", "name", "tests", "holds", "gives")  # of an entry; the others are parameters


class Roster:
    """`variants` and `functions` go by label. Paths start at `home`."""

    def __init__(self, home: Path, resamples: int) -> None:
        self._home, self._resamples = home, resamples
        self.variants: dict[str, Variant] = {}
        self.functions: dict[str, OwnFunction] = {}

    def add_methods(self, entries: Any) -> None:
        for entry in as_list(entries, "methods"):
            entry = entry if isinstance(entry, dict) else {"method": entry}
            if "method" not in entry:
                raise InputError(
                    f"The entry {entry} names no method. Write it like {{method: wild, resamples: 99}}."
                )
            for parameters in _alternatives({str(key): entry[key] for key in entry if key not in _KEYS}):
                self._add_method(entry, parameters)

    def add_generator(self, reference: str) -> OwnFunction:
        function = OwnFunction.find(reference, self._home)
        if function.name in {*self.variants, GENERATORS}:
            raise _taken(function.name)
        if self.functions.setdefault(function.name, function) != function:
            raise _taken(function.name)
        return function

    def require_fit(self, cells: Sequence[GridCell]) -> None:
        """That every method can be run, and judged, in these cells."""
        for label, variant in self.variants.items():
            if label not in self.functions:
                for cell in cells:
                    _require_handled(label, variant, cell)
            for condition in variant.holds if isinstance(variant.holds, list) else []:
                require_known(condition, list(cells[0].axes), f"axis in the holds of {label}")
                for axis, values in condition.items():
                    present = list(dict.fromkeys(cell.axes[axis] for cell in cells))
                    require_known(values, present, f"value of {axis} in the holds of {label}")

    def code(self, cells: Sequence[GridCell]) -> dict[str, str]:
        """The identity of each method, and of each generator of these cells."""
        names = {*self.variants, *(cell.scenario.generator or GENERATORS for cell in cells)}
        return {
            name: identify(name, self.variants.get(name), self.functions.get(name)) for name in sorted(names)
        }

    def _add_method(self, entry: dict[str, Any], parameters: dict[str, Any]) -> None:
        reference, function = entry["method"], None
        if "resamples" in parameters:
            whole(parameters["resamples"], "resamples", 1, 10**8)
        require_known([parameters.get("missing", "keep")], ("keep", "drop"), "value of missing")
        passed = {name: value for name, value in parameters.items() if name != "missing"}
        if isinstance(reference, str) and ":" in reference:
            function = OwnFunction.find(reference, self._home)
            offered = wanted_by(function.load(), hypothesis=None, resamples=None)
            function.require_call("groups, rng", 2, offered | passed)
            variant, resamples = Variant(function.name, parameters), "resamples" in offered
        else:
            require_known([reference], [*PACKAGED, "FILE.py:FUNCTION"], "method")
            variant = replace(self._packaged(reference, passed), parameters=parameters)
            resamples = find_packaged(reference).resamples
        variant = replace(
            variant,
            resamples=parameters.get("resamples", self._resamples) if resamples else 0,
            **_own_hypothesis(entry),
        )
        label = str(entry.get("name") or variant.label)
        if label in self.variants and (self.variants[label], self.functions.get(label)) != (
            variant,
            function,
        ):
            raise _taken(label)
        if label == GENERATORS or len(self.variants) >= _MOST_METHODS:
            raise _taken(label) if label == GENERATORS else _too_many()
        self.variants[label] = variant
        if function:
            self.functions[label] = function

    def _packaged(self, name: str, parameters: dict[str, Any]) -> Variant:
        method, known = find_packaged(name), []
        if method.resamples:
            known.append("resamples")
        if method.procedure:
            definition = method.procedure(self._resamples, parameters).definition
            known += ["statistic", *["multipliers"] * definition.uses_multipliers]
        if parameters and not known:
            raise InputError(f"{name} has no parameters. Remove {', '.join(parameters)}.")
        require_known(parameters, known, f"parameter of {name}")
        return Variant(name, parameters, description=method.description)


def identify(label: str, variant: Variant | None, function: OwnFunction | None) -> str:
    """Of a method, or of a generator, which has no variant."""
    variant = variant or Variant(label)
    computed = [variant.method, variant.parameters, variant.gives]
    particular = digest(computed) if computed != [label, {}, []] else None
    if function:
        return identity(**{FORMER: function.fingerprint}, variant=particular)
    return identity(revision=revision(variant.method), variant=particular)


def _require_handled(label: str, variant: Variant, cell: GridCell) -> None:
    method, scenario = find_packaged(variant.method), cell.scenario
    if method.one_way_only and (len(scenario.levels) > 1 or scenario.contrast):
        raise InputError(f"{label} tests one-way designs only. Leave it out of a study with the cell {cell}.")
    if not method.general and (scenario.within or not scenario.treats_outcomes_alike):
        raise InputError(
            f"{label} knows no repeated measures, and no contrasts between outcomes. "
            f"Leave it out of a study with the cell {cell}."
        )
    if not method.general and variant.missing(scenario) == "keep":
        raise InputError(f"{label} needs complete data. Write {{method: {variant.method}, missing: drop}}.")


def _alternatives(parameters: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for values in itertools.product(*(as_list(values, name) for name, values in parameters.items())):
        yield dict(zip(parameters, values, strict=True))


def _own_hypothesis(entry: dict[str, Any]) -> dict[str, Any]:
    holds, tests = entry.get("holds"), str(entry.get("tests") or "")
    if holds is None and not tests:
        return {}
    if not isinstance(holds, bool):
        conditions = as_list(holds, "holds")
        if not all(isinstance(condition, dict) for condition in conditions):
            raise InputError(
                f"Say where the hypothesis of {entry['method']} is true: holds: true, or the cells, "
                "as in holds: {var: 1}."
            )
        holds = [
            {str(axis): list(map(as_text, as_list(values, axis))) for axis, values in condition.items()}
            for condition in conditions
        ]
    return {"tests": tests or "its own hypothesis", "holds": holds}


def _taken(label: str) -> InputError:
    return InputError(
        f"The name {label} is taken by another method or generator. Rename a function, or give each method "
        "an entry with a name of its own, as in {method: mine.py:test, name: second}."
    )


def _too_many() -> InputError:
    return InputError(
        f"A study may have {_MOST_METHODS:,} methods, counting each set of parameters. Split it."
    )
