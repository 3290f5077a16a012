"""A study's effects, intervals and post-hoc decisions are those that a user gets, beside the true values."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from rankmanova import rank_manova
from rankmanova.errors import InputError
from simulations import run_study
from simulations.data.generators import draw

pytestmark = pytest.mark.filterwarnings("ignore::rankmanova.RankManovaWarning")
ONE_WAY = {"n": [[9, 10, 12]], "d": 2, "shift": 1.5, "shifted": 1}


@pytest.fixture
def study(home):
    def study(grid, method="f", runs=3, **entry):
        methods = [{"method": method, **entry}]
        results = run_study({"grids": {"main": grid}}, methods=methods, runs=2 * runs, shard="1/2", jobs=1)
        return results, results.runs(results.study.scenarios[0], results.study.methods[0])

    return study


def family(runs, name, field, run=1):
    return [fields[field][run] for target, fields in runs.targets.items() if target.startswith(f"{name}: ")]


def test_the_findings_are_those_of_rank_manova(study):
    gives = ["effects", "differences", "wins", "region", "pairs", "outcomes"]
    results, runs = study(ONE_WAY, gives=gives, adjust="closed", level=0.8)
    values = draw(results.study.scenarios[0], results.study.seed, range(3))[1]
    direct = rank_manova(np.split(values, [9, 19]), method="f", rng=1)
    for name, kind in [("effects", "effects"), ("differences", "pairs"), ("wins", "wins")]:
        table = direct.intervals(kind, level=0.8).table
        assert family(runs, name, "estimate") == pytest.approx(table.iloc[:, 0].tolist())
        for limit in ("lower", "upper"):  # the critical value is resampled, from another seed
            assert family(runs, name, limit) == pytest.approx(table[limit].tolist(), abs=0.02)
    for name, compare in [("pairs", direct.compare_pairs), ("outcomes", direct.compare_outcomes)]:
        assert family(runs, name, "pvalue") == pytest.approx(
            compare(adjust="closed").table["adjusted"].tolist()
        )

    win = ndtr(1.5 / np.sqrt(2))
    effects = np.array([[(2 - win) / 3, 0.5]] * 2 + [[(0.5 + 2 * win) / 3, 0.5]])
    assert family(runs, "effects", "truth") == pytest.approx(effects.ravel())
    assert family(runs, "wins", "truth") == pytest.approx([0.5, 0.5, win, 0.5, win, 0.5])
    assert family(runs, "differences", "truth") == pytest.approx([0, 0, win - 0.5, 0, win - 0.5, 0])
    assert (family(runs, "pairs", "holds"), family(runs, "outcomes", "holds")) == ([1, 0, 0], [0, 1])
    assert runs.targets["region"]["covered"][1] == direct.region(level=0.8).contains(effects)


def test_a_region_covers_as_often_as_it_says(study):
    _, runs = study(ONE_WAY | {"n": [[40, 40, 40]]}, gives="region", level=0.6, runs=300)
    assert np.nanmean(runs.targets["region"]["covered"]) == pytest.approx(0.6, abs=0.09)


def test_simple_effects_and_own_contrasts_know_their_true_hypotheses(study, home):
    crossed = {"design": "2x2", "n": 8, "d": 1, "shift": 2}
    _, runs = study(crossed | {"term": "A"}, gives="simple")
    assert family(runs, "simple", "holds") == [1, 0]
    (home / "results").rename("first")
    _, runs = study(crossed | {"contrast": [[[1, 0, 0, -1], [1, -1, 0, 0]]]}, gives="contrasts")
    assert family(runs, "contrasts", "holds") == [0, 1]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"gives": "effect"}, "Did you mean effects"),
        ({"gives": "simple"}, "cannot give all"),
        ({"gives": "pairs", "level": 0.9}, "Unknown parameter"),
        ({"gives": "pairs", "adjust": "holms"}, "Did you mean holm"),
        ({"gives": "effects", "level": 95}, "between 0 and 1"),
        ({"method": "pillai", "gives": "effects"}, "a p-value only"),
    ],
)
def test_what_cannot_be_given_is_refused(study, entry, words):
    with pytest.raises(InputError, match=words):
        study(ONE_WAY, **entry)


def test_repeated_measures_with_gaps_reach_every_kind_of_method(home, command):
    def share(groups, rng):
        assert [group.shape[1:] for group in groups] == [(3, 2)] * 2
        return np.isnan(np.concatenate(groups)).mean()

    grid = {"design": 2, "within": 3, "term": "A:T", "n": 20, "d": 2, "gaps": 0.1}
    methods = {"f": "f", "ats": "ats", "kept": share}
    methods |= {
        "complete": {"method": "f", "missing": "drop"},
        "dropped": {"method": share, "missing": "drop"},
    }
    results = run_study({"grids": {"main": grid}}, methods=methods, runs=8, shard="1/2", pvalues=True, jobs=1)
    found = {name: results.runs(results.study.scenarios[0], name).pvalues[2] for name in methods}
    assert command("replay", results.folder, "--run", 2, "--data", "run.csv")[0] == 0
    table = pd.read_csv("run.csv")
    assert (found["kept"], found["dropped"]) == (table[["y1", "y2"]].isna().to_numpy().mean(), 0)
    for name, missing in [("f", "keep"), ("complete", "drop")]:
        direct = rank_manova("y1 + y2 ~ A * T", table, subject="subject", method="f", missing=missing)
        assert found[name] == pytest.approx(direct.tests["pvalue"].iloc[-1], rel=1e-5)
    assert found["ats"] == pytest.approx(found["f"], abs=0.02) and found["ats"] != found["f"]
    with pytest.raises(InputError, match="pillai knows no repeated measures"):
        run_study({"grids": {"main": grid}}, methods=["pillai"])
