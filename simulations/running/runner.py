"""Bring a folder up to a study: compute what is missing, and store each block as it arrives."""

import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import joblib

from rankmanova.errors import InputError
from rankmanova.notices import warn
from rankmanova.text import one_line
from simulations.catalog.identity import with_unknown
from simulations.loading.config import Config
from simulations.loading.request import Request
from simulations.own.sandbox import close_idle
from simulations.running.block import Block, Settings, compile_kernels, compute
from simulations.running.progress import Progress
from simulations.running.recheck import unrepeatable
from simulations.running.schedule import Pace, missing, shard_of, work
from simulations.running.trial import doubts_about, try_functions
from simulations.running.workers import WorkerDied, arriving, require_backend, workers
from simulations.store.disk import CONFIG, FileInUse, write_file
from simulations.store.folder import Results, open_results
from simulations.store.growth import all_versions, grown, outdated
from simulations.store.manifest import installed_versions, write_manifest
from simulations.store.writer import add_block, compact, held_in, locked
from simulations.study.definition import Study, select

_MOST_DEATHS = 3


def run_request(request: Request, only: Sequence[str] = (), keep_stale: bool = False) -> Results:
    config, folder = request.config, request.config.folder
    asked = replace(request.study, cells=select(request.study.cells, only))
    runs = shard_of(asked.runs, *config.part)
    require_backend(config.backend)
    held_in(folder)  # a folder that is not ours does not even get a lock
    with locked(folder):
        study = _enter(request, asked, runs, keep_stale)
        for deaths in range(1, _MOST_DEATHS + 1):
            stretches = missing(open_results(folder).records, asked.scenarios, asked.methods, runs)
            _announce(asked, len(runs), stretches)
            try:
                if stretches:
                    _compute(study, _settings(request, study), stretches, config)
                return _finish(config)
            except WorkerDied:
                if deaths < _MOST_DEATHS:
                    warn(["A worker died. Starting new workers for what is missing."])
    raise InputError(
        f"Workers died {_MOST_DEATHS} times. What is in {folder} is safe. If memory ran out, lower jobs."
    )


def _settings(request: Request, study: Study) -> Settings:
    """`study` is the folder's, which may keep more p-values exact than the request asks for."""
    config, wanted = request.config, request.study
    shared = study.seed, study.resamples, study.exact_up_to
    return Settings(*shared, wanted.code, request.functions, wanted.variants, config.timeout, config.timing)


def _enter(request: Request, asked: Study, runs: range, keep_stale: bool) -> Study:
    """Make the folder say what it is to hold, before it holds any of it."""
    folder, versions, study = request.config.folder, installed_versions(), asked
    held = held_in(folder)
    lacking = missing(held.records if held else {}, asked.scenarios, asked.methods, runs)
    if held:
        study = grown(held, request.study, asked.cells, keep_stale)
        if faults := unrepeatable(held, study, _settings(request, study), packaged=bool(lacking)):
            if not keep_stale:
                raise outdated(held, faults)
            study = replace(
                study, code=study.code | {name: with_unknown(study.code[name]) for name in faults}
            )
        if held.records:
            versions = all_versions(held.versions, versions)
            if changed := [name for name in versions if versions[name] != held.versions.get(name)]:
                warn(
                    [f"The stored runs come from other versions of {', '.join(changed)}. Both are recorded."]
                )
        if any(record.stop > study.runs for records in held.records.values() for record in records):
            warn([f"{folder} holds more runs than {study.runs:,}. They are kept, but are not reported."])
    needed = {name for stretch in lacking for name in (*stretch.methods, stretch.scenario.generator)}
    needed -= {method for _, method in held.records} if held else set()  # those were replayed
    exact = replace(_settings(request, study), exact_up_to=1.0)
    warn(try_functions(exact, request.study, [name for name in request.functions if name in needed]))
    write_manifest(folder, study, versions)
    write_file(folder / CONFIG, request.config.as_yaml().encode())
    return study


def _announce(study: Study, runs: int, stretches: list[Block]) -> None:
    lacking = sum(len(stretch.runs) * len(stretch.methods) for stretch in stretches)
    stored = len(study.scenarios) * len(study.methods) * runs - lacking
    print(
        f"{one_line(study.name)}: {lacking:,} p-values to compute, {stored:,} already stored.",
        file=sys.stderr,
    )


def _compute(study: Study, settings: Settings, stretches: list[Block], config: Config) -> None:
    with workers(config.backend, config.jobs, config.scheduler) as count:
        if count > 1:
            close_idle()  # the workers have sandboxes of their own
        if not config.scheduler:
            compile_kernels(settings, stretches)
        pace = Pace(stretches, count, config.block)
        tasks = (joblib.delayed(compute)(settings, block) for block in pace.blocks())
        with closing(Progress(sum(map(work, stretches)))) as progress, arriving(tasks, count) as blocks:
            for finished in blocks:
                pace.record(finished)
                add_block(config.folder, study, finished.records)
                progress.advance(work(finished.block))


def _finish(config: Config) -> Results:
    try:
        results = compact(config.folder)
    except FileInUse as error:
        warn([f"{error.cause} The results are whole all the same, and the next run tidies the folder."])
        results = open_results(config.folder)
    warn(doubts_about(results))
    return results
