"""What the axes of a grid mean: from one cell's values to its scenario."""

import inspect
import json
from dataclasses import replace
from typing import Any

from rankmanova.errors import InputError
from simulations.data.generators import require_drawable
from simulations.data.truth import hypothesis_holds
from simulations.loading.as_typed import CAPTIONS
from simulations.loading.config import Config
from simulations.loading.factors import Factors, between_factors, read_contrast, read_factors, read_term
from simulations.loading.populations import BY_GROUP, DATA_AXES, DATA_DEFAULTS, numbered, per_group, with_data
from simulations.study.definition import GridCell
from simulations.study.scenario import Scenario
from simulations.study.values import as_text, number, require_known, whole

MAX_VALUES = 100_000  # in one data set
MAX_OUTCOMES = 1_000

DEFAULTS = {"m": 0, **DATA_DEFAULTS}
_LAYOUT = ("design", "term", "d", "n", "m", "generator", "holds", *CAPTIONS)
_SHARED = ("within", "contrast", "truth")  # a generator that takes an argument of this name gets it


def scenario_of(
    axes: dict[str, Any], config: Config, generator: inspect.Signature | None = None, name: str = ""
) -> Scenario:
    """`generator` is the signature of the function on that axis, and `name` what results call it."""
    ours = {*_LAYOUT, *(axis for axis in _SHARED if generator is None or not _takes(generator, axis))}
    ours |= {axis for axis in axes if axis.startswith("truth.")}
    layout = _layout({axis: value for axis, value in axes.items() if axis in ours or axis not in _SHARED})
    groups = len(layout.sizes)
    others = {axis: value for axis, value in axes.items() if axis not in {*ours, *numbered("n", groups)}}
    if generator is not None:
        if layout.within and _takes(generator, "occasions"):
            others["occasions"] = layout.occasions
        return replace(layout, generator=name, arguments=json.dumps(others, sort_keys=True))
    by_group = [axis for base in BY_GROUP for axis in numbered(base, groups)]
    require_known([axis for axis in others if axis not in by_group], _LAYOUT + _SHARED + DATA_AXES, "axis")
    scenario = with_data(layout, others, config)
    require_drawable(scenario)
    return scenario


def cell_of(axes: dict[str, Any], columns: list[str], scenario: Scenario) -> GridCell:
    """The scenario under the study's names. A column that its grid lacks shows the default, if any."""
    if scenario.generator:
        shown = axes | {"generator": scenario.generator}
    else:
        shown = (
            DEFAULTS | ({"term": scenario.factors[0]} if "design" in axes and scenario.term else {}) | axes
        )
        if any(axis.startswith("sd") for axis in axes):
            del shown["var"]
    holds = axes["holds"] if "holds" in axes else hypothesis_holds(scenario)
    if not isinstance(holds, bool):
        raise InputError(f"holds must be true or false, not {holds!r}.")
    basis = "declared" if "holds" in axes else "unknown" if scenario.generator else "derived"
    texts = {axis: axis_text(axis, shown.get(axis, "")) for axis in columns}
    return GridCell(texts, scenario, holds, basis, _truths(axes, scenario))


def axis_text(axis: str, value: Any) -> str:
    """An empty caption is blank. Elsewhere None is a value, which a user's generator receives."""
    return "" if value is None and axis in CAPTIONS else as_text(value)


def _layout(axes: dict[str, Any]) -> Scenario:
    """The scenario's cells, sizes and hypothesis."""
    repeated = str(axes.get("within", 1)) != "1"
    within = read_factors(axes["within"], "within", "occasions") if repeated else Factors()
    between = between_factors(axes, repeated)
    factors = between.join(within)
    if "d" not in axes:
        raise InputError("The number of outcomes is missing. Add the axis d.")
    if "n" not in axes and "n1" not in axes:
        raise InputError("The groups' sizes are missing. Add the axis n.")
    d = whole(axes["d"], "d", 1, MAX_OUTCOMES)
    extra = whole(axes.get("m", DEFAULTS["m"]), "m", 0, MAX_VALUES)
    sizes = tuple(
        whole(size, "n", 2, MAX_VALUES) + extra for size in per_group(axes, "n", len(between.cells))
    )
    scenario = Scenario(factors.levels, (), sizes, d, within=len(within.parents))
    if any(factors.parents):
        scenario = replace(scenario, parents=factors.parents, nested_cells=factors.cells)
    if scenario.n_values > MAX_VALUES:
        raise InputError(
            f"{sum(sizes):,} subjects × {scenario.n_values // sum(sizes)} values each exceed the limit "
            f"of {MAX_VALUES:,} values in a simulated data set. Lower n or d."
        )
    if "contrast" not in axes:
        return replace(scenario, term=read_term(axes, factors, scenario.within))
    if "term" in axes:
        raise InputError("A cell tests either a term or a contrast. Give each a grid of its own.")
    scenario = replace(scenario, contrast=read_contrast(axes["contrast"], scenario.n_cells, d))
    scenario.projection()  # refuses what cannot be tested
    return scenario


def _truths(axes: dict[str, Any], scenario: Scenario) -> dict[str, float]:
    """From `truth` and `truth.TARGET`: each a number, or the name of the axis that has it."""
    truths = {}
    for axis, value in axes.items():
        name, _, target = axis.partition(".")
        if name != "truth" or value is None:
            continue
        try:
            truths[target] = number(axes.get(value, value) if isinstance(value, str) else value, axis)
        except InputError:
            if axis not in json.loads(scenario.arguments):  # a generator's argument may be anything
                raise InputError(
                    f"{axis} must be a number, or name an axis that is one, not {value!r}."
                ) from None
    return truths


def _takes(function: inspect.Signature, keyword: str) -> bool:
    parameters = function.parameters
    return keyword in parameters or any(one.kind is one.VAR_KEYWORD for one in parameters.values())
