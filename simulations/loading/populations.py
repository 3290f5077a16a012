"""The axes of the packaged generators: laws, dependence, spread, shifts and gaps."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rankmanova.errors import InputError
from simulations.data.covariances import read_covariance
from simulations.data.families import needs_latent, read_law
from simulations.loading.config import Config
from simulations.study.scenario import Gaps, Population, Scenario, Spec
from simulations.study.values import as_list, number, require_known, whole

DATA_DEFAULTS: dict[str, Any] = {
    "distribution": "normal",
    "covariance": "identity",
    "var": 1,
    "shift": 0,
    "shifted": "all",
    "gaps": 0,
}
# These need repeated measures.
_SERIAL_DEFAULTS = {"serial": "identity", "trend": 0, "growth": 1, "dropout": 0, "informative": 0}
_LAGS = {"missed": 0, "last": 1}
DATA_DEFAULTS |= _SERIAL_DEFAULTS | {"dropout_on": "missed"}
DATA_AXES = (*DATA_DEFAULTS, "sd", "latent")
BY_GROUP = ("distribution", "covariance", "var", "sd", "shift", "gaps", *_SERIAL_DEFAULTS)


def with_data(layout: Scenario, axes: dict[str, Any], config: Config) -> Scenario:
    groups = len(layout.sizes)
    for name, default in _SERIAL_DEFAULTS.items():
        if not layout.within and any(value != default for value in per_group(axes, name, groups)):
            raise InputError(f"{name} needs repeated measures. Add the axis within, such as within: 4.")

    def covariances(axis: str) -> list[Spec]:
        names = per_group(axes, axis, groups)
        return [_named(name, config.covariances, "covariance", read_covariance) for name in names]

    laws = [
        _named(name, config.distributions, "distribution", read_law)
        for name in _per_cell(axes, "distribution", layout)
    ]
    by_cell = [covariance for covariance in covariances("covariance") for _ in range(layout.occasions)]
    return replace(
        layout,
        populations=tuple(map(Population, laws, by_cell, _variances(axes, layout), _shifts(axes, layout))),
        serial=tuple(covariances("serial")) if layout.within else (),
        latent=_latent(axes, laws, layout),
        gaps=_gaps(axes, groups),
    )


def numbered(name: str, groups: int) -> list[str]:
    return [f"{name}{group + 1}" for group in range(groups)]


def per_group(axes: dict[str, Any], name: str, groups: int) -> list[Any]:
    """From `var: 1`, `var: [1, 2]` or `var2: 2`. A lone shift moves the last group only."""
    values = axes.get(name, DATA_DEFAULTS.get(name))
    if not isinstance(values, list):
        values = [0 if name == "shift" else values] * (groups - 1) + [values]
    if len(values) != groups:
        raise InputError(f"{name} has {len(values)} values for {groups} groups. Give one, or one per group.")
    return [axes.get(own, value) for own, value in zip(numbered(name, groups), values, strict=True)]


def _per_cell(axes: dict[str, Any], name: str, layout: Scenario) -> list[Any]:
    """With repeated measures a group's entry may be a list by occasion, or the list may go by cell."""
    groups, occasions, given = len(layout.sizes), layout.occasions, axes.get(name)
    if not layout.within:
        return per_group(axes, name, groups)
    if isinstance(given, list) and len(given) == layout.n_cells:
        axes = axes | {name: [given[first : first + occasions] for first in range(0, len(given), occasions)]}
    values = []
    for entry in per_group(axes, name, groups):
        if isinstance(entry, list) and len(entry) != occasions:
            raise InputError(
                f"A group's {name} has {len(entry)} values for {occasions} occasions. Give one, or one each."
            )
        values += entry if isinstance(entry, list) else [entry] * occasions
    return values


