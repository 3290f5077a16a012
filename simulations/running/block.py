"""A worker's unit of work: draw some runs of one scenario, and test them with each method."""

import copy
import json
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rankmanova.errors import InputError
from simulations.catalog.packaged import COMPARATORS, COMPILED, PROCEDURES, WILD_2017, fingerprints
from simulations.data.generators import draw
from simulations.data.seeds import CHUNK, data_stream, resampling_seeds
from simulations.own.functions import OwnFunction, wanted_by
from simulations.own.guarded import as_data, as_pvalue, guarded
from simulations.store.records import Note, Record
from simulations.study.scenario import Scenario

_VALUES_AT_ONCE = 2**18
_SIX_DIGITS = np.uint64(0xFFFFFFFF00000000)  # the leading half of a double


@dataclass(frozen=True)
class Settings:
    """What all blocks of a study share."""

    seed: int
    resamples: int
    exact_up_to: float
    code: dict[str, str]
    functions: dict[str, OwnFunction]


class Block(NamedTuple):
    scenario: Scenario
    methods: tuple[str, ...]
    runs: range


class Finished(NamedTuple):
    block: Block
    records: list[Record]
    seconds: float


def compute(settings: Settings, block: Block) -> Finished:
    _require_same_code(settings)
    started, (scenario, methods, runs) = time.perf_counter(), block
    pvalues = np.empty((len(methods), len(runs)))
    notes: list[list[Note]] = [[] for _ in methods]
    step = CHUNK * max(1, _VALUES_AT_ONCE // (CHUNK * scenario.n_values))
    for first in range(runs.start - runs.start % CHUNK, runs.stop, step):
        part = range(max(first, runs.start), min(first + step, runs.stop))
        values, data_notes = data_sets(settings, scenario, part)
        for method, row, own_notes in zip(methods, pvalues, notes, strict=True):
            found, found_notes = apply_method(settings, scenario, method, part, values, data_notes)
            row[part.start - runs.start : part.stop - runs.start] = found
            own_notes += found_notes
    records = [
        Record.of(scenario.key, method, runs.start, row, own_notes, settings.resamples + 1)
        for method, row, own_notes in zip(methods, pvalues, notes, strict=True)
    ]
    return Finished(block, records, time.perf_counter() - started)


def compile_kernels(settings: Settings, blocks: Iterable[Block]) -> None:
    """Call the kernels that these blocks need, so that workers find them ready. Shapes pick the kernels."""
    trials = {
        (scenario.levels, scenario.term, scenario.sizes, scenario.d, method): (scenario, method)
        for scenario, methods, _ in blocks
        for method in methods
        if method in COMPILED
    }
    for scenario, method in trials.values():
        values = np.random.default_rng(0).random((1, sum(scenario.sizes), scenario.d))
        _compiled(replace(settings, resamples=99), scenario, method, values, np.zeros(1, np.uint64))


def data_sets(settings: Settings, scenario: Scenario, runs: range) -> tuple[np.ndarray, list[Note]]:
    """(runs, N, d) values; all NaN in a run where the user's generator failed."""
    if not scenario.generator:
        return draw(scenario, settings.seed, runs), []
    own = settings.functions[scenario.generator]
    generator = own.load()

    def generate(rng: np.random.Generator) -> np.ndarray:
        return as_data(generator(scenario.sizes, scenario.d, rng, **json.loads(scenario.arguments)), scenario)

    values, notes = np.empty((len(runs), sum(scenario.sizes), scenario.d)), []
    for run, slot in zip(runs, values, strict=True):
        data, found = guarded(generate, data_stream(settings.seed, scenario, run), run, own.file)
        slot[:] = np.nan if data is None else data
        notes += [note._replace(message=f"Generator {own.name}: {note.message}") for note in found]
    return values, notes


def apply_method(
    settings: Settings,
    scenario: Scenario,
    method: str,
    runs: range,
    values: np.ndarray,
    data_notes: list[Note],
) -> tuple[np.ndarray, list[Note]]:
    """The p-values as they are stored, and the notes of the generator and the method, by run."""
    seeds = resampling_seeds(settings.seed, scenario, method, runs)
    failed = {note.run for note in data_notes if note.kind == "error"}
    notes: list[Note] = []
    if method in COMPILED:
        pvalues = _compiled(settings, scenario, method, values, seeds)
    else:
        pvalues = np.full(len(runs), np.nan)
        test, own = _plain_test(settings, scenario, method), settings.functions.get(method)
        for index, run in enumerate(runs):
            if run not in failed:
                rng = np.random.default_rng(seeds[index])
                pvalue, found = guarded(partial(test, values[index]), rng, run, own.file if own else None)
                pvalues[index] = np.nan if pvalue is None else pvalue
                notes += found
        pvalues[pvalues > settings.exact_up_to * (1 + 1e-12)] = 1
    failed |= {note.run for note in notes if note.kind == "error"}
    for index in np.flatnonzero(np.isnan(pvalues)).tolist():
        if runs[index] not in failed:
            cause = "The data hold NaN." if np.isnan(values[index]).any() else "Returned NaN."
            notes.append(Note(runs[index], "nan", cause))
    return pvalues, sorted(data_notes + notes, key=lambda note: note.run)


def _compiled(
    settings: Settings, scenario: Scenario, method: str, values: np.ndarray, seeds: np.ndarray
) -> np.ndarray:
    from rankmanova.engine.batch import batch_pvalues
    from rankmanova.engine.procedure import Procedure

    data, limit = (values, scenario.sizes, scenario.projection()), settings.exact_up_to
    if method == WILD_2017:
        from simulations.paper.wild2017 import wild2017_pvalues

        return wild2017_pvalues(*data, settings.resamples, seeds=seeds, stop_above=limit)
    name, multipliers = PROCEDURES[method]
    procedure = Procedure(name, settings.resamples, multipliers)
    pvalues = batch_pvalues(*data, procedure, seeds=seeds, stop_above=limit)
    # An approximation's further digits would double the store and say nothing.
    return pvalues if procedure.resamples else (pvalues.view(np.uint64) & _SIX_DIGITS).view(float)


def _plain_test(
    settings: Settings, scenario: Scenario, method: str
) -> Callable[[np.ndarray, np.random.Generator], float]:
    function = COMPARATORS.get(method) or settings.functions[method].load()
    offered = {"hypothesis": scenario.contrasts, "resamples": lambda: settings.resamples}
    options = {name: make() for name, make in wanted_by(function, **offered).items()}
    borders = np.cumsum(scenario.sizes)[:-1]

    def test(values: np.ndarray, rng: np.random.Generator) -> float:
        # Copies, so that a function that works in place changes nothing for other runs and methods.
        return as_pvalue(function(np.split(values.copy(), borders), rng, **copy.deepcopy(options)))

    return test


def _require_same_code(settings: Settings) -> None:
    here = fingerprints(settings.code, settings.functions)
    if changed := [name for name in here if here[name] != settings.code[name]]:
        raise InputError(
            f"A worker has other code for {', '.join(changed)} than the process that started the study. "
            "Install the same rankmanova on every machine, and run the command again."
        )
