"""A worker's unit of work: draw some runs of one scenario, and test them with each method."""

import copy
import json
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rankmanova.errors import InputError
from simulations.catalog.batched import Batch
from simulations.catalog.packaged import find_packaged
from simulations.catalog.roster import identify
from simulations.data.gaps import complete_subjects
from simulations.data.generators import draw
from simulations.data.seeds import CHUNK, data_stream, resampling_seeds
from simulations.own.functions import OwnFunction, wanted_by
from simulations.own.guarded import as_data, as_pvalue, guarded
from simulations.store.records import Note, Record
from simulations.study.scenario import Scenario
from simulations.study.variant import Variant

_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Settings:
    """What all blocks of a study share."""

    seed: int
    resamples: int
    exact_up_to: float
    code: dict[str, str]
    functions: dict[str, OwnFunction]
    variants: dict[str, Variant] = field(default_factory=dict)

    def variant(self, label: str) -> Variant:
        return self.variants.get(label) or Variant(label)

    def resamples_of(self, label: str) -> int:
        return self.variant(label).resamples or self.resamples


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
        Record.of(scenario.key, method, runs.start, row, own_notes, settings.resamples_of(method) + 1)
        for method, row, own_notes in zip(methods, pvalues, notes, strict=True)
    ]
    return Finished(block, records, time.perf_counter() - started)


def compile_kernels(settings: Settings, blocks: Iterable[Block]) -> None:
    """Call the kernels that these blocks need, so that workers find them ready. Shapes pick the kernels."""
    trials = {
        (replace(scenario, populations=(), serial=(), arguments=""), method)
        for scenario, methods, _ in blocks
        for method in methods
        if method not in settings.functions
    }
    for scenario, method in trials:
        variant, values = settings.variant(method), np.random.default_rng(0).random((1, *scenario.shape))
        gaps = variant.missing(scenario) == "keep"
        batch = Batch(
            scenario, values, np.zeros(1, np.uint64), 99, settings.exact_up_to, variant.parameters, gaps
        )
        find_packaged(variant.method).pvalues(batch)


def data_sets(settings: Settings, scenario: Scenario, runs: range) -> tuple[np.ndarray, list[Note]]:
    """(runs, N, d) values; all NaN in a run where the user's generator failed."""
    if not scenario.generator:
        return draw(scenario, settings.seed, runs), []
    own = settings.functions[scenario.generator]
    generator = own.load()

    def generate(rng: np.random.Generator) -> np.ndarray:
        return as_data(generator(scenario.sizes, scenario.d, rng, **json.loads(scenario.arguments)), scenario)

    values, notes = np.empty((len(runs), *scenario.shape)), []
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
    seeds = resampling_seeds(settings.seed, scenario, settings.variant(method).method, runs)
    failed = {note.run for note in data_notes if note.kind == "error"}
    notes: list[Note] = []
    if method not in settings.functions:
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
    variant, pvalues = settings.variant(method), np.full(len(values), np.nan)
    test, missing = find_packaged(variant.method).pvalues, variant.missing(scenario)
    resamples, limit = settings.resamples_of(method), settings.exact_up_to
    batch = Batch(scenario, values, seeds, resamples, limit, variant.parameters, missing == "keep")
    if not np.isnan(values.min()):
        return test(batch)
    gaps = np.isnan(values).reshape(len(values), -1)
    usable = ~gaps.all(axis=1) if batch.gaps else ~gaps.any(axis=1)
    if usable.any():
        pvalues[usable] = test(batch._replace(values=values[usable], seeds=seeds[usable]))
    for run in np.flatnonzero(~usable) if missing == "drop" else ():
        left, sizes = complete_subjects(values[run], scenario.sizes)
        if min(sizes) >= 2:
            smaller = replace(scenario, sizes=sizes)
            (pvalues[run],) = test(batch._replace(scenario=smaller, values=left[None], seeds=seeds[[run]]))
    return pvalues


def _plain_test(
    settings: Settings, scenario: Scenario, method: str
) -> Callable[[np.ndarray, np.random.Generator], float]:
    function = settings.functions[method].load()
    offered = {"hypothesis": scenario.contrasts, "resamples": lambda: settings.resamples}
    options = {name: make() for name, make in wanted_by(function, **offered).items()}
    options |= settings.variant(method).parameters
    borders = np.cumsum(scenario.sizes)[:-1]

    def test(values: np.ndarray, rng: np.random.Generator) -> float:
        # Copies, so that a function that works in place changes nothing for other runs and methods.
        return as_pvalue(function(np.split(values.copy(), borders), rng, **copy.deepcopy(options)))

    return test


def _require_same_code(settings: Settings) -> None:
    here = {
        name: identify(name, settings.variants.get(name), settings.functions.get(name))
        for name in settings.code
    }
    if changed := [name for name in here if here[name] != settings.code[name]]:
        raise InputError(
            f"A worker has other code for {', '.join(changed)} than the process that started the study. "
            "Install the same rankmanova on every machine, and run the command again."
        )
