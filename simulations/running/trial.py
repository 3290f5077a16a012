"""Try a user's functions on a few runs before the study, and look at what they returned after it."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from rankmanova.errors import InputError
from simulations.own.answers import Note
from simulations.running.block import Settings, apply_method, data_sets
from simulations.running.recheck import differing
from simulations.store.folder import Results
from simulations.study.definition import GridCell, Study

_MOST_TRIALS, _FEWEST_TRIALS = 200, 8  # of a function that has failed in all of them so far
_PATIENCE = 10.0  # seconds, for those beyond the fewest
_QUICK = 0.5  # seconds; a slower run is not repeated just to look at it


def try_functions(settings: Settings, study: Study, names: Sequence[str]) -> Iterator[str]:
    """Refuse those of the named functions that never work, and yield doubts about the others."""
    for name in sorted(names, key=study.methods.__contains__):  # generators first
        if name in study.methods:
            yield from _try_method(settings, study, name)
        else:
            yield from _try_generator(settings, study, name)


def doubts_about(results: Results) -> Iterator[str]:
    study = results.study
    for method in filter(study.own.__contains__, study.methods):
        seen: Counter[float] = Counter()
        for scenario in study.scenarios:
            pvalues = results.runs(scenario, method).pvalues
            seen.update(pvalues[~np.isnan(pvalues)].tolist())
            if seen.keys() - {0, 1}:
                break
        if seen.keys() == {0, 1} and seen.total() >= 10:
            yield (
                f"{method} returned only 0 and 1, or p-values above {study.exact_up_to:g}. If these are "
                "decisions, note that 0 counts as a rejection and 1 as none. Return the p-value."
            )


def _try_generator(settings: Settings, study: Study, name: str) -> Iterator[str]:
    cells = [cell for cell in study.cells if cell.scenario.generator == name]
    cell, run, seconds = _first_success(
        name, cells, study.runs, lambda cell, runs: data_sets(settings, cell.scenario, runs).notes
    )
    if seconds > _QUICK:
        return
    drawn = data_sets(settings, cell.scenario, range(run, run + 8))
    groups = np.split(drawn.values, np.cumsum(cell.scenario.sizes)[:-1], axis=1)
    if any((group == group[0]).all() and np.ptp(group[0], axis=0).any() for group in groups):
        yield (
            f"The generator {name} returns the same data in every run, for a group or for all. Does it seed "
            "itself? Draw from its argument rng, and set no seed."
        )
    again = data_sets(settings, cell.scenario, range(run, run + 1)).values[0]
    if not np.allclose(again, drawn.values[0], equal_nan=True):
        yield _irreproducible(name)


def _try_method(settings: Settings, study: Study, name: str) -> Iterator[str]:
    cell, run, seconds = _first_success(
        name,
        study.cells,
        study.runs,
        lambda cell, runs: apply_method(settings, name, data_sets(settings, cell.scenario, runs)).notes,
    )
    if seconds <= _QUICK:
        drawn = data_sets(settings, cell.scenario, range(run, run + 1))
        if differing(apply_method(settings, name, drawn), apply_method(settings, name, drawn)):
            yield _irreproducible(name)


def _first_success(
    name: str, cells: Sequence[GridCell], runs: int, attempt: Callable[[GridCell, range], list[Note]]
) -> tuple[GridCell, int, float]:
    """Its cell, run and seconds. Every cell is tried, since a function may fail for good in some."""
    cells, failures = list({cell.scenario.key: cell for cell in cells}.values()), []
    started = time.monotonic()
    for run in range(runs):
        for cell in cells:
            before = time.monotonic()
            notes = [note for note in attempt(cell, range(run, run + 1)) if note.kind != "warning"]
            if not notes:
                return cell, run, time.monotonic() - before
            failures.append((notes[0].message, f"run {run} of {cell}"))
        impatient = len(failures) >= _FEWEST_TRIALS and time.monotonic() - started > _PATIENCE
        if impatient or len(failures) >= _MOST_TRIALS:
            break
    message, where = failures[0]
    raise InputError(
        f"{name} failed in all {len(failures):,} runs that were tried, so nothing was computed. "
        f"In {where}: {message}"
    )


def _irreproducible(name: str) -> str:
    return (
        f"{name} gave two results for the same run, so the study can be neither repeated nor extended. "
        "Draw random numbers from its argument rng, and keep nothing from one call to the next."
    )
