"""Bounded laws, nested and repeated designs, gaps, and their true effects."""

import inspect
import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rankmanova import InputError, rank_manova
from rankmanova.core.sample import Sample
from simulations.data.effects import true_effects
from simulations.data.families import FAMILIES
from simulations.data.gaps import complete_subjects
from simulations.data.generators import draw
from simulations.data.words import describe
from simulations.loading.axes import cell_of, scenario_of
from simulations.loading.config import load_config
from simulations.study.scenario import Scenario

OWN = {
    "both": {"family": "exponential", "floor": 0.2, "ceiling": 0.1},
    "topped": {"family": "poisson", "mean": 4, "floor": 0.2, "ceiling": 0.1},
    "wrong": {"family": "normal", "zeros": 0.5},
    "overfull": {"family": "normal", "floor": 0.5, "ceiling": 0.5},
    "huge": {"family": "poisson", "mean": 1e6},
} | {f"a-{name}": {"family": name} | dict.fromkeys(one.parameters, 3) for name, one in FAMILIES.items()}


@pytest.fixture(scope="module")
def make():
    config, _ = load_config(["study=quick"])
    config = replace(config, distributions=config.distributions | OWN)
    return lambda function=None, **axes: scenario_of(
        {"design": 2, "d": 1, "n": 200} | axes,
        config,
        function and inspect.signature(function),
        "g" if function else "",
    )


def cells(scenario):
    """100 runs pooled: one (subjects, d) array a cell."""
    groups = np.split(draw(scenario, 1, range(100)), np.cumsum(scenario.sizes)[:-1], axis=1)
    shaped = [group.reshape(-1, scenario.occasions, scenario.d) for group in groups]
    return [group[:, occasion] for group in shaped for occasion in range(scenario.occasions)]


@pytest.mark.parametrize(
    ("name", "lowest", "highest"),
    [
        ("floored", 0.7, 0),
        ("capped", 0, 0.7),
        ("zero-inflated", 0.7, 0),
        ("zero-counts", 0.7, 0),
        ("both", 0.2, 0.1),
    ],
)
def test_the_chosen_share_lies_at_a_bound_that_no_shift_moves(make, name, lowest, highest):
    first, second = cells(make(distribution=name, shift=0.5))
    assert [np.mean(first == first.min()), np.mean(first == first.max())] == pytest.approx(
        [lowest, highest], abs=0.012
    )
    if lowest:
        assert np.mean(second == first.min()) == pytest.approx(
            stats.norm.cdf(stats.norm.ppf(lowest) - 0.5), abs=0.012
        )


def test_values_off_the_zeros_follow_their_family(make):
    values = cells(make(distribution="zero-inflated"))[0]
    assert stats.kstest(values[values > 0], stats.lognorm(1).cdf).pvalue > 1e-3
    values = cells(make(distribution="zero-counts"))[0]
    assert values[values > 0].mean() == pytest.approx(3 / (1 - np.exp(-3)), abs=0.07)
    values = cells(make(distribution="counts"))[0]
    assert (values.mean(), values.var()) == pytest.approx((3, 12), rel=0.05)
    values = cells(make(distribution="topped"))[0]
    assert [values.min(), values.max()] == stats.poisson(4).ppf([0.2, 0.9]).tolist()


@pytest.mark.parametrize("name", [name for name, family in FAMILIES.items() if not family.counts])
def test_every_family_has_one_margin_however_it_is_drawn(make, name):
    mixed, through_copula = (
        cells(make(distribution=f"a-{name}", n=30, latent=latent))[0] for latent in (False, True)
    )
    assert stats.ks_2samp(mixed[:, 0], through_copula[:, 0]).pvalue > 1e-3
    assert mixed.mean() == pytest.approx(0, abs=0.08)


def test_a_latent_correlation_goes_where_pearsons_cannot(make):
    with pytest.raises(InputError, match="latent: true"):
        make(d=4, distribution="ordinal", covariance="strong")
    values = cells(make(d=2, distribution="binary", covariance="strong", latent=True))[0]
    assert np.corrcoef(values.T)[0, 1] == pytest.approx(2 / np.pi * np.arcsin(0.9), abs=0.015)


