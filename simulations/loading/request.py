"""From KEY=VALUE arguments to a study that is known to be runnable."""

import itertools
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rankmanova.errors import InputError
from rankmanova.notices import warn
from simulations.catalog.roster import Roster
from simulations.loading.axes import axis_text, cell_of, scenario_of
from simulations.loading.config import Config, is_setting, load_config
from simulations.loading.doubts import doubts
from simulations.own.functions import Finder, OwnFunction
from simulations.study.definition import GridCell, Layout, Study
from simulations.study.places import named_file, packaged_studies
from simulations.study.values import as_list, require_known

MAX_CELLS = 10_000
MAX_DECISIONS = 10**10
# Those that follow the axes in the CSV files of rates, their intervals, and pairs of methods.
_COLUMNS = (
    *("alpha", "method", "runs", "rejections", "failures", "rate", "mcse"),
    *("lower", "upper", "if_failures_accept", "if_failures_reject", "adjusted_power", "adjusted_mcse"),
    *("first", "second", "only_first", "only_second", "difference"),
)


@dataclass(frozen=True)
class Request:
    """A study, how to run it, and the user's functions that it names."""

    study: Study
    config: Config
    functions: dict[str, OwnFunction]


def load_request(
    overrides: Sequence[str],
    study: Mapping[str, Any] | None = None,
    changes: Mapping[str, Any] | None = None,
    functions: Mapping[str, Any] | None = None,
) -> Request:
    """The arguments are those of `load_config`, and the `functions` that "python:NAME" refers to."""
    config, home = load_config(overrides, study, changes)
    depends = list(map(str, as_list(config.depends, "depends"))) if config.depends else []
    roster = Roster(Finder(home, config.seed, depends, functions), config.resamples, config.alphas)
    roster.add_methods(config.methods)
    methods, cells = tuple(roster.variants), _cells(config, roster)
    if len(cells) * len(methods) * config.runs > MAX_DECISIONS:
        raise InputError(f"Cells × methods × runs exceed the limit of {MAX_DECISIONS:,}. Split the study.")
    roster.require_fit(cells)
    warn(doubts(cells, packaged=config.name in packaged_studies()))
    require_known(config.report, ("tables", "figures", "published"), "key of report")
    defined = Study(
        name=config.name,
        seed=config.seed,
        resamples=config.resamples,
        alphas=config.alphas,
        exact_up_to=config.exact_up_to,
        runs=config.runs,
        methods=methods,
        cells=cells,
        code=roster.code(cells),
        own={name: str(function) for name, function in roster.functions.items()},
        variants=roster.variants,
        tables=_layouts(config.report.get("tables"), [*cells[0].axes, "method"]),
        figures=_layouts(config.report.get("figures"), list(cells[0].axes)),
        published=_published(config.report.get("published"), home),
    )
    return Request(defined, config, roster.functions)


def _cells(config: Config, roster: Roster) -> tuple[GridCell, ...]:
    if not config.grids:
        raise InputError("The study has no cells. Add, for instance, grids: {main: {d: 4, n: [[10, 10]]}}.")
    grids = {name: _choices(name, grid) for name, grid in config.grids.items()}
    count = sum(math.prod(map(len, choices)) for choices in grids.values())
    if count > MAX_CELLS:
        raise InputError(f"{count:,} cells are more than the limit of {MAX_CELLS:,}. Split the study.")
    points = [(name, axes) for name, choices in grids.items() for axes in _product(name, choices)]
    columns = [
        axis for axis in dict.fromkeys(itertools.chain(*(axes for _, axes in points))) if axis != "holds"
    ]
    if clash := [axis for axis in columns if axis in _COLUMNS]:
        raise InputError(
            f"{clash[0]} cannot be an axis, since the results have a column of that name. Rename it."
        )

    if clash := [axis for axis in columns if is_setting(axis)]:
        raise InputError(
            f"{clash[0]} cannot be an axis, since a setting has that name. Move it out of the grid."
        )

    cells: dict[str, GridCell] = {}
    for grid, axes in points:
        try:
            cell = _cell(axes, columns, config, roster)
        except InputError as error:
            raise InputError(f"In grid {grid}: {error}") from None
        cells.setdefault(str(cell), cell)
    return tuple(cells.values())


def _cell(axes: dict[str, Any], columns: list[str], config: Config, roster: Roster) -> GridCell:
    if "generator" in axes:
        generator = roster.add_generator(axes["generator"])
        scenario = scenario_of(axes, config, generator.facts.signature, generator.name)
        generator.require_call("sizes, d, rng", 3, json.loads(scenario.arguments))
    else:
        scenario = scenario_of(axes, config)
    return cell_of(axes, columns, scenario)


def _choices(name: str, grid: Any) -> list[list[dict[str, Any]]]:
    """For each line of a grid, its alternatives. One that is a mapping sets several axes at once."""
    if not isinstance(grid, dict):
        raise InputError(f"The grid {name} must map axes to values, as in grids: {{main: {{d: [2, 4]}}}}.")
    return [
        [value if isinstance(value, dict) else {axis: value} for value in as_list(values, str(axis))]
        for axis, values in grid.items()
    ]


def _product(name: str, choices: list[list[dict[str, Any]]]) -> Iterator[dict[str, Any]]:
    for parts in itertools.product(*choices):
        axes: dict[str, Any] = {}
        for axis, value in itertools.chain(*(part.items() for part in parts)):
            if str(axis) in axes:
                raise InputError(f"The grid {name} sets {axis} twice. Keep one of them.")
            axes[str(axis)] = value
        yield axes


def _published(given: Any, home: Path) -> dict[str, str]:
    """From a file's name, or a mapping with `file` and `citation`."""
    if given is None:
        return {}
    from rankmanova.files.decoding import decode

    given = given if isinstance(given, dict) else {"file": given}
    require_known(given, ("file", "citation"), "key of report.published")
    file = named_file(str(given.get("file")), home)
    try:
        text = decode(file.read_bytes(), None, []).lines().read()
    except (OSError, InputError) as error:
        reason = (
            f"{error.strerror}. Paths start at the study's file." if isinstance(error, OSError) else error
        )
        raise InputError(f"Cannot read the published table {file}: {reason}") from None
    return {"citation": str(given.get("citation") or file.name), "csv": text}


def _layouts(definitions: Any, axes: list[str]) -> dict[str, Layout]:
    definitions = definitions or {}
    if not isinstance(definitions, dict) or not all(isinstance(one, dict) for one in definitions.values()):
        raise InputError("Each table and figure of report needs a name, and under it rows and across.")
    layouts = {}
    for name, definition in definitions.items():
        require_known(definition, ("title", "where", "rows", "across"), f"key of {name}")
        where, across = definition.get("where") or {}, definition.get("across")
        if not re.fullmatch(r"\w[\w-]*", str(name)) or not isinstance(where, dict):
            raise InputError(f"{name!r} must be a plain file name, and its where must map axes to values.")
        rows = (
            [as_list(row, "rows") for row in as_list(definition["rows"], "rows")]
            if "rows" in definition
            else []
        )
        require_known([*where, across], [axis for axis in axes if axis != "method"], f"axis of {name}")
        require_known(list(itertools.chain(*rows)), axes, f"axis of {name}")
        where = {
            axis: [axis_text(axis, value) for value in as_list(values, axis)]
            for axis, values in where.items()
        }
        title = definition.get("title")
        layouts[str(name)] = Layout(str(name if title in (None, "") else title), where, rows, across)
    return layouts
