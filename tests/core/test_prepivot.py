"""The normal scores against exact tails, and their bounds against the scores."""

import numpy as np
import pytest
from scipy import stats

from rankmanova.core.projection import Projection, factorial_contrasts
from rankmanova.core.sample import Sample
from rankmanova.engine.permuter import Permuter
from rankmanova.engine.prepivot import canal_moments, normal_score, sum_score, wald_score
from rankmanova.kernels.arrays import Jobs, Ordering
from rankmanova.kernels.tails import weighted_chi2_tail


@pytest.mark.parametrize("weights", [[1], [1, 1, 1], [5, 1, 1, 1], 0.6 ** np.arange(8), [10] + [1] * 49])
def test_the_normal_score_is_increasing_and_near_the_true_tail(weights):
    weights = np.array(weights, float)
    grid = weights.sum() * np.geomspace(0.01, 12, 300)
    scores = normal_score(grid, *(np.sum(weights**k) for k in (1, 2, 3)))
    exact = np.array([weighted_chi2_tail(x, weights) for x in grid])
    assert (np.diff(scores) > 0).all()
    near = (exact > 0.01) & (exact < 0.05)
    assert stats.norm.sf(scores[near]) == pytest.approx(exact[near], rel=0.15)


@pytest.mark.parametrize(("df1", "df2"), [(1, 12), (4, 24), (4, 200), (30, 180)])
def test_for_equal_weights_the_prepivot_is_near_the_f_tail(df1, df2):
    law = np.array([df1, df1, df1, 0, df1**2 / df2])
    assert stats.norm.sf(sum_score(df1 * stats.f.isf(0.05, df1, df2), *law)) == pytest.approx(0.05, abs=0.005)
    assert (np.diff(sum_score(df1 * np.geomspace(0.01, 1e6, 300), *law)) > 0).all()


@pytest.mark.parametrize(("df1", "df2"), [(1, 12), (4, 24), (30, 180)])
def test_the_wald_score_is_near_the_f_tail(df1, df2):
    score = wald_score(df1 * stats.f.isf([0.05], df1, df2), np.array([df1]), np.array([df2]))
    assert stats.norm.sf(score) == pytest.approx(0.05, abs=0.005)


def test_the_pieces_that_the_bounds_take_as_monotone_are_so():
    inverse_df = np.linspace(1e-9, 1, 100_001)
    lag, deviation = canal_moments(inverse_df)
    assert (np.diff(lag / deviation) > 0).all()
    excess = 18 * deviation**2 / inverse_df - 1
    assert (excess >= -1e-12).all() and (excess <= inverse_df / 9 + 1e-12).all()


@pytest.mark.parametrize("seed", range(40))
def test_every_score_lies_within_its_bounds(seed):
    rng = np.random.default_rng(seed)
    levels, d = [(2,), (3,), (2, 3), (12,)][seed % 4], rng.integers(1, 10)
    sizes = rng.integers(3, 60, np.prod(levels))
    sizes[:2] += (600, 60) if levels == (2,) else (120, 0)
    shifts = np.repeat(rng.normal(size=len(sizes)) * rng.choice([0, 5]), sizes)[:, None]
    values = (
        rng.normal(size=(sizes.sum(), d)) + rng.choice([0, 2]) * rng.normal(size=(sizes.sum(), 1)) + shifts
    )
    values = [values, values.round(), values > np.quantile(values, 0.95), np.maximum(values, 1)][
        rng.integers(4)
    ]
    matrix = factorial_contrasts(levels, [0]) if seed % 3 else np.eye(len(sizes))[0] - np.eye(len(sizes))[-1]
    sample = Sample.from_stacked(values * 1.0, sizes)
    orderings = Ordering(*(each[None] for each in sample.ordering))
    permuter = Permuter(orderings, sample.groups, None, Projection.across_groups(matrix, d), False)
    jobs = Jobs(np.array([seed], np.uint64), np.zeros(100, int), np.arange(100))
    (lowest, highest), scores = permuter.screen.bounds(jobs), sum_score(*permuter.summaries(jobs)[:6])
    assert not ((lowest > scores) | (highest < scores)).any()
    assert (np.isfinite(lowest) | np.isinf(scores)).mean() > 0.9
