"""Bring a folder up to a study: compute what is missing, and store each block as it arrives."""

import sys
import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import joblib

from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.text import one_line
from simulations.loading.config import Config
from simulations.loading.request import Request
from simulations.running.block import Block, Settings, compile_kernels, compute
from simulations.running.progress import Progress
from simulations.running.schedule import Pace, missing, shard_of, work
from simulations.running.workers import WorkerDied, arriving, require_backend, workers
from simulations.store.disk import CONFIG, write_file
from simulations.store.folder import Results, open_results
from simulations.store.growth import all_versions, grown
from simulations.store.manifest import installed_versions, write_manifest
from simulations.store.writer import add_block, compact, held_in, locked
from simulations.study.definition import GridCell, Study, select

_MOST_DEATHS = 3


def run_study(request: Request, only: Sequence[str] = (), keep_stale: bool = False) -> Results:
    config, folder = request.config, request.config.folder
    cells = select(request.study.cells, only)
    require_backend(config.backend)
    held_in(folder)  # a folder that is not ours does not even get a lock
    with locked(folder):
        study = _enter(request, cells, keep_stale)
        settings = Settings(
            study.seed,
            study.resamples,
            study.exact_up_to,
            request.study.code,
            request.functions,
            study.variants,
        )
        asked = replace(request.study, cells=cells)
        runs = shard_of(asked.runs, *config.part)
        for deaths in range(1, _MOST_DEATHS + 1):
            stretches = missing(open_results(folder).records, asked.scenarios, asked.methods, runs)
            _announce(asked, len(runs), stretches)
            try:
                if stretches:
                    _compute(study, settings, stretches, config)
                return compact(folder)
            except WorkerDied:
                if deaths < _MOST_DEATHS:
                    _warn("A worker died. Starting new workers for what is missing.")
    raise InputError(
        f"Workers died {_MOST_DEATHS} times. Finished blocks are safe in {folder}. If memory ran out, lower "
        "jobs. If a function of yours crashes Python, find it by running one method at a time."
    )


def _enter(request: Request, cells: tuple[GridCell, ...], keep_stale: bool) -> Study:
    """Make the folder say what it is to hold, before it holds any of it."""
    folder, versions = request.config.folder, installed_versions()
    study = replace(request.study, cells=cells)
    if held := held_in(folder):
        study = grown(held, request.study, cells, keep_stale)
        if held.records:
            versions = all_versions(held.versions, versions)
            if changed := [name for name in versions if versions[name] != held.versions.get(name)]:
                _warn(f"The stored runs come from other versions of {', '.join(changed)}. Both are recorded.")
        if any(record.stop > study.runs for records in held.records.values() for record in records):
            _warn(f"{folder} holds more runs than {study.runs:,}. They are kept, but are not reported.")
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
        if not config.scheduler:
            compile_kernels(settings, stretches)
        pace = Pace(stretches, count, config.block)
        tasks = (joblib.delayed(compute)(settings, block) for block in pace.blocks())
        with closing(Progress(sum(map(work, stretches)))) as progress, arriving(tasks, count) as blocks:
            for finished in blocks:
                pace.record(finished)
                add_block(config.folder, study, finished.records)
                progress.advance(work(finished.block))


def _warn(message: str) -> None:
    warnings.warn(message, RankManovaWarning, stacklevel=2)
