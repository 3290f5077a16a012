"""Planned sizes against powers that are known."""

import json
import math
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rankmanova import InputError, RankManovaWarning, rank_manova
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from simulations import plan_from_pilot, plan_from_study
from simulations.planning.pilot import pilot_range
from simulations.planning.search import Allocation, OutOfReach, Search, Tally

pytestmark = pytest.mark.filterwarnings("ignore::rankmanova.RankManovaWarning")
EQUAL = Allocation((Fraction(1), Fraction(1)))
QUICK = {"method": "f", "runs": 1000, "threads": 1}


def search(power, seed, target=0.8, most=5000):
    """Against coins with a known chance."""
    rng = np.random.default_rng(seed)
    return Search(
        lambda sizes, runs: Tally(len(runs), rng.binomial(len(runs), power(sizes[0]))),
        EQUAL,
        target,
        10_000,
        most,
    )


@pytest.mark.parametrize("target", [0.5, 0.8, 0.99])
@pytest.mark.parametrize(("effect", "freedom"), [(2, 1), (0.5, 1), (0.12, 1), (0.12, 20), (0.02, 3)])
def test_the_search_finds_a_known_size_within_its_interval_and_budget(effect, freedom, target):
    sizes = np.arange(5001)
    powers = stats.ncx2.sf(stats.chi2.isf(0.05, freedom), freedom, effect * sizes + 1e-9)
    truth, covered = np.argmax(powers >= target), 0
    for seed in range(10):
        one = search(powers.__getitem__, seed, target)
        found = one.find()
        one.curve(found.size)
        covered += found.low <= truth <= found.high
        assert found.power >= target and found.size == pytest.approx(truth, rel=0.08, abs=1)
        assert sum(size * tally.runs for size, tally in one.tallies.items()) < 50 * 1000 * truth
    assert covered >= 8


@pytest.mark.parametrize("jump", [2, 3, 17, 40, 700])
def test_the_search_ends_near_a_jump_in_the_power(jump):
    found = search(lambda size: float(size >= jump), 0).find()
    assert jump <= found.size <= 1.15 * jump


@pytest.mark.parametrize(("ceiling", "budget"), [(0.05, 400), (0.6, 4000), (0.77, 90_000)])
def test_a_power_that_levels_off_is_refused(ceiling, budget):
    one = search(lambda size: ceiling, 0)
    with pytest.raises(OutOfReach):
        one.find()
    assert sum(tally.runs for tally in one.tallies.values()) < budget


def grid(**axes):
    return {"grids": {"main": {"design": 2, "d": 1} | axes}}


def test_a_normal_shift_of_one_half_needs_about_67_a_group():
    (plan,) = plan_from_study(grid(shift=0.5), runs=3000, threads=1)
    assert plan.n[0] == plan.n[1] and 63 <= plan.n[0] <= 71 and plan.n_low <= plan.n <= plan.n_high


