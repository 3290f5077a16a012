"""Results folders with chosen p-values, so that the right report and the right verdict are known."""

from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
import pytest

from simulations.loading.request import load_request
from simulations.paper.published_rates import TABLE
from simulations.store.folder import open_results
from simulations.store.manifest import write_manifest
from simulations.store.records import Note, Record
from simulations.store.writer import add_block

SMALL = """
methods: [wild, groupwise]
runs: 1000
grids:
  main: {d: 2, n: [[10, 10], [10, 20]], shift: [0, 1]}
"""


def of_targets(cell, method, targets):
    columns = {(name, field): np.array(own[field], float) for name, own in targets.items() for field in own}
    pvalues = [values for (_, field), values in columns.items() if field == "pvalue"]
    smallest = np.fmin.reduce([np.full(len(next(iter(columns.values()))), np.nan), *pvalues])
    return Record.of(cell.scenario.key, method, 0, smallest, [], 1000, columns)


@pytest.fixture(scope="session")
def published():
    """The paper's rates, by a scenario's key and a column."""
    return {(key, column): printed.rate for (key, column, _), printed in TABLE.rates.items()}


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A packaged study by name, or a small one, with some fields changed."""
    small = tmp_path_factory.mktemp("study") / "small.yaml"
    small.write_text(SMALL)
    load = cache(lambda name: load_request([f"study={name or small}"]).study)
    return lambda packaged=None, **changes: replace(load(packaged), **changes)


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Store `pvalues(cell, method)`. A short array is unfinished, and NaN is a failure.

    In place of p-values it may give {target: {field: values}}.
    """
    home, numbers = tmp_path_factory.mktemp("results"), count()

    def write(study, pvalues, warned=(), message="no convergence"):
        folder, records = home / f"folder{next(numbers)}", []
        for cell in {cell.scenario: cell for cell in study.cells}.values():
            for method in study.methods:
                if isinstance(given := pvalues(cell, method), dict):
                    records.append(of_targets(cell, method, given))
                    continue
                values = np.array(given, dtype=float)
                values[values > study.exact_up_to] = 1
                notes = [Note(int(run), "error", message) for run in np.flatnonzero(np.isnan(values))]
                notes += [Note(run, "warning", "slow") for run in warned]
                if len(values):
                    records.append(Record.of(cell.scenario.key, method, 0, values, notes, 1000))
        write_manifest(folder, study, {"numpy": "2.0"})
        add_block(folder, study, records)
        return open_results(folder)

    return write


@pytest.fixture(scope="session")
def counted():
    """P-values of which the first `rejections` reject and the last `failures` failed."""

    def pvalues(rejections, runs=1000, failures=0):
        return [0.01] * rejections + [1.0] * (runs - rejections - failures) + [np.nan] * failures

    return pvalues
