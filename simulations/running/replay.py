"""Draw and test one run of a stored study again."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.text import one_line, render_table
from simulations.catalog.identity import change
from simulations.catalog.roster import identify
from simulations.data.seeds import resampling_seeds
from simulations.own.answers import Answers, Note
from simulations.own.functions import IN_MEMORY, Finder, OwnFunction
from simulations.own.naming import named_functions
from simulations.running.block import Settings, apply_method, data_sets
from simulations.running.recheck import differing
from simulations.store.folder import Results
from simulations.store.growth import quoted
from simulations.study.definition import GENERATORS, GridCell, Study, select
from simulations.study.values import require_known, whole


class Replayed(NamedTuple):
    """`held` is None where the run is not done, and `again` where the method's code was not given."""

    method: str
    seed: int
    held: Answers | None
    again: Answers | None

    @property
    def stored(self) -> float | None:
        return float(self.held.pvalues[0]) if self.held else None

    @property
    def replayed(self) -> float | None:
        return float(self.again.pvalues[0]) if self.again else None

    @property
    def notes(self) -> list[Note]:
        return answers.notes if (answers := self.again or self.held) else []


@dataclass(frozen=True, repr=False)
class Replay:
    """One run again. It prints each method's stored and replayed results."""

    cell: GridCell
    run: int
    exact_up_to: float
    values: np.ndarray
    outcomes: list[Replayed]

    @property
    def agrees(self) -> bool:
        return not any(self._differs(outcome) for outcome in self.outcomes)

    @property
    def groups(self) -> list[np.ndarray]:
        """The data as a method gets them."""
        return np.split(self.values.copy(), np.cumsum(self.cell.scenario.sizes)[:-1])

    def data_csv(self) -> str:
        """A column a factor (A, B, ...) and an outcome (y1, y2, ...), with every digit; gaps are empty."""
        scenario = self.cell.scenario
        cells = np.reshape(scenario.cells, (len(scenario.sizes), scenario.occasions, -1)) + 1
        labels = np.repeat(cells, scenario.sizes, axis=0).reshape(-1, len(scenario.levels))
        header = [*scenario.factors, *(f"y{j + 1}" for j in range(scenario.d))]
        if scenario.within:
            subjects = np.arange(len(labels)) // scenario.occasions + 1
            header, labels = ["subject", *header], np.column_stack([subjects, labels])
        lines = zip(labels.tolist(), self.values.reshape(-1, scenario.d).tolist(), strict=True)
        rows = [[repr(number).replace("nan", "") for number in label + row] for label, row in lines]
        return render_table(header, rows, "csv")

    def __repr__(self) -> str:
        rows = [
            [
                one.method,
                self._shown(one.held, self.exact_up_to) if one.held else "not done",
                self._shown(one.again, 1) if one.again else "needs --code",
                str(one.seed),
                "differs" if self._differs(one) else "",
            ]
            for one in self.outcomes
        ]
        table = render_table(["method", "stored p", "replayed p", "seed", ""], rows)
        notes = [f"{one.method}, {note.kind}: {note.message}" for one in self.outcomes for note in one.notes]
        parts = [one_line(f"Run {self.run} of {self.cell}"), "", table, *map(one_line, notes)]
        if numbers := [row for one in self.outcomes for row in self._numbers(one)]:
            parts += ["", render_table(["method", "target", "field", "stored", "replayed"], numbers)]
        return "\n".join(parts)

    def _differs(self, outcome: Replayed) -> bool:
        if not outcome.held or not outcome.again:
            return False
        pvalues = outcome.again.pvalues
        cut = np.where(pvalues > self.exact_up_to * (1 + 1e-12), 1, pvalues)
        return differing(outcome.held, outcome.again._replace(pvalues=cut))

    @staticmethod
    def _numbers(outcome: Replayed) -> list[list[str]]:
        sides = [side.columns if side else {} for side in (outcome.held, outcome.again)]
        return [
            [outcome.method, *key, *(f"{side[key][0]:.6g}" if key in side else "" for side in sides)]
            for key in sides[0] | sides[1]
        ]

    @staticmethod
    def _shown(answers: Answers, exact_up_to: float) -> str:
        if np.isnan(pvalue := answers.pvalues[0]):
            return "failed" if any(note.kind != "warning" for note in answers.notes) else "none"
        return f"> {exact_up_to:g}" if pvalue == 1 > exact_up_to else f"{pvalue:.6g}"


def replay_run(
    results: Results,
    only: Sequence[str],
    run: int,
    methods: Sequence[str],
    code: Sequence[Any] | Mapping[str, Any],
) -> Replay:
    """With all resamples, so the p-values are exact also where the study stopped early.

    `code` holds files and functions.
    """
    study = results.study
    cell = _one_cell(study, only)
    scenario, runs = cell.scenario, range(whole(run, "--run", 0, study.runs - 1), run + 1)
    require_known(methods, study.methods, "method")
    functions = _functions(study, code)
    needed = [name for name in (scenario.generator, *methods) if name in study.own and name not in functions]
    if needed:
        raise InputError(
            f"This needs your function {study.own[needed[0]]}. Give its file with --code, or pass it as code."
        )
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
    drawn, outcomes = data_sets(settings, scenario, runs), []
    for method in methods:
        stored = results.runs(scenario, method)
        again = apply_method(settings, method, drawn) if method in runnable else None
        seed = int(resampling_seeds(study.seed, scenario, study.variant(method).method, runs)[0])
        outcomes.append(Replayed(method, seed, stored.answers(run) if stored.done[run] else None, again))
    return Replay(cell, run, study.exact_up_to, drawn.values[0], outcomes)


def _one_cell(study: Study, only: Sequence[str]) -> GridCell:
    first, *others = cells = select(study.cells, only)
    if any(cell.scenario != first.scenario for cell in others):
        open_axes = [axis for axis in first.axes if len({cell.axes[axis] for cell in cells}) > 1]
        example = " ".join(quoted(f"{axis}={first.axes[axis]}") for axis in open_axes)
        raise InputError(f"{len(cells):,} cells match. Choose one by adding, for instance, --only {example}")
    return first


def _functions(study: Study, code: Sequence[Any] | Mapping[str, Any]) -> dict[str, OwnFunction]:
    """Only what the user names is run, never a file that the folder names."""
    _, given = named_functions({"methods": code})
    finder, functions = Finder(Path.cwd(), study.seed, given=given), {}
    sources = {label: source.rpartition(":")[::2] for label, source in study.own.items()}
    for label, (_, name) in sources.items():
        if name in given:
            functions[label] = finder.find(f"{IN_MEMORY}:{name}")
    for file in [] if isinstance(code, Mapping) else [Path(one) for one in code if not callable(one)]:
        names = {label: name for label, (place, name) in sources.items() if place == file.name}
        if not names:
            used = ", ".join(dict.fromkeys(study.own.values())) or "none"
            raise InputError(f"The study uses no function from {file.name}. It uses: {used}.")
        functions |= {label: finder.find(f"{file}:{name}") for label, name in names.items()}
    return functions
