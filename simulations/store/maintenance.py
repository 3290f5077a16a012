"""Merging folders, and discarding part of one."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rankmanova.errors import InputError, RankManovaWarning
from simulations.own.answers import SECONDS
from simulations.store.disk import CONFIG, write_file
from simulations.store.folder import Results, open_results, shelve
from simulations.store.growth import all_versions, grown
from simulations.store.manifest import write_manifest
from simulations.store.records import covered, gather
from simulations.store.writer import compact, held_in, locked, rewrite
from simulations.study.definition import GENERATORS, select
from simulations.study.values import require_known


def merge(sources: Sequence[Path], folder: Path, keep_stale: bool = False) -> Results:
    """Add the runs of `sources` to `folder`, each run once. The sources stay as they are."""
    merged, *others = map(open_results, sources)
    for other in others:
        merged = _combined(merged, other, keep_stale)
    held_in(folder)
    with locked(folder):
        if held := held_in(folder):
            merged = _combined(held, merged, keep_stale)
        write_manifest(folder, merged.study, merged.versions)
        rewrite(folder, merged.study, merged.records)
        if (config := sources[-1] / CONFIG).is_file():
            write_file(folder / CONFIG, config.read_bytes())
        return open_results(folder)


def discard(folder: Path, names: Sequence[str], only: Sequence[str]) -> int:
    """Drop the results of these methods or generators, in the cells chosen. Returns their number."""
    if not names and not only:
        raise InputError("Say what to discard: a method, a generator, or cells with --only AXIS=VALUE.")
    study = open_results(folder).study
    require_known(names, list(study.code), "method or generator")
    cells = select(study.cells, only)
    doomed = {
        (cell.scenario.key, method)
        for cell in cells
        for method in study.methods
        if not names or {method, cell.scenario.generator or GENERATORS} & set(names)
    }
    with locked(folder):
        shelves = compact(folder).records  # so that a single step removes everything
        rewrite(folder, study, {key: records for key, records in shelves.items() if key not in doomed})
    return sum(len(span) for key in doomed for span in covered(shelves.get(key, [])))


def _combined(one: Results, other: Results, keep_stale: bool) -> Results:
    try:
        if other.study.exact_up_to < one.study.exact_up_to:
            raise InputError(f"Its p-values are exact up to {other.study.exact_up_to:g} only.")
        study = grown(one, other.study, other.study.cells, keep_stale)
    except InputError as error:
        raise InputError(f"Cannot merge {other.folder}. {error}") from None
    if count := _disagreements(one, other):
        warnings.warn(
            f"{count:,} runs have other p-values in {other.folder} than in {one.folder}, whose values are "
            "kept. Does a function of yours draw random numbers that do not come from its rng?",
            RankManovaWarning,
            stacklevel=1,
        )
    return Results(
        one.folder,
        replace(study, runs=max(one.study.runs, study.runs)),
        all_versions(one.versions, other.versions),
        shelve(record for side in (one, other) for records in side.records.values() for record in records),
    )


def _disagreements(one: Results, other: Results) -> int:
    count = 0
    for key in one.records.keys() & other.records.keys():
        shelves = one.records[key], other.records[key]
        (first, second), stop = map(covered, shelves), 0
        if any(a.start < b.stop and b.start < a.stop for a in first for b in second):
            stop = min(first[-1].stop, second[-1].stop)
        ours, theirs = (gather(records, stop) for records in shelves)
        same = np.isclose(ours.pvalues, theirs.pvalues, equal_nan=True)
        for name in (ours.columns.keys() & theirs.columns.keys()) - {SECONDS}:
            same &= np.isclose(ours.columns[name], theirs.columns[name], equal_nan=True)
        count += int(np.sum(ours.done & theirs.done & ~same))
    return count
