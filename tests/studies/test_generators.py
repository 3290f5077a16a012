"""The generators have the stated margins and correlations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

from simulations.data.copula import latent_correlations
from simulations.data.generators import draw
from simulations.data.seeds import resampling_seeds
from simulations.study.scenario import Population, Scenario, Spec

IDENTITY, S1, S2 = Spec("exchangeable", (0.0,)), Spec("exchangeable", (0.5,)), Spec("autoregressive", (0.6,))
MATRICES = {S1: linalg.toeplitz([1, 0.5, 0.5, 0.5]), S2: linalg.toeplitz(0.6 ** np.arange(4))}
NORMAL = Spec("normal")


def scenario(law=NORMAL, covariance=IDENTITY, variance=1.0, shift=(0.0,), n=1000):
    first, second = Population(NORMAL, IDENTITY, 1.0, (0.0,)), Population(law, covariance, variance, shift)
    return Scenario((2,), (0,), (2, n), 4, (first, second))


def subjects(*arguments, **keywords):
    return draw(scenario(*arguments, **keywords), 3, range(100))[:, 2:].reshape(-1, 4)


@pytest.mark.parametrize(
    ("law", "truth"),
    [
        (NORMAL, stats.norm()),
        (Spec("lognormal"), stats.lognorm(1)),
        (Spec("exponential"), stats.expon()),
        (Spec("chi2", (3.0,)), stats.chi2(3)),
        (Spec("t", (5.0,)), stats.t(5)),
    ],
)
def test_errors_are_standardised_and_mixed_by_the_symmetric_root(law, truth):
    errors = (subjects(law, S2, 4.0, (1.0, 2.0, 3.0, 4.0)) - [1, 2, 3, 4]) / 2
    errors = errors @ np.linalg.inv(linalg.sqrtm(MATRICES[S2]))
    for column in errors[:20_000].T:
        assert stats.kstest(column * truth.std() + truth.mean(), truth.cdf).pvalue > 1e-3


def test_a_t_law_without_variance_is_left_unscaled():
    assert stats.kstest(subjects(Spec("t", (1.0,)))[:20_000, 0], "cauchy").pvalue > 1e-3


@pytest.mark.parametrize("covariance", [S1, S2])
def test_normal_data_have_the_covariance(covariance):
    assert np.cov(subjects(NORMAL, covariance, 1.2).T) == pytest.approx(1.2 * MATRICES[covariance], abs=0.02)


@pytest.mark.parametrize("covariance", [S1, S2])
def test_ordinal_data_are_uniform_and_the_categories_have_the_correlations(covariance):
    values = subjects(Spec("ordinal"), covariance)
    for j, column in enumerate(values.T):
        categories, counts = np.unique(column, return_counts=True)
        assert categories.tolist() == list(range(1, j + 3)) and stats.chisquare(counts).pvalue > 1e-3
    assert np.corrcoef(values.T) == pytest.approx(MATRICES[covariance], abs=0.01)


def test_ordinal_data_follow_given_probabilities():
    values = subjects(Spec("ordinal", (0.7, 0.2, 0.1)), S1)
    assert np.bincount(values[:, 3].astype(int))[1:] / len(values) == pytest.approx(
        [0.7, 0.2, 0.1], abs=0.005
    )
    assert np.corrcoef(values.T) == pytest.approx(MATRICES[S1], abs=0.012)


@pytest.mark.parametrize(
    ("covariance", "row"), [(S1, [1, 0.6577, 0.6411, 0.6334]), (S2, [1, 0.7662, 0.4739, 0.2847])]
)
def test_latent_correlations_equal_independent_values(covariance, row):
    assert latent_correlations(Spec("ordinal"), MATRICES[covariance])[0] == pytest.approx(row, abs=6e-5)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(-0.95, 0.95))
def test_latent_correlation_of_two_fair_coins_follows_sheppards_formula(target):
    latent = latent_correlations(Spec("ordinal", (0.5, 0.5)), np.array([[1, target], [target, 1]]))
    assert latent[0, 1] == pytest.approx(np.sin(np.pi * target / 2), abs=1e-7)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 299), st.integers(1, 150))
def test_a_run_is_the_same_in_any_block(start, count):
    small, part = scenario(Spec("lognormal"), S1, n=3), slice(start, start + count)
    assert np.array_equal(draw(small, 1, range(450)[part]), draw(small, 1, range(450))[part])
    assert np.array_equal(
        resampling_seeds(1, small, "wild", range(450)[part]),
        resampling_seeds(1, small, "wild", range(450))[part],
    )


def test_no_two_runs_share_data_or_resamples():
    cases = [(seed, scenario(n=3, shift=(shift,))) for seed in (1, 2) for shift in (0.0, 1.0)]
    first_values = [draw(one, seed, range(300))[:, 0, 0] for seed, one in cases]
    seeds = [resampling_seeds(seed, one, name, range(300)) for seed, one in cases for name in ("wild", "f")]
    assert len(np.unique(first_values)) == 1200 and len(np.unique(seeds)) == 2400
