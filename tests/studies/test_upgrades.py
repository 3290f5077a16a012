"""Folders that version 0.1.0 made resume, grow and merge, and only a corrected method is refused."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rankmanova.errors import InputError
from simulations import open_results
from simulations.catalog import identity
from simulations.data.seeds import data_stream
from simulations.store.maintenance import discard, merge

RELEASE = Path(__file__).with_name("release-0.1.0")
pytestmark = pytest.mark.filterwarnings(
    "ignore:The stored runs come from other versions", "ignore:.*add.* to the categ"
)


@pytest.fixture
def grow(home, run):
    shutil.copytree(RELEASE, home, dirs_exist_ok=True)
    return lambda *settings: run("study=kept.yaml", "out=kept", "runs=130", *settings)


def assert_as_released(results):
    released = open_results(RELEASE / "grown")
    assert results.study.scenarios == released.study.scenarios
    for scenario in released.study.scenarios:
        for method in released.study.methods:
            ours, theirs = results.runs(scenario, method), released.runs(scenario, method)
            assert ours.done.all()
            np.testing.assert_allclose(ours.pvalues, theirs.pvalues, rtol=1e-6)


def test_a_released_folder_grows_to_that_releases_own_result(grow, home, command):
    assert_as_released(grow())
    assert command("report", "kept")[0] == 0
    assert (home / "kept/rates.csv").read_text() == (RELEASE / "grown/rates.csv").read_text()
    assert "Code" not in command("status", "kept")[1]


@pytest.mark.parametrize("order", [1, -1])
def test_a_released_folder_merges_with_a_new_shard(grow, home, order):
    shard = grow("out=shard", "runs=120", "shard=2/2").folder
    merged = merge([home / "kept", shard][::order], home / "all")
    assert merged.runs(merged.study.scenarios[0], "wild").done.all()
    assert_as_released(grow("out=all"))


def test_a_function_that_was_edited_since_is_refused(grow, home):
    (home / "mine.py").write_text((RELEASE / "mine.py").read_text().replace("(1 + abs", "(2 + abs"))
    with pytest.raises(InputError, match=r"other code for everywhere \(its code has changed\)"):
        grow()


def test_a_corrected_method_alone_is_refused_with_the_reason(grow, home, monkeypatch, command):
    find = identity.find_packaged
    corrected = replace(find("f"), revision=2, corrections=("Ties were miscounted.",))
    monkeypatch.setattr(identity, "find_packaged", lambda name: corrected if name == "f" else find(name))
    reason = "f (revision 2 corrects revision 1: Ties were miscounted)"
    with pytest.raises(InputError) as refusal:
        grow()
    assert f"other code for {reason}. Drop them with `rankmanova-sim discard kept f`" in str(refusal.value)

    results = grow("methods=[wild]")
    done = {name: results.runs(results.study.scenarios[0], name).done.sum() for name in ("wild", "f")}
    assert done == {"wild": 130, "f": 60} and reason in command("status", "kept")[1]
    discard(home / "kept", ["f"], [])
    assert_as_released(grow())


def test_a_folder_of_format_2_opens_with_its_targets_and_grows(home, run):
    shutil.copytree(RELEASE.with_name("format-2"), home, dirs_exist_ok=True)
    kept = open_results("kept")
    (scenario,) = kept.study.scenarios
    assert kept.study.variant("ends(scale=128)").axes == {"scale": "128"}
    runs = kept.runs(scenario, "ends(scale=64)")
    values = (
        np.array([data_stream(kept.study.seed, scenario, run).integers(64, size=7) for run in range(50)]) / 64
    )
    first, last = np.where(values[:, 0] == values[:, -1], np.nan, values[:, [0, -1]].T)
    assert runs.done.sum() == 50 and runs.failed.sum() == len(runs.notes) == np.isnan(first).sum()
    np.testing.assert_array_equal(runs.pvalues[:50], np.where(first > 0.5, 1, first))
    np.testing.assert_array_equal(runs.targets["last"]["lower"][:50], last - 1)
    grown, fresh = (run("study=kept.yaml", f"out={out}").folder / "pvalues.zip" for out in ("kept", "fresh"))
    assert grown.read_bytes() == fresh.read_bytes()
