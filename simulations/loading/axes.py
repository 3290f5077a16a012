"""What the axes of a grid mean: from one cell's values to its scenario."""

import json
import math
import re
from collections.abc import Callable
from string import ascii_uppercase
from typing import Any

from rankmanova.errors import InputError
from simulations.loading.config import Config
from simulations.own.functions import function_name
from simulations.study.scenario import Population, Scenario, Spec
from simulations.study.values import as_list, as_text, number, require_known, whole

MAX_GROUPS = 100
MAX_VALUES = 100_000  # subjects × outcomes in one data set
MAX_OUTCOMES = 1_000

DEFAULTS = {"m": 0, "distribution": "normal", "covariance": "identity", "var": 1, "shift": 0}
_CAPTIONS = ("table", "label")
_LAYOUT = ("design", "term", "d", "n", "m", "generator", "holds", *_CAPTIONS)
_POPULATION = ("distribution", "covariance", "var", "shift")
_FAMILIES = {"normal": None, "lognormal": None, "exponential": None, "t": "df", "chi2": "df"}


def scenario_of(axes: dict[str, Any], config: Config) -> Scenario:
    levels = _levels(axes)
    groups = math.prod(levels)
    if "d" not in axes:
        raise InputError("The number of outcomes is missing. Add the axis d.")
    d = whole(axes["d"], "d", 1, MAX_OUTCOMES)
    extra = whole(axes.get("m", DEFAULTS["m"]), "m", 0, MAX_VALUES)
    sizes = tuple(whole(size, "n", 2, MAX_VALUES) + extra for size in _per_group(axes, "n", groups))
    if sum(sizes) * d > MAX_VALUES:
        raise InputError(
            f"{sum(sizes):,} subjects × {d} outcomes are more than the limit of {MAX_VALUES:,} values "
            "in a simulated data set. Lower n or d."
        )
    term = _term(axes, len(levels))
    others = {name: value for name, value in axes.items() if name not in {*_LAYOUT, *_numbered("n", groups)}}
    if "generator" in axes:
        generator, arguments = function_name(axes["generator"]), json.dumps(others, sort_keys=True)
        return Scenario(levels, term, sizes, d, generator=generator, arguments=arguments)

    by_group = [name for base in _POPULATION for name in _numbered(base, groups)]
    require_known([name for name in others if name not in by_group], _LAYOUT + _POPULATION, "axis")
    laws, covariances, variances, shifts = (_per_group(axes, name, groups) for name in _POPULATION)
    populations = tuple(
        Population(
            _named(law, config.distributions, "distribution", _law),
            _named(covariance, config.covariances, "covariance", _covariance),
            number(variance, "var"),
            _shift(shift, d),
        )
        for law, covariance, variance, shift in zip(laws, covariances, variances, shifts, strict=True)
    )
    return Scenario(levels, term, sizes, d, populations)


def axis_text(axis: str, value: Any) -> str:
    """An empty caption is blank. Elsewhere None is a value, which a user's generator receives."""
    return "" if value is None and axis in _CAPTIONS else as_text(value)


def _levels(axes: dict[str, Any]) -> tuple[int, ...]:
    if "design" in axes:
        if not re.fullmatch(r"\d+(\s*[x×]\s*\d+)*", str(axes["design"])):
            raise InputError(f"design must be a number of groups or like 2x3, not {axes['design']!r}.")
        levels = [int(count) for count in re.findall(r"\d+", str(axes["design"]))]
    elif isinstance(axes.get("n"), list):
        levels = [len(axes["n"])]
    elif numbered := [name for name in axes if re.fullmatch(r"n\d+", name)]:
        levels = [len(numbered)]
    else:
        raise InputError(
            "The number of groups is unclear. Write n: [[10, 20]] for one cell with groups of 10 and 20, "
            "or design: 2 with n: [10, 20] for two cells with equal groups."
        )
    whole(math.prod(levels), "The number of groups", 2, MAX_GROUPS)
    return tuple(whole(count, "A factor's number of levels", 2, MAX_GROUPS) for count in levels)


def _term(axes: dict[str, Any], n_factors: int) -> tuple[int, ...]:
    if "term" not in axes and n_factors > 1:
        raise InputError("A crossed design needs the term to test. Add an axis such as term: [A, B, 'A:B'].")
    factors = [name.strip() for name in str(axes.get("term", "A")).split(":")]
    require_known(factors, list(ascii_uppercase[:n_factors]), "factor")
    return tuple(sorted({ascii_uppercase.index(name) for name in factors}))


def _numbered(name: str, groups: int) -> list[str]:
    return [f"{name}{group + 1}" for group in range(groups)]


def _per_group(axes: dict[str, Any], name: str, groups: int) -> list[Any]:
    """From `var: 1`, `var: [1, 2]` or `var2: 2`. A lone shift moves the last group only."""
    values = axes.get(name, DEFAULTS.get(name))
    if not isinstance(values, list):
        values = [0 if name == "shift" else values] * (groups - 1) + [values]
    if len(values) != groups:
        raise InputError(f"{name} has {len(values)} values for {groups} groups. Give one, or one per group.")
    return [axes.get(own, value) for own, value in zip(_numbered(name, groups), values, strict=True)]


def _shift(value: Any, d: int) -> tuple[float, ...]:
    shifts = tuple(number(shift, "shift") for shift in as_list(value, "shift"))
    if isinstance(value, list) and len(shifts) != d:
        raise InputError(f"A group's shift has {len(shifts)} values for {d} outcomes. Give one, or one each.")
    return shifts[:1] if len(set(shifts)) == 1 else shifts


def _named(name: Any, definitions: dict[str, Any], what: str, read: Callable[[dict[str, Any]], Spec]) -> Spec:
    require_known([name], list(map(str, definitions)), what)
    try:
        return read(definitions[name] if isinstance(definitions[name], dict) else {})
    except InputError as error:
        raise InputError(f"The {what} {name} is wrongly defined. {error}") from None


def _law(definition: dict[str, Any]) -> Spec:
    family: Any = definition.get("family")
    require_known([family], [*_FAMILIES, "ordinal"], "family")
    parameter = _FAMILIES.get(family, "probabilities")
    require_known(definition, ["family", parameter] if parameter else ["family"], "key")
    if parameter == "df":
        df = number(definition.get("df"), "df")
        if df <= 0:
            raise InputError("df must be positive.")
        return Spec(family, (df,))
    if "probabilities" not in definition:
        return Spec(family)
    shares = tuple(number(share, "A probability") for share in as_list(definition["probabilities"], "It"))
    if not 2 <= len(shares) <= 100 or min(shares) < 1e-6 or abs(sum(shares) - 1) > 1e-8:
        raise InputError("Give 2 to 100 positive probabilities that sum to 1.")
    return Spec(family, shares)


def _covariance(definition: dict[str, Any]) -> Spec:
    require_known(definition, ("exchangeable", "autoregressive", "matrix"), "key")
    if len(definition) != 1:
        raise InputError("Give exactly one of exchangeable: RHO, autoregressive: RHO and matrix: ROWS.")
    ((kind, value),) = definition.items()
    if kind != "matrix":
        return Spec(kind, (number(value, kind),))
    rows = [as_list(row, "A row") for row in as_list(value, "matrix")]
    if any(len(row) != len(rows) for row in rows):
        raise InputError("The matrix must be a list of d rows of d numbers.")
    return Spec(kind, tuple(number(entry, "An entry") for row in rows for entry in row))
