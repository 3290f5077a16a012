"""What a folder is about once more runs, methods or cells join it, and what may not join."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rankmanova.errors import InputError
from simulations.catalog.identity import MIXED, change, renewed
from simulations.store.folder import Results
from simulations.study.definition import GENERATORS, GridCell, Study

__all__ = ["MIXED", "all_versions", "grown", "outdated", "quoted"]


def grown(held: Results, wanted: Study, chosen: Sequence[GridCell], keep_stale: bool) -> Study:
    """The `chosen` cells of `wanted`, with every cell and method that has results in `held`."""
    old = held.study
    _require_same_study(held, wanted)
    started, used = {key for key, _ in held.records}, {method for _, method in held.records}
    cells = _cells(held, wanted, chosen, started)
    kept = [method for method in old.methods if method in used or method in wanted.methods]
    methods = wanted.methods if set(kept) <= set(wanted.methods) else (*kept, *wanted.methods)

    used |= {cell.scenario.generator or GENERATORS for cell in old.cells if cell.scenario.key in started}
    code, stale = wanted.code | {name: old.code[name] for name in sorted(used)}, {}
    for label in sorted(used & wanted.code.keys()):
        compared = wanted.variant(label).method, old.code[label], wanted.code[label]
        code[label] = renewed(*compared)
        if reason := change(*compared):
            stale[label] = reason
    if stale and not keep_stale:
        raise outdated(held, stale)
    variants = old.variants | wanted.variants
    return replace(
        wanted,
        exact_up_to=old.exact_up_to,
        methods=tuple(dict.fromkeys(methods)),
        cells=cells,
        code=code,
        own={name: source for name, source in old.own.items() if name in used} | wanted.own,
        variants={name: variants[name] for name in methods if name in variants},
    )


def outdated(held: Results, reasons: dict[str, str]) -> InputError:
    """The refusal to extend the results of these methods or generators."""
    listed = ", ".join(f"{name} ({reason})" for name, reason in reasons.items())
    words = " ".join(map(quoted, [str(held.folder), *reasons]))
    return InputError(
        f"The results in {held.folder} come from other code for {listed}. Drop them with "
        f"`rankmanova-sim discard {words}`, choose another folder, or add --keep-stale if the change cannot "
        "alter a result."
    )


def quoted(word: str) -> str:
    """For a command that works in a POSIX shell and in cmd.exe."""
    return word if re.fullmatch(r"[\w./\\:=-]+", word) else f'"{word}"'


def all_versions(old: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    """For each library, every version that had a part in the results."""
    return {
        name: ", ".join(
            dict.fromkeys(one for side in (old, new) if name in side for one in side[name].split(", "))
        )
        for name in old | new
    }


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
