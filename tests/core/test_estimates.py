"""Effects, T_N and the covariance, against literal formulas, SciPy and simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rankmanova.choices import METHODS
from rankmanova.core.projection import Projection, factorial_contrasts
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from tests.core import literal

seeded = settings(derandomize=True, deadline=None, max_examples=25, database=None)
designs = st.tuples(
    st.integers(0, 2**32),
    st.lists(st.integers(2, 9), min_size=2, max_size=5),
    st.integers(1, 5),
    st.booleans(),
)


def draw(design):
    seed, sizes, d, ties = design
    rng = np.random.default_rng(seed)
    return rng, literal.draw_groups(rng, sizes, d, ties), len(sizes), d


@seeded
@given(designs)
def test_estimates_are_the_literal_ones(design):
    rng, groups, a, d = draw(design)
    sample, u = Sample.from_groups(groups), literal.influence(groups)
    assert sample.effects == pytest.approx(literal.effects(groups))
    assert sample.covariance() == pytest.approx(len(u) * u.T @ u, abs=1e-12)

    matrix = rng.normal(size=(2, a * d)) @ literal.oneway(a, d)
    matrix = np.vstack([matrix, matrix.sum(0)])
    hypothesis, t = Projection.from_matrix(matrix, a, d), literal.projection(matrix)
    assert hypothesis.basis().T @ hypothesis.basis() == pytest.approx(t, abs=1e-9)
    assert hypothesis.statistic(sample) == pytest.approx(
        literal.quadratic(groups, literal.effects(groups), t)
    )


@seeded
@given(designs)
def test_relabelling_moves_the_effects_and_keeps_the_statistic(design):
    rng, groups, a, d = draw(design)
    relabel, reorder = rng.permutation(a), rng.permutation(d)
    before, after = Sample.from_groups(groups), Sample.from_groups([groups[i][:, reorder] for i in relabel])
    hypothesis = Projection.across_groups(factorial_contrasts([a], [0]), d)
    assert after.effects == pytest.approx(before.effects[relabel][:, reorder])
    assert hypothesis.statistic(after) == pytest.approx(hypothesis.statistic(before))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ties", [False, True])
def test_monotone_transforms_shuffled_rows_and_a_constant_outcome_change_nothing(method, ties):
    rng = np.random.default_rng(1)
    groups = literal.draw_groups(rng, (8, 11, 6), 2, ties)
    changed = [rng.permutation(np.c_[np.exp(x[:, 0]), np.full(len(x), 7), x[:, 1] ** 3]) for x in groups]

    def pvalue(data):
        hypothesis = Projection.across_groups(np.eye(3) - 1 / 3, data[0].shape[1])
        return run_tests(Sample.from_groups(data), [hypothesis], Procedure(method, 499), seed=2).pvalues[0]

    assert pvalue(changed) == pytest.approx(pvalue(groups), rel=1e-9)


@pytest.mark.parametrize("ties", [False, True])
def test_two_groups_and_one_outcome_agree_with_scipy(ties):
    x, y = (group[:, 0] for group in literal.draw_groups(np.random.default_rng(3), (13, 21), 1, ties))
    sample, hypothesis = Sample.from_groups([x, y]), Projection.across_groups([1, -1], 1)
    wins = stats.mannwhitneyu(y, x).statistic / (len(x) * len(y))
    assert sample.effects[1, 0] - sample.effects[0, 0] == pytest.approx(wins - 0.5)
    for method, distribution in (("f", "t"), ("chi2", "normal")):
        expected = stats.brunnermunzel(x, y, distribution=distribution).pvalue
        assert run_tests(sample, [hypothesis], Procedure(method), seed=0).pvalues[0] == pytest.approx(
            expected, rel=1e-7
        )


def test_covariance_estimates_the_simulated_covariance():
    rng, sizes, runs = np.random.default_rng(4), (40, 60, 80), 3000
    samples = [Sample.from_groups(literal.draw_groups(rng, sizes, 2, True)) for _ in range(runs)]
    simulated = sum(sizes) * np.cov([sample.effects.ravel() for sample in samples], rowvar=False)
    estimated = np.mean([sample.covariance() for sample in samples[:300]], axis=0)
    standard_errors = np.sqrt((np.outer(np.diag(simulated), np.diag(simulated)) + simulated**2) / runs)
    assert np.abs((estimated - simulated) / standard_errors).max() < 4


def test_crossed_terms_are_kronecker_products():
    first, second = np.eye(2) - 1 / 2, np.eye(3) - 1 / 3
    assert factorial_contrasts((2, 3), [0]) == pytest.approx(np.kron(first, np.ones((3, 3)) / 3))
    assert factorial_contrasts((2, 3), [0, 1]) == pytest.approx(np.kron(first, second))


def test_values_are_ranked_as_they_are():
    large = Sample.from_groups([np.array([2**53, 2**53]), np.array([2**53 + 1, 2**53 + 1])])
    mixed = Sample.from_groups([np.array([2.0**53, -np.inf]), np.array([2**53 + 1, 2**53 + 1])])
    for sample in (large, mixed):
        assert sample.effects[:, 0] == pytest.approx([0.25, 0.75])