def _ramp(axes: dict[str, Any], name: str, layout: Scenario) -> list[float]:
    """By cell: in equal steps from the axis's default at the first occasion to its value at the last."""
    start, steps = DATA_DEFAULTS[name], max(layout.occasions - 1, 1)
    ends = [number(end, name) for end in per_group(axes, name, len(layout.sizes))]
    return [start + (end - start) * occasion / steps for end in ends for occasion in range(layout.occasions)]


def _variances(axes: dict[str, Any], layout: Scenario) -> list[float]:
    given = {name for name in ("var", "sd") if {name, *numbered(name, len(layout.sizes))} & set(axes)}
    if len(given) == 2:
        raise InputError("var and sd say the same thing. Keep one of them.")
    if "sd" in given:
        deviations = [number(one, "sd") for one in _per_cell({"sd": 1} | axes, "sd", layout)]
        if not 1e-100 < min(deviations) <= max(deviations) < 1e100:
            raise InputError(f"sd must be positive and of a sensible size, unlike {min(deviations):g}.")
        variances = [deviation**2 for deviation in deviations]
    else:
        variances = [number(one, "var") for one in _per_cell(axes, "var", layout)]
    growth = _ramp(axes, "growth", layout)
    if min(growth) <= 0:
        raise InputError(f"growth must be positive, not {min(growth):g}.")
    return [variance * factor for variance, factor in zip(variances, growth, strict=True)]


def _shifts(axes: dict[str, Any], layout: Scenario) -> list[tuple[float, ...]]:
    d, shifted = layout.d, axes.get("shifted", "all")
    moved = d if shifted == "all" else whole(shifted, "shifted, unless it is all,", 1, d)
    shifts = []
    for value, trend in zip(_per_cell(axes, "shift", layout), _ramp(axes, "trend", layout), strict=True):
        own = [number(shift, "shift") + trend for shift in as_list(value, "shift")]
        if isinstance(value, list) and len(own) != d:
            raise InputError(f"A shift has {len(own)} values for {d} outcomes. Give one, or one each.")
        own = (own * d)[:moved] + [0.0] * (d - moved)
        shifts.append(tuple(own[:1] if len(set(own)) == 1 else own))
    return shifts


def _latent(axes: dict[str, Any], laws: list[Spec], layout: Scenario) -> bool:
    needed = any(needs_latent(law) or (layout.within and law.kind == "ordinal") for law in laws)
    latent = axes.get("latent", needed)
    if not isinstance(latent, bool):
        raise InputError(f"latent must be true or false, not {latent!r}.")
    if needed and not latent:
        raise InputError(
            "Counts, laws with a bound and repeated ordinal data are always latent. Leave out latent: false."
        )
    return latent


def _gaps(axes: dict[str, Any], groups: int) -> tuple[Gaps, ...]:
    cause = axes.get("dropout_on", DATA_DEFAULTS["dropout_on"])
    require_known([cause], _LAGS, "dropout_on")
    by_group = [
        [number(one, name) for one in per_group(axes, name, groups)]
        for name in ("gaps", "dropout", "informative")
    ]
    gaps = []
    for share, dropout, informative in zip(*by_group, strict=True):
        if not (0 <= share < 1 and 0 <= dropout < 1):
            raise InputError("gaps and dropout are shares from 0 to under 1, such as 0.2.")
        if abs(informative) > 1:
            raise InputError(f"informative is a correlation from -1 to 1, not {informative:g}.")
        informative = informative if dropout else 0.0
        gaps.append(Gaps(share, dropout, informative, _LAGS[cause] if informative else 0))
    return tuple(gaps) if set(gaps) != {Gaps()} else ()


def _named(name: Any, definitions: dict[str, Any], what: str, read: Callable[[dict[str, Any]], Spec]) -> Spec:
    require_known([name], list(map(str, definitions)), what)
    try:
        return read(definitions[name] if isinstance(definitions[name], dict) else {})
    except InputError as error:
        raise InputError(f"The {what} {name} is wrongly defined. {error}") from None
