import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from simulations.checking.drift import Budget, InBand, Independent, Paired, detectable, pvalue

seeded = settings(derandomize=True, max_examples=40, deadline=None, database=None)
counts = st.integers(1, 6000).flatmap(lambda runs: st.tuples(st.integers(0, runs), st.just(runs)))


def doubled(less, greater):
    return pytest.approx(min(1, 2 * less, 2 * greater), rel=1e-6, abs=1e-15)


@seeded
@given(counts, st.floats(0.001, 0.5), st.floats(1, 2))
def test_a_band_is_two_binomial_tests(counted, low, factor):
    (k, n), high = counted, low * factor
    assert pvalue([InBand(k, n, low, high)]) == doubled(
        stats.binom.cdf(k, n, low), stats.binom.sf(k - 1, n, high)
    )


@seeded
@given(counts, st.integers(1, 6000), st.floats(0.7, 1.3))
def test_independent_counts_get_fishers_test(counted, m, factor):
    k, n = counted
    j = min(m, round(factor * k * m / n))
    sides = [stats.fisher_exact([[k, n - k], [j, m - j]], side).pvalue for side in ("less", "greater")]
    assert pvalue([Independent(k, n, j, m)]) == doubled(*sides)


@seeded
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), min_size=1, max_size=20))
def test_paired_counts_pool_to_a_sign_test(cells):
    gained, lost = map(sum, zip(*cells, strict=True))
    expected = stats.binomtest(gained, gained + lost).pvalue if gained + lost else 1
    assert pvalue([Paired(*cell, 5, 1000) for cell in cells]) == pytest.approx(expected, rel=1e-6, abs=1e-15)


def test_pooled_binomials_are_one_binomial():
    cells = [InBand(k, 5000, 0.05, 0.05) for k in np.random.default_rng(1).binomial(5000, 0.0505, 216)]
    k, n = sum(cell.count for cell in cells), 216 * 5000
    assert pvalue(cells) == doubled(stats.binom.cdf(k, n, 0.05), stats.binom.sf(k - 1, n, 0.05))


def test_ten_million_runs_need_no_array_of_that_length():
    cell = Independent(502_000, 10**7, 500_000, 10**7)
    assert len(cell.laws()[0].masses) < 20_000
    assert pvalue([cell]) == pytest.approx(
        2 * stats.norm.sf(2000 / math.sqrt(2e7 * 0.0501 * 0.9499)), rel=0.01
    )


DRAWS = {
    "band": lambda rng, drift: InBand(rng.binomial(1000, 0.05 + drift), 1000, 0.05, 0.05),
    "independent": lambda rng, drift: Independent(
        rng.binomial(1000, 0.05 + drift), 1000, rng.binomial(3000, 0.05), 3000
    ),
    "paired": lambda rng, drift: Paired(*rng.multinomial(1000, [0.01 + drift, 0.01, 0.04, 0])[:3], 1000),
}


def share_of_alarms(draw, drifts, trials, false_alarm):
    rng = np.random.default_rng(2)
    families = (Budget([[draw(rng, drift) for drift in drifts]], false_alarm) for _ in range(trials))
    return sum(budget.drifted(budget.series[0]) for budget in families) / trials


@pytest.mark.parametrize("kind", DRAWS)
def test_false_alarms_are_below_the_stated_rate_but_not_far_below(kind):
    assert 0.04 < share_of_alarms(DRAWS[kind], [0] * 4, 600, 0.2) <= 0.2


@pytest.mark.parametrize("cells", [1, 6])
@pytest.mark.parametrize("kind", DRAWS)
def test_the_visible_drift_is_found_four_times_in_five(kind, cells):
    typical = {"band": InBand(50, 1000, 0.05, 0.05), "independent": Independent(50, 1000, 150, 3000)}
    drift = detectable([typical.get(kind, Paired(10, 10, 40, 1000))] * cells, 0.005)
    assert 0.72 < share_of_alarms(DRAWS[kind], [drift] * cells, 300, 0.01) < 0.9
