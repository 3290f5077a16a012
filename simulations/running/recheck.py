"""Compute some stored runs again before a folder grows. That notices what no fingerprint sees."""

import itertools
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simulations.catalog.identity import MIXED, corrected_since
from simulations.catalog.offered import PACKAGED
from simulations.own.answers import SECONDS, Answers
from simulations.own.functions import CRASHED, TIMED_OUT
from simulations.running.block import Settings, apply_method, data_sets
from simulations.store.folder import Results
from simulations.store.records import Runs
from simulations.study.definition import GENERATORS, Study
from simulations.study.scenario import Scenario

_ROUNDS, _SECONDS = 25, 1.0  # the first round is always finished
_PACKAGED_SCENARIOS = 3  # where no code of the user's has a part, revisions vouch for the rest
_TOLERANCE = 1e-5  # relative: other processors and libraries round otherwise


def unrepeatable(held: Results, study: Study, settings: Settings, packaged: bool) -> dict[str, str]:
    """The methods and generators that no longer give their stored results, each with the evidence.

    `study` is what the folder is to become. Without `packaged`, only runs of the user's code are repeated.
    """
    settings = replace(settings, variants=study.variants, timing=False)
    stored = {pair: held.runs(*pair) for pair in _pairs(held, study, settings, packaged)}
    chosen = {pair: _telling(runs) for pair, runs in stored.items()}
    faults: dict[tuple[Scenario, str], int] = {}
    started = time.monotonic()
    for round_ in range(_ROUNDS):
        for (scenario, method), kinds in chosen.items():
            for run in (int(runs[round_]) for runs in kinds if round_ < len(runs)):
                if (scenario, method) not in faults and not _repeats(settings, scenario, method, run, stored):
                    faults[scenario, method] = run
        if time.monotonic() - started > _SECONDS:
            break

    # A packaged method is a witness: for the generator if it still agrees, and against it if not.
    witnessed = {pair[0] for pair in stored if pair[1] not in settings.functions}
    against = {pair[0] for pair in faults if pair[1] not in settings.functions and pair[0].generator}
    blamed: dict[str, str] = {}
    for (scenario, method), run in faults.items():
        names = [] if scenario in against else [method]
        if scenario.generator and (scenario in against or scenario not in witnessed):
            names.append(scenario.generator)
        cell = next(cell for cell in held.study.cells if cell.scenario == scenario)
        for name in names:
            blamed.setdefault(name, f"run {run} of {cell} now gives another result")
    return blamed


def differing(one: Answers, other: Answers) -> bool:
    """Whether two sets of answers to the same runs differ by more than rounding. Times do not count."""
    keys, none = (one.columns.keys() | other.columns.keys()) - {SECONDS}, np.array(np.nan)
    compared = [(one.pvalues, other.pvalues)]
    compared += [(one.columns.get(key, none), other.columns.get(key, none)) for key in keys]
    return not all(np.allclose(*pair, rtol=_TOLERANCE, atol=1e-12, equal_nan=True) for pair in compared)


def _pairs(held: Results, study: Study, settings: Settings, packaged: bool) -> Iterator[tuple[Scenario, str]]:
    """Those that can be repeated: their code is at hand, and is not already known to be another."""
    corrected = corrected_since(study)

    def at_hand(name: str) -> bool:
        installed = name not in study.own and study.variant(name).method in (*PACKAGED, GENERATORS)
        available = installed or name in settings.functions
        return available and name not in corrected and MIXED not in study.code[name]

    plain = itertools.count(1)
    for scenario in held.study.scenarios:
        methods = [name for name in held.study.methods if (scenario.key, name) in held.records]
        if methods and at_hand(scenario.generator or GENERATORS):
            every = scenario.generator or (packaged and next(plain) <= _PACKAGED_SCENARIOS)
            yield from (
                (scenario, name) for name in methods if at_hand(name) and (every or name in study.own)
            )


def _telling(runs: Runs) -> list[np.ndarray]:
    """The runs with an exact result, and those known only to lie above alpha, each in a fixed shuffle."""
    usable = runs.done.copy()
    usable[[note.run for note in runs.notes if _is_mishap(note.message)]] = False
    rng = np.random.default_rng(0)
    kinds = (np.flatnonzero(usable & kind) for kind in (runs.pvalues != 1, runs.pvalues == 1))
    return [rng.choice(kind, min(len(kind), _ROUNDS), replace=False) for kind in kinds]


def _repeats(
    settings: Settings, scenario: Scenario, method: str, run: int, stored: dict[tuple[Scenario, str], Runs]
) -> bool:
    again = apply_method(settings, method, data_sets(settings, scenario, range(run, run + 1)))
    late = any(TIMED_OUT in note.message for note in again.notes)  # that is up to the machine
    return late or not differing(again, stored[scenario, method].answers(run))


def _is_mishap(message: str) -> bool:
    return CRASHED in message or TIMED_OUT in message
