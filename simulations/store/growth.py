"""What a folder is about once more runs, methods or cells join it, and what may not join."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rankmanova.errors import InputError
from simulations.store.folder import Results
from simulations.study.definition import GENERATORS, GridCell, Study

MIXED = "+"  # joins the fingerprints of code whose results were mixed on request


def grown(held: Results, wanted: Study, chosen: Sequence[GridCell], keep_stale: bool) -> Study:
    """The `chosen` cells of `wanted`, with every cell and method that has results in `held`."""
    old = held.study
    _require_same_study(held, wanted)
    started, used = {key for key, _ in held.records}, {method for _, method in held.records}
    cells = _cells(held, wanted, chosen, started)
    kept = [method for method in old.methods if method in used or method in wanted.methods]
    methods = wanted.methods if set(kept) <= set(wanted.methods) else (*kept, *wanted.methods)

    used |= {cell.scenario.generator or GENERATORS for cell in old.cells if cell.scenario.key in started}
    code = wanted.code | {name: old.code[name] for name in sorted(used)}
    stale = [name for name in wanted.code if not _prints(wanted, name) <= set(code[name].split(MIXED))]
    if stale and not keep_stale:
        raise InputError(
            f"The results in {held.folder} come from other code for {', '.join(stale)}. Drop them with "
            f"`rankmanova-sim discard {held.folder} {' '.join(stale)}`, choose another folder, or add "
            "--keep-stale if the change cannot alter a p-value."
        )
    code |= {name: MIXED.join(sorted(_prints(old, name) | _prints(wanted, name))) for name in stale}
    return replace(
        wanted,
        exact_up_to=old.exact_up_to,
        methods=tuple(dict.fromkeys(methods)),
        cells=cells,
        code=code,
        own={name: source for name, source in old.own.items() if name in used} | wanted.own,
    )


def all_versions(old: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    """For each library, every version that had a part in the results."""
    return {
        name: ", ".join(
            dict.fromkeys(one for side in (old, new) if name in side for one in side[name].split(", "))
        )
        for name in old | new
    }


def _prints(study: Study, name: str) -> set[str]:
    return set(study.code[name].split(MIXED))


def _require_same_study(held: Results, wanted: Study) -> None:
    differences = [
        f"{key} is {getattr(held.study, key)} there, not {getattr(wanted, key)}"
        for key in ("name", "seed", "resamples")
        if getattr(held.study, key) != getattr(wanted, key)
    ]
    if wanted.exact_up_to > held.study.exact_up_to:
        differences.append(
            f"its p-values are exact up to {held.study.exact_up_to:g}, "
            f"and alpha and pvalues ask for {wanted.exact_up_to:g}"
        )
    if differences:
        raise InputError(
            f"{held.folder} holds a different study: {'; '.join(differences)}. Choose another folder."
        )


def _cells(
    held: Results, wanted: Study, chosen: Sequence[GridCell], started: set[str]
) -> tuple[GridCell, ...]:
    """In the order of `wanted`; then the started cells that it no longer has, under all the axes."""
    by_label, by_scenario = {_label(cell): cell for cell in wanted.cells}, defaultdict(list)
    for cell in wanted.cells:
        by_scenario[cell.scenario.key].append(cell)
    kept, others = set(map(_label, chosen)), []
    for cell in held.study.cells:
        # A study may gain or lose an axis, and still mean the same cell.
        same = [new for new in by_scenario[cell.scenario.key] if _agree(cell, new)]
        if same:
            kept.add(_label(cell) if _label(cell) in by_label else _label(same[0]))
        elif cell.scenario.key in started:
            if _label(cell) in by_label:
                raise InputError(
                    f"{held.folder} holds a different study: the cell {cell} was defined otherwise. Choose "
                    "another folder, or drop such cells with `rankmanova-sim discard DIR --only ...`."
                )
            others.append(cell)
    cells = [cell for cell in wanted.cells if _label(cell) in kept] + others
    blank = {axis: "" for cell in cells for axis in cell.axes}
    return tuple(replace(cell, axes=blank | cell.axes) for cell in cells)


def _label(cell: GridCell) -> frozenset[tuple[str, str]]:
    return frozenset((axis, value) for axis, value in cell.axes.items() if value)


def _agree(one: GridCell, other: GridCell) -> bool:
    return all(other.axes.get(axis) in (value, "", None) for axis, value in _label(one))
