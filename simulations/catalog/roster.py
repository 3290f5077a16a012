"""From the methods and generators that a study names to what runs, under which label and identity."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rankmanova.errors import InputError
from simulations.catalog.identity import identity, revision
from simulations.catalog.offered import PACKAGED
from simulations.catalog.packaged import find_packaged
from simulations.own.functions import Finder, OwnFunction
from simulations.study.definition import GENERATORS, GridCell
from simulations.study.scenario import digest
from simulations.study.values import as_list, as_text, require_known, whole
from simulations.study.variant import Variant

_MOST_METHODS = 1000
_KEYS = ("method", "name", "tests", "holds", "gives")  # of an entry; the others are parameters


class Roster:
    """`variants` and `functions` go by label."""

    def __init__(self, finder: Finder, resamples: int, alphas: Sequence[float]) -> None:
        self._finder, self._resamples = finder, resamples
        self._level = 1 - min(alphas, key=lambda alpha: abs(alpha - 0.05))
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
        function = self._finder.find(reference)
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
            function = self._finder.find(reference)
            variant = self._own(function, passed, entry.get("gives"))
        else:
            require_known([reference], [*PACKAGED, "FILE.py:FUNCTION"], "method")
            variant = self._packaged(reference, passed, entry.get("gives"))
        label = str(entry.get("name") or replace(variant, parameters=parameters).label)
        variant = replace(variant, parameters=parameters | variant.parameters, **_own_hypothesis(entry))
        known = self.variants.get(label, variant), self.functions.get(label, function)
        if label == GENERATORS or known != (variant, function):
            raise _taken(label)
        if len(self.variants) >= _MOST_METHODS:
            raise InputError(f"A study may have {_MOST_METHODS:,} methods, counting each set of parameters.")
        self.variants[label] = variant
        if function:
            self.functions[label] = function

    def _own(self, function: OwnFunction, parameters: dict[str, Any], gives: Any) -> Variant:
        if gives:
            raise InputError(
                f"gives is for the methods of rank_manova. Let {function.name} return a mapping."
            )
        offered = dict.fromkeys(filter(function.takes, ("hypothesis", "resamples")))
        if function.facts.spread:
            function.require_call("*groups", 2, parameters)
        else:
            function.require_call("groups, rng", 2, offered | parameters)
        resamples = parameters.get("resamples", self._resamples) if "resamples" in offered else 0
        return Variant(function.name, parameters, [], function.facts.description, resamples)

    def _packaged(self, name: str, parameters: dict[str, Any], gives: Any) -> Variant:
        method, gives = find_packaged(name), as_list(gives, "gives") if gives else []
        known = ["resamples"] if method.resamples or gives else []
        resamples = parameters.get("resamples", self._resamples) if known else 0
        if method.procedure:
            definition = method.procedure(self._resamples, parameters).definition
            known += ["statistic", *["multipliers"] * definition.uses_multipliers]
        if gives and not method.procedure:
            raise InputError(f"{name} gives a p-value only. Remove gives, or choose a method of rank_manova.")
        if gives:
            from simulations.catalog.findings import checked_options

            options = checked_options(gives, parameters, self._level)
            known += options
            parameters = parameters | ({"level": options["level"]} if "level" in options else {})
        if parameters and not known:
            raise InputError(f"{name} has no parameters. Remove {', '.join(parameters)}.")
        require_known(parameters, known, f"parameter of {name}")
        return Variant(name, parameters, gives, method.description, resamples)


def identify(label: str, variant: Variant | None, function: OwnFunction | None) -> str:
    """Of a method, or of a generator, which has no variant."""
    variant = variant or Variant(label)
    computed = [variant.method, variant.parameters, variant.gives]
    particular = digest(computed) if computed != [label, {}, []] else None
    if function:
        return identity(**function.fingerprints, variant=particular)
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
    if variant.gives:
        from simulations.catalog.findings import findings

        try:
            findings(variant, scenario, 1)
        except InputError as error:
            raise InputError(f"In the cell {cell}, {label} cannot give all that it should: {error}") from None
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
