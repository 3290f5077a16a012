"""Apply a packaged method to data sets that may have gaps, and collect all that it is to give."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rankmanova.errors import InputError
from simulations.catalog.batched import Batch
from simulations.catalog.packaged import find_packaged
from simulations.data.gaps import complete_subjects
from simulations.own.answers import SECONDS, Answers, Note, brief, collected
from simulations.study.variant import Variant


def apply_packaged(variant: Variant, batch: Batch, runs: Sequence[int], timing: bool) -> Answers:
    """`runs` are the numbers of the batch's data sets."""
    missing, pvalues = variant.missing(batch.scenario), np.full(len(runs), np.nan)
    batch, started = (
        batch._replace(parameters=variant.parameters, gaps=missing == "keep"),
        time.perf_counter(),
    )
    parts = list(_testable(batch, drop=missing == "drop"))
    for places, part in parts:
        pvalues[places] = find_packaged(variant.method).pvalues(part)
    notes = [
        Note(
            runs[index],
            "nan",
            "The data hold NaN." if np.isnan(batch.values[index]).any() else "Returned NaN.",
        )
        for index in np.flatnonzero(np.isnan(pvalues)).tolist()
    ]
    columns = {}
    if variant.gives:
        from simulations.catalog.findings import findings

        find = findings(variant, batch.scenario, batch.resamples)
        rows: list[dict[tuple[str, str], float] | None] = [None] * len(runs)
        for places, part in parts:
            for index, place in enumerate(places):
                try:
                    if not np.isnan(pvalues[place]):
                        rows[place] = find(part.sample(index), int(part.seeds[index]))
                except InputError as error:
                    pvalues[place] = np.nan
                    notes.append(Note(runs[place], "error", brief(str(error))))
        columns = collected(rows, []).columns
    if timing:
        columns[SECONDS] = np.full(len(runs), (time.perf_counter() - started) / len(runs))
    return Answers(pvalues, notes, columns)


def _testable(batch: Batch, drop: bool) -> Iterator[tuple[np.ndarray, Batch]]:
    """Batches that the method can take, each with the places of its data sets."""
    values, seeds, scenario = batch.values, batch.seeds, batch.scenario
    if batch.gaps or not np.isnan(values.min()):
        yield np.arange(len(values)), batch
        return
    complete = ~np.isnan(values).reshape(len(values), -1).any(axis=1)
    if complete.any():
        yield np.flatnonzero(complete), batch._replace(values=values[complete], seeds=seeds[complete])
    for run in np.flatnonzero(~complete & drop):
        left, sizes = complete_subjects(values[run], scenario.sizes)
        if min(sizes) >= 2:
            smaller = replace(scenario, sizes=sizes)
            yield np.array([run]), batch._replace(scenario=smaller, values=left[None], seeds=seeds[[run]])