def test_shifted_moves_the_first_outcomes(make):
    assert make(d=3, shift=0.5, shifted=2).key == make(d=3, shift=[0, [0.5, 0.5, 0]]).key
    assert make(d=3, shift=0.5, shifted=3).key == make(d=3, shift=0.5).key
    assert make(sd=[1, 2]).key == make(var=[1, 4]).key


def test_repeated_measures_have_their_means_spreads_and_correlations(make):
    scenario = make(
        within=3,
        d=2,
        term="T",
        covariance="S1",
        serial=["S2", "identity"],
        var=[1, [1, 2, 3]],
        growth=[4, 1],
        shift=[[0, 0, 1], 2],
        trend=1,
    )
    assert draw(scenario, 1, range(7)).shape == (7, 400, 3, 2) == (7, *scenario.shape)
    first, second = np.hstack(cells(scenario)[:3]), np.hstack(cells(scenario)[3:])
    assert np.append(first.mean(0), second.mean(0))[::2] == pytest.approx([0, 0.5, 2, 2, 2.5, 3], abs=0.05)
    assert np.append(first.var(0), second.var(0))[::2] == pytest.approx([1, 2.5, 4, 1, 2, 3], rel=0.04)
    serial, outcomes = 0.6 ** np.abs(np.subtract.outer(range(3), range(3))), [[1, 0.5], [0.5, 1]]
    assert np.corrcoef(first.T) == pytest.approx(np.kron(serial, outcomes), abs=0.025)
    assert np.corrcoef(second.T) == pytest.approx(np.kron(np.eye(3), outcomes), abs=0.025)


@pytest.mark.parametrize("informative", [0, 0.8])
def test_dropout_is_monotone_and_reaches_its_share(make, informative):
    values = draw(
        make(design=1, within=4, d=2, serial="S2", dropout=0.3, informative=informative), 1, range(200)
    )
    lost = np.isnan(values)
    assert (lost[..., 0] == lost[..., 1]).all() and (lost[:, :, 1:] >= lost[:, :, :-1]).all()
    assert lost.mean(axis=(0, 1, 3)) == pytest.approx(1 - 0.7 ** (np.arange(4) / 3), abs=0.01)
    assert (np.nanmean(values[:, :, -1, 0]) < -0.2) == bool(informative)


@pytest.mark.parametrize(("cause", "biased"), [("last", False), ("missed", True)])
def test_dropout_on_an_independent_earlier_value_biases_nothing(make, cause, biased):
    values = draw(make(design=1, within=2, dropout=0.3, informative=1, dropout_on=cause), 1, range(100))
    expected = stats.truncnorm.mean(-np.inf, stats.norm.ppf(0.7)) if biased else 0
    assert np.nanmean(values[:, :, 1]) == pytest.approx(expected, abs=0.03)


def test_gaps_fall_on_single_values_and_dropping_leaves_the_complete(make):
    scenario = make(d=2, gaps=[0, 0.2])
    assert [np.isnan(cell).any(axis=1).mean() for cell in cells(scenario)] == pytest.approx(
        [0, 0.36], abs=0.012
    )
    (values,) = draw(scenario, 1, range(1))
    kept, sizes = complete_subjects(values, scenario.sizes)
    assert np.array_equal(kept, pd.DataFrame(values).dropna()) and sizes == (200, len(kept) - 200)


@pytest.mark.parametrize(
    ("design", "formula"),
    [
        ("2/3", "A/B"),
        ("3/(2+3+1)", "A/B"),
        ("2/2/2", "A/B/C"),
        ("2x2/2", "(A*B)/C"),
        ("2x(2/3)", "A*(B/C)"),
        ("2/(2x2)", "A/(B*C)"),
        ("2/(2+3)x2", "(A/B)*C"),
    ],
)
def test_a_nested_scenario_tests_what_the_formula_tests(make, design, formula):
    scenario = make(design=design, term="A", n=4)
    table = pd.DataFrame(np.repeat(scenario.cells, 4, axis=0), columns=scenario.factors)
    (values,) = draw(scenario, 1, range(1))
    with pytest.warns(Warning):
        tests = rank_manova(f"y ~ {formula}", table.assign(y=values), method="chi2").tests
    sample = Sample.from_stacked(values, np.array(scenario.sizes))
    assert len(tests) == len(scenario.design().terms)
    for term, statistic in tests["statistic"].items():
        assert make(design=design, term=term, n=4).projection().statistic(sample) == pytest.approx(statistic)


