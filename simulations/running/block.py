"""A worker's unit of work: draw some runs of one scenario, and test them with each method."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rankmanova.errors import InputError
from simulations.catalog.applying import apply_packaged
from simulations.catalog.batched import Batch
from simulations.catalog.roster import identify
from simulations.data.generators import draw
from simulations.data.seeds import CHUNK, data_seed, resampling_seeds
from simulations.own.answers import Answers, Note, chained, collected
from simulations.own.functions import OwnFunction
from simulations.own.guarded import Generating, Testing
from simulations.store.records import Record
from simulations.study.scenario import Scenario
from simulations.study.variant import Variant

_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Settings:
    """What all blocks of a study share. The dictionaries go by a method's label or a generator's name."""

    seed: int
    resamples: int
    exact_up_to: float
    code: dict[str, str]
    functions: dict[str, OwnFunction]
    variants: dict[str, Variant] = field(default_factory=dict)
    timeout: float | None = None
    timing: bool = False

    def variant(self, label: str) -> Variant:
        return self.variants.get(label) or Variant(label)

    def resamples_of(self, label: str) -> int:
        return self.variant(label).resamples or self.resamples


class Block(NamedTuple):
    scenario: Scenario
    methods: tuple[str, ...]
    runs: range


class Drawn(NamedTuple):
    """The data sets of some runs, (runs, *scenario.shape); all NaN where the user's generator failed."""

    scenario: Scenario
    runs: range
    values: np.ndarray
    notes: list[Note]


class Finished(NamedTuple):
    block: Block
    records: list[Record]
    seconds: float


def compute(settings: Settings, block: Block) -> Finished:
    _require_same_code(settings)
    started, (scenario, methods, runs) = time.perf_counter(), block
    parts: dict[str, list[Answers]] = {method: [] for method in methods}
    step = CHUNK * max(1, _VALUES_AT_ONCE // (CHUNK * scenario.n_values))
    for first in range(runs.start - runs.start % CHUNK, runs.stop, step):
        drawn = data_sets(settings, scenario, range(max(first, runs.start), min(first + step, runs.stop)))
        for method in methods:
            parts[method].append(apply_method(settings, method, drawn))
    records = []
    for method in methods:
        (pvalues, notes, columns), grid = chained(parts[method]), settings.resamples_of(method) + 1
        records.append(Record.of(scenario.key, method, runs.start, pvalues, notes, grid, columns))
    return Finished(block, records, time.perf_counter() - started)


def compile_kernels(settings: Settings, blocks: Iterable[Block]) -> None:
    """Call the kernels that these blocks need, so that workers find them ready. Shapes pick the kernels."""
    trials = {
        (replace(scenario, populations=(), serial=(), arguments=""), method): scenario
        for scenario, methods, _ in blocks
        for method in methods
        if method not in settings.functions
    }
    for (_, method), scenario in trials.items():
        values, seeds = np.random.default_rng(0).random((1, *scenario.shape)), np.zeros(1, np.uint64)
        batch = Batch(scenario, values, seeds, 99, settings.exact_up_to, {})
        apply_packaged(settings.variant(method), batch, [0], timing=False)


def data_sets(settings: Settings, scenario: Scenario, runs: range) -> Drawn:
    if not scenario.generator:
        return Drawn(scenario, runs, draw(scenario, settings.seed, runs), [])
    parts = settings.functions[scenario.generator].run(
        Generating(scenario.sizes, scenario.shape, scenario.arguments),
        runs,
        [[data_seed(settings.seed, scenario, run) for run in runs]],
        settings.timeout,
        lost=lambda note: (np.full((1, *scenario.shape), np.nan), [note]),
    )
    notes = [note for _, notes in parts for note in notes]
    notes = [note._replace(message=f"Generator {scenario.generator}: {note.message}") for note in notes]
    return Drawn(scenario, runs, np.concatenate([values for values, _ in parts]), notes)


def apply_method(settings: Settings, method: str, drawn: Drawn) -> Answers:
    """The answers as they are stored, with the notes of the generator and the method by run."""
    scenario, variant = drawn.scenario, settings.variant(method)
    seeds = resampling_seeds(settings.seed, scenario, variant.method, drawn.runs)
    failed = [note.run - drawn.runs.start for note in drawn.notes if note.kind == "error"]
    usable = np.delete(np.arange(len(seeds)), failed)
    runs, values = (usable + drawn.runs.start).tolist(), drawn.values[usable] if failed else drawn.values
    batch = Batch(scenario, values, seeds[usable], settings.resamples_of(method), settings.exact_up_to, {})
    if not runs:
        answers = collected([], [])
    elif method in settings.functions:
        answers = _apply_own(settings.functions[method], variant, batch, runs, settings)
    else:
        answers = apply_packaged(variant, batch, runs, settings.timing)
    answers.pvalues[answers.pvalues > settings.exact_up_to * (1 + 1e-12)] = 1
    notes = sorted(drawn.notes + answers.notes, key=lambda note: note.run)
    return answers.scattered(usable, len(seeds))._replace(notes=notes)


def _apply_own(
    function: OwnFunction, variant: Variant, batch: Batch, runs: list[int], settings: Settings
) -> Answers:
    scenario = batch.scenario
    offered = {"hypothesis": scenario.contrasts, "resamples": lambda: batch.resamples}
    keywords = {name: make() for name, make in offered.items() if function.takes(name)}
    keywords |= {name: value for name, value in variant.parameters.items() if name != "missing"}
    drop = variant.missing(scenario) == "drop"
    call = Testing(scenario.sizes, keywords, function.facts.spread, drop, settings.timing)
    inputs = [batch.seeds, batch.values]
    return chained(function.run(call, runs, inputs, settings.timeout, lambda note: collected([None], [note])))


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
