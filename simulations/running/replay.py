"""Draw and test one run of a stored study again."""

import itertools
import shlex
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.text import one_line, render_table
from simulations.catalog.identity import change
from simulations.catalog.roster import identify
from simulations.data.seeds import resampling_seeds
from simulations.own.functions import OwnFunction
from simulations.running.block import Settings, apply_method, data_sets
from simulations.store.folder import Results
from simulations.store.records import Note
from simulations.study.definition import GENERATORS, GridCell, Study, select
from simulations.study.values import require_known, whole


class Replayed(NamedTuple):
    """`stored` is None where the run is not done, and `replayed` where the method's code was not given."""

    method: str
    seed: int
    stored: float | None
    replayed: float | None
    notes: list[Note]


@dataclass(frozen=True)
class Replay:
    cell: GridCell
    run: int
    exact_up_to: float
    values: np.ndarray
    outcomes: list[Replayed]

    @property
    def agrees(self) -> bool:
        return not any(self._differs(outcome) for outcome in self.outcomes)

    def data_csv(self) -> str:
        """One column a factor (A, B, ...) and an outcome (y1, y2, ...), with every digit."""
        scenario = self.cell.scenario
        groups = list(itertools.product(*(range(1, count + 1) for count in scenario.levels)))
        labels = np.repeat(groups, scenario.sizes, axis=0).tolist()
        header = [*ascii_uppercase[: len(scenario.levels)], *(f"y{j + 1}" for j in range(scenario.d))]
        rows = [list(map(repr, label + row)) for label, row in zip(labels, self.values.tolist(), strict=True)]
        return render_table(header, rows, "csv")

    def __str__(self) -> str:
        rows = [
            [
                one.method,
                "not done" if one.stored is None else self._shown(one.stored, self.exact_up_to),
                "needs --code" if one.replayed is None else self._shown(one.replayed, 1),
                str(one.seed),
                "differs" if self._differs(one) else "",
            ]
            for one in self.outcomes
        ]
        table = render_table(["method", "stored p", "replayed p", "seed", ""], rows)
        notes = [f"{one.method}, {note.kind}: {note.message}" for one in self.outcomes for note in one.notes]
        return "\n".join([one_line(f"Run {self.run} of {self.cell}"), "", table, *map(one_line, notes)])

    def _differs(self, outcome: Replayed) -> bool:
        if outcome.stored is None or outcome.replayed is None:
            return False
        if outcome.stored == 1:
            return not outcome.replayed > min(self.exact_up_to, 1 - 1e-9)
        return not np.isclose(outcome.stored, outcome.replayed, atol=0, equal_nan=True)

    @staticmethod
    def _shown(pvalue: float, exact_up_to: float) -> str:
        if np.isnan(pvalue):
            return "failed"
        return f"> {exact_up_to:g}" if pvalue == 1 > exact_up_to else f"{pvalue:.6g}"


def replay_run(
    results: Results, only: Sequence[str], run: int, methods: Sequence[str], code: Sequence[Path]
) -> Replay:
    """With all resamples, so the p-values are exact also where the study stopped early."""
    study = results.study
    cell = _one_cell(study, only)
    scenario, runs = cell.scenario, range(whole(run, "--run", 0, study.runs - 1), run + 1)
    require_known(methods, study.methods, "method")
    functions = _functions(study, code)
    needed = [name for name in (scenario.generator, *methods) if name in study.own and name not in functions]
    if needed:
        raise InputError(f"This needs your function {study.own[needed[0]]}. Give its file with --code.")
    methods = methods or study.methods
    runnable = [name for name in methods if name not in study.own or name in functions]
    present = {
        name: identify(name, study.variants.get(name), functions.get(name))
        for name in [scenario.generator or GENERATORS, *runnable]
    }
    if changed := [name for name in present if change(name, study.code[name], present[name])]:
        message = f"The code of {', '.join(changed)} has changed since the study ran."
        warnings.warn(message, RankManovaWarning, stacklevel=1)

    settings = Settings(study.seed, study.resamples, 1.0, present, functions, study.variants)
    values, data_notes = data_sets(settings, scenario, runs)
    outcomes = []
    for method in methods:
        stored = results.runs(scenario, method)
        replayed, notes = None, [note for note in stored.notes if note.run == run]
        if method in runnable:
            (replayed,), notes = apply_method(settings, scenario, method, runs, values, data_notes)
        seed = int(resampling_seeds(study.seed, scenario, study.variant(method).method, runs)[0])
        outcomes.append(
            Replayed(method, seed, stored.pvalues[run] if stored.done[run] else None, replayed, notes)
        )
    return Replay(cell, run, study.exact_up_to, values[0], outcomes)


def _one_cell(study: Study, only: Sequence[str]) -> GridCell:
    first, *others = cells = select(study.cells, only)
    if any(cell.scenario != first.scenario for cell in others):
        open_axes = [axis for axis in first.axes if len({cell.axes[axis] for cell in cells}) > 1]
        example = shlex.join(f"{axis}={first.axes[axis]}" for axis in open_axes)
        raise InputError(f"{len(cells):,} cells match. Choose one by adding, for instance, --only {example}")
    return first


def _functions(study: Study, code: Sequence[Path]) -> dict[str, OwnFunction]:
    """Only files named on the command line are run, never one that the folder names."""
    functions: dict[str, OwnFunction] = {}
    for file in code:
        sources = {label: source.rpartition(":") for label, source in study.own.items()}
        names = {label: name for label, (place, _, name) in sources.items() if place == file.name}
        if not names:
            used = ", ".join(dict.fromkeys(study.own.values())) or "none"
            raise InputError(f"The study uses no function from {file.name}. It uses: {used}.")
        functions |= {label: OwnFunction.find(f"{file}:{name}", Path.cwd()) for label, name in names.items()}
    return functions
