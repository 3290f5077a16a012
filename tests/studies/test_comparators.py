"""The rivals, all runs at once, against SciPy and statsmodels run by run."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from simulations.catalog.batched import Batch
from simulations.catalog.comparators import pillai_by_statsmodels
from simulations.catalog.packaged import find_packaged
from simulations.study.scenario import Scenario


def pvalues(name, *groups, levels=None, term=(0,)):
    """Each group is (runs, n, d)."""
    sizes, values = tuple(group.shape[1] for group in groups), np.concatenate(groups, axis=1, dtype=float)
    scenario = Scenario(levels or (len(groups),), term, sizes, values.shape[2])
    return find_packaged(name).pvalues(Batch(scenario, values, np.zeros(len(values)), 1, 1.0, {}))


def test_pillai_is_hotellings_test_for_two_groups_and_anova_for_one_outcome():
    rng = np.random.default_rng(1)
    x, y, z = (rng.normal(size=(n, 3)) for n in (8, 11, 7))
    gap, pooled = x.mean(0) - y.mean(0), (7 * np.cov(x.T) + 10 * np.cov(y.T)) / 17
    t2 = 8 * 11 / 19 * gap @ np.linalg.solve(pooled, gap)
    assert pvalues("pillai", x[None], y[None]) == pytest.approx(stats.f.sf(t2 * 15 / (3 * 17), 3, 15))
    single = [group[None, :, :1] for group in (x, y, z)]
    assert pvalues("pillai", *single) == pytest.approx(stats.f_oneway(*single, axis=1).pvalue[0])


@pytest.mark.parametrize("d", [1, 3, 6])
def test_pillai_is_that_of_statsmodels_and_fails_on_an_outcome_of_zeros(d):
    sizes, rng = np.array([3, 4, 5, 3, 4, 4]), np.random.default_rng(d)
    groups = [rng.integers(4, size=(8, n, d)) for n in sizes]
    contrasts = np.kron([[1, -1]], [[1, -1, 0], [0, 1, -1]])
    expected = [pillai_by_statsmodels(values, sizes, contrasts) for values in np.concatenate(groups, axis=1)]
    assert pvalues("pillai", *groups, levels=(2, 3), term=(0, 1)) == pytest.approx(expected)
    assert d == 1 or np.isnan(pvalues("pillai", *(group * np.arange(d) for group in groups))).all()


def test_brunner_munzel_corrects_for_outcomes_and_settles_degenerate_ones():
    rng = np.random.default_rng(2)
    x, y = rng.normal(size=(9, 2)), rng.normal(1, size=(12, 2))
    smallest = min(stats.brunnermunzel(x[:, j], y[:, j]).pvalue for j in range(2))
    found = pvalues("brunner-munzel", np.array([x, x, x * 0]), np.array([y, y + 100, y * 0]))
    assert found == pytest.approx([2 * smallest, 0, 1])


def test_kruskal_holm_allows_for_ties_and_constant_outcomes():
    rng = np.random.default_rng(3)
    groups = [rng.integers(3 + n % 3, size=(5, n, 3)) for n in (6, 7, 11)]
    each = stats.kruskal(*groups, axis=1).pvalue
    expected = [multipletests(row, method="holm")[1].min() for row in each]
    assert pvalues("kruskal-holm", *groups) == pytest.approx(expected, rel=1e-5)
    assert (pvalues("kruskal-holm", *(group * 0 for group in groups)) == 1).all()


def test_ats_of_two_groups_and_one_outcome_is_brunner_munzel_against_the_normal_law():
    rng = np.random.default_rng(4)
    x, y = rng.integers(5, size=(6, 9, 1)), rng.integers(7, size=(6, 14, 1))
    expected = stats.brunnermunzel(x, y, axis=1, distribution="normal").pvalue[:, 0]
    assert pvalues("ats", x, y) == pytest.approx(expected, rel=1e-5)
    assert pvalues("ats", x * 0, y * 0).tolist() == [1] * 6 and pvalues("ats", x, y + 9).max() < 1e-9
