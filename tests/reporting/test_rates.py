import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from simulations.measures.rates import Disagreement, Rate, adjusted_power, shares_up_to
from simulations.reporting.sections.levels import within


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.integers(0, 300), st.integers(0, 300), st.integers(0, 20))
def test_the_interval_is_wilsons_on_the_decided_runs(rejections, others, failures):
    decided = rejections + others
    rate = Rate(decided + failures, rejections, failures)
    if decided:
        assert rate.interval == pytest.approx(
            stats.binomtest(rejections, decided).proportion_ci(method="wilson"), abs=1e-7
        )
    else:
        assert np.isnan([rate.value, rate.mcse, *rate.interval]).all()


def test_a_pvalue_equal_to_alpha_rejects_and_a_run_not_done_is_no_failure():
    done, pvalues = np.array([True, True, True, False]), np.array([50 / 1000, 51 / 1000, np.nan, np.nan])
    assert Rate.of(done, pvalues, 0.05) == (3, 1, 1)


def test_a_pair_is_the_mean_of_differences_on_runs_that_both_decided():
    rng = np.random.default_rng(1)
    first = rng.random(500)
    second = np.clip(first + rng.normal(0.02, 0.05, 500), 0, 1)
    first[:10], second[5:30] = np.nan, np.nan
    differences = (first[30:] <= 0.2).astype(int) - (second[30:] <= 0.2)
    pair = Disagreement.of(first, second, 0.2)
    assert pair.runs == 470
    assert (pair.difference, pair.mcse) == pytest.approx((differences.mean(), stats.sem(differences, ddof=0)))


def test_adjusting_undoes_a_liberal_test_and_its_error_is_honest():
    rng, truth = np.random.default_rng(2), stats.norm.sf(stats.norm.isf(0.05) - 1.5)
    liberal = stats.norm.sf(1.3 * (rng.normal(size=(300, 2, 4000)) + np.array([[0], [1.5]])))
    values, errors = np.array([adjusted_power(null, shifted, 0.05, 1) for null, shifted in liberal]).T
    assert values.mean() == pytest.approx(truth, abs=0.004)
    assert errors.mean() == pytest.approx(values.std(), rel=0.15)


def test_ties_at_the_critical_value_are_split():
    null = np.repeat([0.01, 0.02, 1], [3, 8, 89])  # 5 % takes a quarter of the ties at 0.02
    shifted = np.repeat([0.01, 0.02, 1], [30, 40, 30])
    assert adjusted_power(null, shifted, 0.05, 0.08).value == pytest.approx(0.3 + 0.4 / 4)


def test_no_adjusted_power_from_pvalues_that_were_not_kept_or_from_no_runs():
    null = np.repeat([0.01, 1], [4, 96])
    assert adjusted_power(null, null, 0.05, 0.08) is None
    assert adjusted_power(np.full(3, np.nan), null, 0.05, 1) is None
    assert adjusted_power(null, null, 0.05, 1).value == pytest.approx(0.05)


def test_exact_discrete_pvalues_lie_on_the_diagonal():
    limits = np.linspace(0, 1, 41)
    assert shares_up_to(np.arange(1, 1001) / 1000, limits) == pytest.approx(limits)


@pytest.mark.parametrize(("rejections", "inside"), [(174, False), (175, True), (325, True), (326, False)])
def test_a_bands_edges_belong_to_it(rejections, inside):
    assert within(rejections / 5000, 0.05, (0.7, 1.3)) == inside
