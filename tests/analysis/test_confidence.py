"""Regions and simultaneous intervals. Their coverage is measured by the study `coverage`."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from statsmodels.stats.proportion import confint_proportions_2indep, proportion_confint

from rankmanova import InputError, RankManovaWarning, rank_manova
from rankmanova.choices import METHODS
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.simultaneous import max_t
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


def events(count, size):
    return (np.arange(size) < count) * 1


def by_default(*data, **options):
    return analyse(*data, **{"method": "permutation"} | options)


def test_a_seed_keeps_its_intervals_on_regular_data():
    groups = list(np.random.default_rng(3).normal(size=(3, 12, 2)))
    intervals = by_default(groups).intervals("pairs")
    assert [intervals.critical, *intervals.table.iloc[0]] == pytest.approx(
        [2.842140497, -0.020833333, 0.123671863, -0.338164049, 0.306237161]
    )


@pytest.mark.parametrize("method", ["permutation", "f", "wild-studentized"])
def test_two_a_cell_give_finite_intervals_and_name_their_law(method):
    intervals = analyse([1, 4], [2, 6], [3, 5], method=method).intervals("pairs")
    assert 2.2 < intervals.critical < 2.5  # Tukey's value for three means is 2.34
    assert (intervals.table["upper"] - intervals.table["lower"] < 4 / 3).all()
    assert intervals.method == intervals.to_dict()["method"] == "score"
    assert "multivariate normal law" in str(intervals)


def test_rare_events_get_newcombes_limit_on_the_open_side():
    intervals = by_default(events(0, 20), events(0, 50) + events(1, 50)).intervals("wins")
    alpha = 2 * stats.norm.sf(intervals.critical)
    assert alpha == pytest.approx(0.05, abs=0.015)
    _, upper = confint_proportions_2indep(1, 50, 0, 20, method="newcomb", alpha=alpha)
    assert 2 * intervals.table["upper"].item() - 1 == pytest.approx(upper)


def test_an_outcome_without_any_event_still_has_a_margin():
    intervals = by_default(events(0, 20), events(0, 20)).intervals("pairs")
    _, most = proportion_confint(0, 20, 2 * stats.norm.sf(intervals.critical), "wilson")
    assert intervals.table["upper"].item() == pytest.approx(np.sqrt(2) * most / 2)


@pytest.mark.parametrize(("rates", "sizes"), [((0.1, 0.1), (20, 100)), ((0.15, 0.01), (20, 100))])
def test_exact_coverage_on_rare_events(rates, sizes):
    covered, (first, second) = 0, (stats.binom(*law) for law in zip(sizes, rates, strict=True))
    for i, k in np.argwhere(np.outer(first.pmf(range(21)), second.pmf(range(101))) > 2e-4):
        sample = Sample.from_groups([events(i, 20), events(k, 100)])
        bounds = max_t(sample, [-1, 1], Procedure(n_resamples=511), level=0.95, seed=i + 21 * k, threads=1)
        covered += first.pmf(i) * second.pmf(k) * (bounds.lower < np.diff(rates) / 2 < bounds.upper)
    assert covered > 0.95


def test_a_region_on_rare_values_warns():
    with pytest.warns(RankManovaWarning, match="region can cover far less"):
        by_default(events(1, 20), events(2, 100)).region()


def test_wins_are_each_pairs_own_effect(trial):
    x, y = (trial.loc[trial["B"] == level, "y1"] for level in ("b1", "b3"))
    row = by_default("y1 + y2 ~ B", trial).intervals("wins").table.loc[("b3 > b1", "y1")]
    share = stats.mannwhitneyu(y, x).statistic / (len(x) * len(y))
    assert row["estimate"] == pytest.approx(share)
    assert (row["estimate"] - 0.5) / row["se"] == pytest.approx(stats.brunnermunzel(x, y).statistic)
    shares = row[["estimate", "lower", "upper"]].to_numpy()
    np.testing.assert_allclose(row[["odds", "odds_lower", "odds_upper"]], shares / (1 - shares))
    alone = by_default(x, y)
    np.testing.assert_allclose(
        alone.intervals("wins").table[["lower", "upper"]] - 0.5,
        alone.intervals("pairs").table[["lower", "upper"]],
    )


def test_wins_of_a_level_weigh_its_cells_equally(trial):
    cells = [cell[:, 0] for cell in groups_of(trial, ["A", "B"])]
    shares = [stats.mannwhitneyu(y, x).statistic / (len(x) * len(y)) for x in cells[:3] for y in cells[3:]]
    table = by_default("y1 ~ A * B", trial).intervals("wins", term="A").table
    assert table["estimate"].item() == pytest.approx(np.mean(shares))


def test_separated_groups_have_infinite_odds_and_a_lower_limit():
    intervals = by_default(np.arange(30), 50 + np.arange(30)).intervals("wins")
    [row] = json.loads(intervals.to_json())["intervals"]
    assert (row["estimate"], row["odds"]) == (1, None)
    assert 0.75 < row["lower"] < 0.025 ** (1 / 30)  # the lowest share at which separation is still plausible


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.lists(st.integers(0, 9), min_size=2, max_size=12), min_size=2, max_size=4),
    st.sampled_from(["effects", "pairs", "wins"]),
    st.sampled_from(["f", "wild", "groupwise", "wild-studentized"]),
    st.sampled_from([0.5, 0.8, 0.95]),
)
def test_adjusted_pvalues_agree_with_the_intervals(groups, kind, method, level):
    result = analyse([np.array(group) for group in groups], method=method, n_resamples=99)
    intervals, centre = result.intervals(kind, level=level, pvalues=True), 0.5 * (kind != "pairs")
    table = intervals.table
    excluded = (table["lower"] > centre + 1e-12) | (table["upper"] < centre - 1e-12)
    assert list(table["adjusted"] <= 1 - level + 1e-12) == list(excluded)
    assert ((table["lower"] <= table["estimate"]) & (table["estimate"] <= table["upper"])).all()
    assert np.isfinite(intervals.critical)
    assert "adjusted" not in result.intervals(kind).table


def test_letters_of_intervals_are_by_outcome(trial):
    letters = (
        analyse("y1 + y2 ~ A * B", trial.assign(y2=trial.index % 3)).intervals("wins", term="A").letters()
    )
    assert list(letters.table["letters"]) == ["a", "b", "a", "a"]


def test_labels_count_in_contrasts_and_in_a_regions_candidate(trial):
    result = analyse("y1 + y2 ~ B", trial.assign(y1=trial["y1"] + 2 * (trial["B"] == "b3")))
    labelled = result.intervals({"last": pd.Series({"b3": 1, "b1": -1, "b2": 0})}).table
    pd.testing.assert_frame_equal(labelled, result.intervals({"last": [-1, 0, 1]}).table)
    assert result.region().contains(result.effects.iloc[::-1, ::-1])
    assert not result.region().contains(result.effects[["y1", "y2"]].to_numpy()[::-1])
    assert result.region(outcomes="y1").contains(result.effects["y1"].iloc[::-1])


@pytest.mark.parametrize(
    "ask",
    [
        lambda r: r.intervals(level=95),
        lambda r: r.intervals("means"),
        lambda r: r.intervals(control="a1"),
        lambda r: r.intervals([1, -1, 0]),
        lambda r: r.intervals([0, 0]),
        lambda r: r.intervals([1, 0, -1, 0], outcomes="y1"),
        lambda r: r.intervals().letters(),
        lambda r: r.region(level=0),
        lambda r: r.region().contains([0.5, 0.5, 0.5]),
    ],
)
def test_bad_requests(trial, ask):
    with pytest.raises(InputError):
        ask(analyse("y1 + y2 ~ A", trial))