def test_the_t_test_agrees_with_its_formula_in_unequal_groups():
    from statsmodels.stats.power import TTestIndPower

    (plan,) = plan_from_study(grid(shift=0.5, n=[[4, 6]]), method="pillai", alpha=0.01, power=0.9, runs=4000)
    assert plan.n[0] == pytest.approx(TTestIndPower().solve_power(0.5, None, 0.01, 0.9, 1.5), rel=0.05)
    assert plan.n[1] == -(-3 * plan.n[0] // 2)


@pytest.mark.skipif(
    "RANKMANOVA_DATA" not in os.environ, reason="RANKMANOVA_DATA names no folder of data sets"
)
def test_the_documented_pilot_of_happ_bathke_and_brunner(command):
    file = Path(os.environ["RANKMANOVA_DATA"], "pilot.csv")
    code, out, err = command("plan", file, "value ~ group", "--json", "--runs", 4000, "--threads", 1)
    (plan,) = json.loads(out)
    assert code == 0 and plan["n_low"][0] <= 60 and plan["n_high"][0] >= 56
    assert plan["pilot"]["high"] is None and "does not rule out" in err


@pytest.fixture
def long():
    rng = np.random.default_rng(3)
    table = pd.DataFrame(
        [(i, "ab"[i % 2], week) for i in range(40) for week in range(3)], columns=["id", "arm", "week"]
    )
    return table.assign(
        y=rng.normal(size=40).repeat(3) + rng.normal(size=120) + 0.4 * table.week * (table.arm == "b")
    )


def test_the_planned_power_is_that_of_rank_manova_on_redrawn_subjects(long):
    plan = plan_from_pilot("y ~ week * arm", long, subject="id", term="arm:week", ratios=[2, 1], **QUICK)
    assert plan.groups == ("a", "b") and plan.n[0] == 2 * plan.n[1]
    wide, rng, pvalues = (
        long.pivot(index=["arm", "id"], columns="week", values="y"),
        np.random.default_rng(0),
        [],
    )
    for _ in range(150):
        groups = [
            wide.loc[arm].sample(n, replace=True, random_state=rng)
            for arm, n in zip("ab", plan.n, strict=True)
        ]
        table = pd.concat(groups, ignore_index=True).add_prefix("w").assign(arm=np.repeat(["a", "b"], plan.n))
        pvalues.append(
            rank_manova("w0 + w1 + w2 ~ arm", table, repeated="week", method="f").tests["pvalue"].iloc[-1]
        )
    assert np.mean(np.array(pvalues) <= 0.05) == pytest.approx(plan.power, abs=0.1)


def test_dropout_costs_subjects_and_dropping_the_incomplete_costs_more():
    study = grid(design=1, within=4, trend=1, serial="identity")
    complete, kept, dropped = (
        plan_from_study(study, dropout=share, missing=missing, method="f", runs=300)[0]
        for share, missing in [(0, None), (0.5, None), (0.5, "drop")]
    )
    assert complete.n < kept.n < dropped.n and dropped.n[0] == pytest.approx(2 * complete.n[0], rel=0.2)
    assert "every observed value" in kept.gaps and "drops incomplete" in dropped.gaps


def test_a_pilot_takes_dropout_and_its_own_gaps(long):
    plan = lambda table, **options: plan_from_pilot(  # noqa: E731
        "y ~ arm * week", table, subject="id", term="arm:week", **QUICK | options
    )
    assert plan(long).n < plan(long, dropout=0.4).n
    assert "every observed value" in plan(long.drop([2, 5, 7]), missing="keep").gaps


def test_threads_change_nothing(long):
    plans = [plan_from_pilot("y ~ arm", long[long.week == 2], **QUICK | {"threads": n}) for n in (1, 3)]
    assert plans[0].to_dict() == plans[1].to_dict()


@pytest.mark.parametrize(("d", "shift"), [(1, 0.7), (4, 0.4)])
def test_the_pilots_range_covers_the_size_that_the_population_needs(d, shift):
    rng, projection = np.random.default_rng(5), Projection.across_groups([[1, -1]], d)
    true_strength, covered = d * (stats.norm.cdf(shift / 2**0.5) - 0.5) ** 2 / 2, 0
    for _ in range(300):
        sample = Sample.from_stacked(rng.normal(size=(50, d)) + np.repeat([0, shift], 25)[:, None], [25, 25])
        planned = round(1000 * true_strength / (projection.statistic(sample) / 50))  # where 1000 is right
        found = pilot_range(sample, projection, (planned, planned), EQUAL, 0.9)
        covered += found.low is not None and found.low[0] <= 1000 <= (found.high or [np.inf])[0]
    assert covered / 300 == pytest.approx(0.9, abs=0.06)


def test_each_scenario_gets_an_entry_and_a_curve(command, home):
    (home / "s.yaml").write_text(
        "methods: [f]\ngrids: {main: {design: 2, d: 2, n: [5, 9], shift: [0, 1, 2]}}"
    )
    code, out, _ = command("plan", "study=s.yaml", "--json", "--runs", 400, "--plot", "p.png", "seed=4")
    null, weak, strong = json.loads(out)
    assert code == 0 and null["n"] is None and "hypothesis is true" in null["reason"]
    assert weak["n"] > strong["n"] and weak["power"] >= 0.8 and weak["seed"] == 4
    assert weak["curve"][0]["power"] < 0.5 < weak["curve"][-1]["power"] and (home / "p.png").stat().st_size


def test_own_functions_can_be_planned_for(home):
    def moved(sizes, d, rng):
        return [rng.normal(i, size=(n, d)) for i, n in enumerate(sizes)]

    def z_test(groups, rng):
        return math.erfc(abs((groups[1] - groups[0]).sum()) / math.sqrt(4 * len(groups[0])))

    (plan,) = plan_from_study(grid(generator=moved, holds=False), method=z_test, runs=1000)
    assert plan.n[0] == pytest.approx(2 * (1.96 + 0.84) ** 2, abs=1.5) and plan.method == "z_test"
    with pytest.raises(InputError, match="ZeroDivisionError"):
        plan_from_study(grid(shift=1), method=lambda groups, rng: 1 / 0, max_n=200)


def test_a_separated_pilot_warns():
    with pytest.warns(RankManovaWarning, match="completely separated"):
        plan = plan_from_pilot("y ~ g", {"y": range(8), "g": [0] * 4 + [1] * 4}, runs=100, threads=1)
    assert plan.n == (4, 4) and plan.pilot is None  # 2 of 70 permutations are as extreme


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"power": 80}, "between alpha and"),
        ({"power": 0.04}, "must exceed alpha"),
        ({"power": 0.999}, "needs runs=10000"),
        ({"ratios": [1, 2, 3]}, "each of the 2 groups"),
        ({"ratios": [1, 0]}, "positive"),
        ({"ratios": [1, 1e6]}, "Even the ratios"),
        ({"dropout": 0.2}, "needs repeated measures"),
        ({"method": "wild", "n_resamples": 9}, "no p-value is as small"),
        ({"max_n": 20}, "out of reach: with 20 subjects"),
        ({"term": "sex"}, "sex"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused(long, options, words):
    with pytest.raises(InputError, match=words):
        plan_from_pilot("y ~ arm", long[long.week == 2], **QUICK | options)


def test_no_effect_is_refused_without_simulating(command, home):
    with pytest.raises(InputError, match="no effect of g at all"):
        plan_from_pilot("y ~ g", {"y": [1, 2, 3] * 2, "g": [0] * 3 + [1] * 3})
    code, out, err = command("plan", "study=small", "--only", "shift=0")
    assert (code, out) == (2, "") and "hypothesis is true" in err
