"""Real runs pass the check on a fresh seed, and fail it with a fault planted."""

from dataclasses import replace

import numpy as np
import pytest

from simulations import assert_no_drift
from simulations.loading.request import load_request
from simulations.running.runner import run_request

BY_HAND = '''
import numpy as np


def _wild(groups, rng, separately):
    """Two groups without ties."""
    x, y = groups
    wins = x[:, None, :] > y[None, :, :]
    placements = [wins.mean(axis=1), wins.mean(axis=0)]
    scores = np.concatenate([(one - one.mean(axis=0)) / len(one) for one in placements])
    signs = rng.choice([-1.0, 1.0], (199, len(scores), x.shape[1] if separately else 1))
    resampled = ((signs * scores).sum(axis=1) ** 2).sum(axis=1)
    return (1 + (resampled >= ((wins.mean(axis=(0, 1)) - 0.5) ** 2).sum()).sum()) / 200


def shared(groups, rng):
    return _wild(groups, rng, False)


def separate(groups, rng):
    return _wild(groups, rng, True)
'''


def run(folder, *settings, only=()):
    request = load_request(
        ["study=type1", f"out={folder}", "jobs=1", "runs=1000", "resamples=499", *settings]
    )
    return run_request(request, ["m=0", "d=4", *only])


def passed_off(store, results, names, **changes):
    """The results of each method in `names`, stored under the name that it is mapped from."""
    study = replace(results.study, methods=tuple(names), **changes)
    scale = study.alphas[0] / results.study.alphas[0]
    return store(
        study, lambda cell, name: np.round(scale * results.runs(cell.scenario, names[name]).pvalues, 12)
    ).folder


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    return run(tmp_path_factory.mktemp("baseline"), "seed=1")


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return run(tmp_path_factory.mktemp("fresh"), "seed=2", "alpha=0.06")


def test_a_fresh_seed_passes(store, baseline, fresh):
    at_five = store(
        replace(fresh.study, alphas=(0.05,)), lambda cell, name: fresh.runs(cell.scenario, name).pvalues
    )
    assert "54 of its 81 rates" in assert_no_drift(at_five.folder)
    assert "81 of its 81 rates" in assert_no_drift(at_five.folder, against=baseline.folder)


def test_six_per_cent_passed_off_as_five(store, baseline, fresh):
    faulty = passed_off(store, fresh, {"groupwise": "groupwise"}, alphas=(0.05,))
    for against in (None, baseline.folder):
        with pytest.raises(AssertionError, match=r"groupwise drifts.* when pooled"):
            assert_no_drift(faulty, against=against)


def test_wild_passed_off_as_wild_2017(store, baseline):
    faulty = passed_off(store, baseline, {"wild-2017": "wild"})
    for against in (None, baseline.folder):
        with pytest.raises(AssertionError, match=r"wild-2017 drifts in \d+ of 27 cells and when pooled"):
            assert_no_drift(faulty, against=against)


def test_multipliers_drawn_separately_for_each_outcome(store, baseline, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "by_hand.py").write_text(BY_HAND)
    methods = "methods=['by_hand.py:shared','by_hand.py:separate']"
    results = run(
        "out", "seed=3", "runs=400", "resamples=199", methods, only=["table=continuous", "covariance=S1"]
    )
    assert_no_drift(passed_off(store, results, {"wild": "shared"}), against=baseline.folder)
    with pytest.raises(AssertionError, match="wild drifts"):
        assert_no_drift(passed_off(store, results, {"wild": "separate"}), against=baseline.folder)
