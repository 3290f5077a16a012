"""Regions and simultaneous intervals. Their coverage is measured in benchmarks/error_rates.py."""

import json

import numpy as np
import pytest
from scipy import special, stats

from rankmanova import InputError, RankManovaWarning, rank_manova
from rankmanova.choices import METHODS
from tests.analysis.tables import groups_of
from tests.core import literal


def analyse(*data, **options):
    return rank_manova(*data, **{"method": "wild", "n_resamples": 999, "rng": 1} | options)


@pytest.mark.parametrize("method", METHODS)
def test_the_region_inverts_the_test(trial, method):
    result = analyse("y1 + y2 ~ A * B", trial, method=method)
    for term in ("B", "A:B"):
        pvalue = result.tests.loc[term, "pvalue"]
        assert result.region(term, level=1 - pvalue + 1e-4).contains(0.5)
        assert not result.region(term, level=1 - pvalue - 1e-4).contains(0.5)
    region = result.region("A")
    assert region.contains(result.effects)
    assert not region.contains(0.5)
    assert f"Method: {method} " in str(region)


def test_the_regions_extent_is_its_edge(trial):
    result = analyse("y1 + y2 ~ B", trial)
    region, effects = result.region(), result.effects[["y1", "y2"]].to_numpy()
    estimate, upper = region.table.loc[("b3 - b1", "y2"), ["estimate", "upper"]]
    assert estimate == pytest.approx(effects[2, 1] - effects[0, 1])
    step = np.outer([-1, 0, 1], [0, 1]) * (upper - estimate) / 2
    assert region.contains(effects + 0.999 * step)
    assert not region.contains(effects + 1.001 * step)


def test_estimates_standard_errors_and_ends_are_the_literal_ones(trial):
    result, groups = analyse("y1 + y2 ~ A * B", trial), groups_of(trial, ["A", "B"])
    effects, covariance = literal.effects(groups).ravel(), sum(literal.covariance_shares(groups)) / len(trial)
    trend = [-1, 0, 1, -1, 0, 1]
    cases = [
        (result.intervals(), np.eye(6), 1 / 12, 11 / 12),
        (result.intervals(term="B"), np.kron([0.5, 0.5], np.eye(3)), 1 / 6, 5 / 6),
        (result.intervals("pairs", term="A", within="B"), np.kron([-1, 1], np.eye(3)), -5 / 6, 5 / 6),
        (result.intervals({"trend": trend}), [trend], -4 / 3, 4 / 3),
    ]
    for intervals, matrix, lowest, highest in cases:
        rows, table = np.kron(matrix, np.eye(2)), intervals.table
        np.testing.assert_allclose(table["estimate"], rows @ effects, atol=1e-12)
        np.testing.assert_allclose(table["se"], np.sqrt(np.diag(rows @ covariance @ rows.T)))
        share = (table["estimate"] - lowest) / (highest - lowest)
        margin = intervals.critical * table["se"] / (highest - lowest) / (share * (1 - share))
        for end, sign in (("lower", -1), ("upper", 1)):
            expected = special.expit(special.logit(share) + sign * margin)
            np.testing.assert_allclose(table[end], lowest + (highest - lowest) * expected)


@pytest.mark.parametrize("method", METHODS)
def test_independent_outcomes_give_sidaks_critical_value(method):
    groups = list(np.random.default_rng(1).normal(size=(2, 300, 4)))
    result = analyse(groups, method=method, n_resamples=3999)
    intervals = result.intervals("pairs")
    assert intervals.critical == pytest.approx(stats.norm.isf((1 - 0.95**0.25) / 2), abs=0.1)
    used = method if method in ("wild", "groupwise") else "wild-studentized"
    assert intervals.method == intervals.to_dict()["method"] == used
    assert (f"The tests use '{method}'" in str(intervals)) == (used != method)


def test_intervals_stay_in_range():
    result = analyse([1, 2, 3, 4, 6], [5, 7, 8, 9, 10])
    effects, pair = result.intervals().table, result.intervals("pairs").table
    assert 0.25 < effects["lower"].min() < effects["upper"].max() < 0.75
    assert pair["estimate"].item() < pair["upper"].item() < result.region().table["upper"].item() == 0.5


def test_too_few_resamples_give_everything_and_say_so(trial):
    result = analyse("y1 + y2 ~ A", trial, n_resamples=9)
    for build in (result.intervals, result.region):
        with pytest.warns(RankManovaWarning, match="every value"):
            assert json.loads(build().to_json())["critical"] is None
    np.testing.assert_allclose(result.intervals().table[["lower", "upper"]], [[0.25, 0.75]] * 4)


def test_degenerate_intervals_say_so():
    with pytest.warns(RankManovaWarning, match="no width"):
        table = analyse(np.arange(50), 100 + np.arange(50)).intervals().table
    np.testing.assert_allclose(table[["lower", "upper"]], [[0.25, 0.25], [0.75, 0.75]])


def test_a_handover_to_a_less_reliable_method_is_flagged():
    result = analyse([1, 3, 5, 7], [2, 4, 6, 8], method="permutation")
    with pytest.warns(RankManovaWarning, match="intervals use 'wild-studentized'"):
        result.intervals(level=0.8)


@pytest.mark.parametrize(
    "ask",
    [
        lambda r: r.intervals(level=95),
        lambda r: r.intervals("means"),
        lambda r: r.intervals(control="a1"),
        lambda r: r.intervals([1, -1, 0]),
        lambda r: r.intervals([0, 0]),
        lambda r: r.region(level=0),
        lambda r: r.region().contains([0.5, 0.5, 0.5]),
    ],
)
def test_bad_requests(trial, ask):
    with pytest.raises(InputError):
        ask(analyse("y1 + y2 ~ A", trial))