@pytest.mark.parametrize(
    ("axes", "holds"),
    [
        ({"design": "2/2", "term": "B", "shift": [0, 0, 3, 3], "distribution": "lognormal"}, True),
        ({"design": "2/2", "term": "A", "shift": [0, 0, 3, 3]}, False),
        ({"design": "2/2", "term": "A", "shift": [0, 1, 1, 0]}, True),
        ({"design": "2/(2+3)", "term": "A", "shift": [-1, 1, -2, 0, 2]}, True),
        ({"design": "2/2", "term": "B", "shift": [0, 1, 1, 0]}, False),
        ({"design": 4, "contrast": [1, -1, 0, 0], "shift": [0, 0, 5, 5]}, True),
        ({"design": 4, "contrast": [1, -1, 0, 0], "shift": [0, 0, 5, 5], "var": [1, 9, 1, 1]}, False),
        ({"design": 3, "contrast": [[1, -2, 1]], "shift": [0, 1, 2]}, True),
        ({"d": 2, "contrast": [1, 0, -1, 0], "shift": [0, [0, 1]]}, True),
        ({"d": 2, "contrast": [0, 1, 0, -1], "shift": [0, [0, 1]]}, False),
        ({"within": 4, "term": "T", "shift": 1, "distribution": "lognormal", "serial": "S2"}, True),
        ({"within": 4, "term": "A:T", "trend": 1, "distribution": "sparse"}, True),
        ({"within": 4, "term": "A:T", "trend": [0, 1]}, False),
        ({"within": "2x2", "term": "U", "shift": [[0, 0, 1, 1], 0]}, True),
        ({"within": 3, "term": "T", "growth": 4, "distribution": "binary"}, True),
        ({"within": 3, "term": "T", "growth": 4, "distribution": "floored"}, False),
        ({"var": [1, 9], "distribution": "lognormal", "latent": True}, True),
        ({"design": "2x2", "term": "A", "distribution": ["zero-inflated", "t"] * 2}, True),
        ({"shift": 0.001, "distribution": "sparse", "latent": True}, False),
    ],
)
def test_holds_is_derived(make, axes, holds):
    assert cell_of({}, [], make(**axes)).holds is holds


@pytest.mark.parametrize(
    ("axes", "effect"),
    [
        ({"shift": 0.5, "var": [1, 3]}, stats.norm.cdf(0.25)),
        ({"shift": 0.5, "var": [1, 3], "distribution": "chi2", "latent": True}, stats.norm.cdf(0.25)),
        ({"shift": 0.7, "distribution": "exponential"}, 1 - np.exp(-0.7) / 2),
        ({"shift": 1, "distribution": "cauchy"}, stats.cauchy.cdf(0.5)),
        ({"shift": -0.7637276152, "var": [9, 1], "distribution": ["exponential", "normal"]}, 0.5),
        ({"distribution": ["rare", "binary"]}, 0.5 + (0.5 - 0.15) / 2),
        ({"distribution": "binary", "shift": 1, "latent": True}, 0.5 + (stats.norm.cdf(1) - 0.5) / 2),
        ({"distribution": "binary", "shift": 0.2}, 0.75),
    ],
)
def test_true_effects_equal_known_values(make, axes, effect):
    truth = true_effects(make(**axes))
    assert truth.error == 0 and truth.pairs[0, 1, 0] == pytest.approx(effect, abs=1e-7)
    assert truth.values[:, 0] == pytest.approx([0.75 - effect / 2, 0.25 + effect / 2])


def test_a_simulated_effect_is_within_its_stated_error(make):
    truth = true_effects(make(d=2, covariance="S1", distribution="cauchy", shift=1))
    scale = np.sqrt(1.5)  # the sum of a row of the root: Cauchy scales add
    assert truth.pairs[0, 1, 0] == pytest.approx(stats.cauchy.cdf(0.5 / scale), abs=3 * truth.error)
    assert 0 < truth.error < 4e-4


