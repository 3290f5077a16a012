"""The stored format: exact, small, old files open, and damage is never read as results."""

import csv
import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rankmanova.errors import InputError
from simulations import open_results
from simulations.store.records import Note, Record, gather, joined

FORMAT_1 = Path(__file__).parent / "format-1"

pvalues = st.one_of(
    st.lists(st.integers(0, 1000).map(lambda count: count / 1000), min_size=1),
    st.lists(st.one_of(st.floats(0, 1), st.just(1.0), st.just(np.nan)), min_size=1),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(pvalues, st.data())
def test_records_give_back_every_bit_however_they_are_cut(values, data):
    values, count = np.array(values), len(values)
    notes = [Note(run, "warning", f"ü\n{run}") for run in range(0, count, 3)]

    def record(start, stop):
        return Record.of(
            "key", "m", start, values[start:stop], [n for n in notes if start <= n.run < stop], 1000
        )

    stop = data.draw(st.integers(1, count))
    pieces = [record(data.draw(st.integers(0, min(stop, count - 1))), count), record(0, stop)]
    runs = gather(pieces, count + 2)
    assert np.array_equal(runs.pvalues[:count], values, equal_nan=True) and runs.notes == notes
    assert runs.done.tolist() == [True] * count + [False] * 2
    assert list(joined(pieces, 1000)) == [record(0, count)]


def test_a_null_cell_takes_under_a_bit_a_run():
    values = np.random.default_rng(1).integers(1, 5002, 5000) / 5001
    assert len(Record.of("key", "m", 0, np.where(values > 0.05, 1, values), [], 5001).payload) < 5000 / 8


def test_a_folder_of_format_1_opens_with_the_counts_that_it_was_written_with():
    results = open_results(FORMAT_1)
    rows = iter(csv.DictReader((FORMAT_1 / "expected.csv").read_text().splitlines()))
    for cell in results.study.cells:
        for method in results.study.methods:
            runs, row = results.runs(cell.scenario, method), next(rows)
            assert (cell.axes.items() | {("method", method)}) <= row.items()
            counts = [runs.done.sum(), (runs.pvalues <= 0.05).sum(), runs.failed.sum(), len(runs.notes)]
            assert counts == [int(row[name]) for name in ("done", "rejections", "failures", "notes")]
    assert next(rows, None) is None


def test_reading_a_folder_loads_neither_numba_nor_hydra():
    script = (
        "import sys, simulations; simulations.open_results(sys.argv[1]); "
        "assert not {'numba', 'hydra', 'pandas', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, FORMAT_1], check=True, capture_output=True)


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "stored")


@pytest.mark.parametrize("name", ["pvalues.zip", "study.json", "blocks/*.zip"])
def test_a_changed_byte_or_a_cut_is_reported_or_changes_nothing(stored, name):
    path, intact = next(stored.glob(name)), open_results(stored)
    whole, rng, reported = path.read_bytes(), np.random.default_rng(1), 0
    for trial, place in enumerate([0, 0, *rng.integers(len(whole), size=148)]):
        changed = bytes([whole[place] ^ 1 << rng.integers(8)]) + whole[place + 1 :]
        path.write_bytes(whole[:place] + (changed if trial % 5 else b""))
        try:
            assert open_results(stored) == intact
        except InputError as error:
            reported += f"{path} is damaged" in str(error)
    assert reported > 100


def test_every_command_reports_damage_and_leaves_the_folder(run, command, contents, home):
    run()
    (home / "out/pvalues.zip").write_bytes(contents("out")["pvalues.zip"][:-30])
    before = contents("out")
    for words in ("run small.yaml out=out", "status out", "report out", "check out", "discard out wild"):
        code, out, err = command(*words.split())
        assert (code, out, err.count("\n")) == (2, "", 1) and "damaged" in err
    assert contents("out") == before


def test_the_cure_for_a_damaged_file_works(run, contents, home):
    run()
    before = contents("out")
    (home / "out/pvalues.zip").unlink()
    run()
    assert contents("out") == before


def test_results_without_their_manifest_are_not_adopted(run, home):
    run()
    (home / "out/study.json").unlink()
    with pytest.raises(InputError, match="damaged"):
        run("seed=2")


def test_a_file_of_another_study_is_refused(run, home):
    run()
    shutil.copy(run("out=other", "seed=2").folder / "pvalues.zip", home / "out")
    with pytest.raises(InputError, match="belongs to another study"):
        open_results(home / "out")


def test_a_newer_format_and_a_wrong_folder_are_named(stored):
    (stored / "study.json").write_text('{"format": 99}')
    for folder, words in [
        (stored, "Upgrade"),
        (stored.parent, "holds no study"),
        (stored / "no", "not a folder"),
    ]:
        with pytest.raises(InputError, match=words):
            open_results(folder)


def test_a_disk_that_fills_at_any_write_costs_nothing(run, contents, monkeypatch):
    settings = ["methods=[mine.py:noisy]", "block=15", "grids.main.d=1"]
    run("out=whole", *settings)
    for failing in range(7):  # the manifest, the config, four blocks and the joined file
        writes = iter(range(failing))

        def sync(_, writes=writes):
            if next(writes, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
            patch.setattr(os, "fsync", sync)
            run(f"out=full{failing}", *settings)
        run(f"out=full{failing}", *settings)
        assert contents(f"full{failing}") == contents("whole")