def test_true_effects_of_all_kinds_of_law_agree_with_ranks(make):
    laws = ["floored", "capped", "zero-inflated", "zero-counts", "counts", "both", "topped", "sparse", "t"]
    scenario = make(design=9, distribution=laws, shift=np.linspace(-0.5, 1, 9).tolist(), var=[1, 4, 0.5] * 3)
    data = [np.sort(cell[:, 0]) for cell in cells(scenario)]
    ranked = [
        [np.mean([np.searchsorted(x, y, side) for side in ("left", "right")]) / len(x) for y in data]
        for x in data
    ]
    assert true_effects(scenario).pairs[:, :, 0] == pytest.approx(np.array(ranked), abs=0.012)


def test_a_generator_keeps_every_axis_that_it_takes(make):
    old = make(lambda sizes, d, rng, within, contrast, truth: 0, within=0.3, contrast=2, truth="x")
    assert (old.within, old.contrast, json.loads(old.arguments)) == (
        0,
        (),
        {"within": 0.3, "contrast": 2, "truth": "x"},
    )
    assert cell_of({"truth": "x"}, [], old).truth("") is None
    new = make(lambda sizes, d, rng, occasions: 0, within="2x3", term="T", truth=1)
    assert (new.shape, json.loads(new.arguments)) == ((400, 6, 1), {"occasions": 6})


def test_truth_is_a_number_or_another_axis_and_may_go_by_target(make):
    axes = {"shift": 2, "truth": "shift", "truth.spread": 1}
    cell = cell_of(axes, [], make(**axes))
    assert (cell.truth(""), cell.truth("mean"), cell.truth("spread")) == (2, 2, 1)
    assert cell.scenario.key == make(shift=2).key


def test_a_scenario_survives_its_storage_and_is_put_in_words(make):
    scenario = make(
        design="2/(2+3)", within=2, term="B:T", distribution="both", serial="S2", dropout=0.2, informative=0.5
    )
    for stored in (scenario.to_json(), asdict(scenario)):
        assert Scenario.from_json(json.loads(json.dumps(stored))) == scenario
    words = " ".join(describe(scenario))
    for part in (
        "up to 3 levels nested in A",
        "20 % quantile",
        "0.6^|r - s| between occasions",
        "20 % of the subjects leave",
        "no interaction B:T within A",
    ):
        assert part in words


@pytest.mark.parametrize(
    ("axes", "words"),
    [
        ({"design": "2/"}, "design must be"),
        ({"design": "2 3"}, "design must be"),
        ({"design": "(2x3"}, "design must be"),
        ({"design": 1}, "from 2 to 100"),
        ({"design": "20/20"}, "from 2 to 100"),
        ({"design": "2/(2+3+4)"}, "needs 2 numbers"),
        ({"within": 3}, "needs the term"),
        ({"within": 3, "term": "B"}, "Choose from: A, T"),
        ({"within": 3, "term": "T", "shift": [0, [1, 2]]}, "2 values for 3 occasions"),
        ({"within": 3, "term": "T", "growth": -1}, "growth must be positive"),
        ({"dropout": 0.2}, "needs repeated measures"),
        ({"gaps": 20}, "shares from 0"),
        ({"contrast": [1, -1, 0]}, "one weight a cell"),
        ({"contrast": [1, 1]}, "cannot decide"),
        ({"contrast": [1, -1], "term": "A"}, "either a term or a contrast"),
        ({"distribution": "wrong"}, "positive values"),
        ({"distribution": "overfull"}, "sum to under 1"),
        ({"distribution": "huge"}, "Lower the mean"),
        ({"distribution": "counts", "latent": False}, "always latent"),
        ({"sd": 2, "var": 4}, "Keep one"),
        ({"sd": -2}, "sd must be positive"),
        ({"shifted": 2}, "from 1 to 1"),
    ],
)
def test_a_bad_axis_is_refused(make, axes, words):
    with pytest.raises(InputError, match=words):
        make(**axes)
