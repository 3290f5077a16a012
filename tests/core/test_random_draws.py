"""The draws have the laws that the methods call for."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from rankmanova.core.sample import groups_of
from rankmanova.kernels.counts import draw_counts, scratch_for_counts
from tests.core import literal_streams


@pytest.mark.parametrize(("law", "third"), [("rademacher", 0), ("normal", 0), ("mammen", 1)])
def test_multipliers_are_standardised_and_uncorrelated(law, third):
    drawn = np.hstack([literal_streams.multipliers(law, 16, 7, batch) for batch in range(100)])
    assert [np.mean(drawn**k) for k in (1, 2, 3)] == pytest.approx([0, 1, third], abs=0.05)
    assert np.corrcoef(drawn) == pytest.approx(np.eye(16), abs=0.06)


def counts_of(sizes, batches):
    counts = np.empty((batches, sum(sizes) + 1, 64), np.uint8)
    scratch = scratch_for_counts(sum(sizes))
    for batch in range(batches):
        draw_counts(groups_of(np.array(sizes)), np.uint64(8), batch, scratch, counts[batch])
    return np.hstack(counts)[:-1].astype(int)


def test_counts_are_multinomial():
    seen = Counter(map(tuple, counts_of((3, 2), 300).T))
    chances = [stats.multinomial.pmf(c[:3], 3, [1 / 3] * 3) * stats.binom.pmf(c[3], 2, 0.5) for c in seen]
    assert len(seen) == 10 * 3
    assert stats.chisquare(list(seen.values()), np.array(chances) * seen.total()).pvalue > 0.001


def test_counts_are_those_of_the_twins_draws_on_both_sides_of_the_small_groups_limit():
    sizes = (127, 129, 128, 103)
    indices = literal_streams.resample_indices(sizes, 8, 0)
    expected = [(drawn == k).sum(axis=0) for drawn in indices for k in range(len(drawn))]
    assert (counts_of(sizes, 1) == expected).all()


def test_counts_of_large_groups_are_multinomial_too():
    n = 70_001
    counts = counts_of((n, 5), 2)[:n]
    assert (counts.sum(axis=0) == n).all()
    chances = np.append(stats.binom.pmf(range(7), n, 1 / n), stats.binom.sf(6, n, 1 / n))
    assert stats.chisquare(np.bincount(counts.ravel().clip(max=7)), chances * counts.size).pvalue > 0.001
    # Long stretches of subjects must vary as a binomial does, no less.
    stretches = counts[:69_632].reshape(17, 4096, -1).sum(axis=1)
    assert stretches.var() == pytest.approx(4096 * (1 - 4096 / n), rel=0.1)


@pytest.mark.parametrize("n", [4097, 5000, 8192, 13_000])
def test_the_last_stretch_gets_its_binomial_share(n):
    first = (n - 1) // 4096 * 4096
    shares, law = counts_of((n, 2), 20)[first:n].sum(axis=0), stats.binom(n, 1 - first / n)
    spread_evenly = law.cdf(shares) - np.random.default_rng(0).random(len(shares)) * law.pmf(shares)
    assert stats.kstest(spread_evenly, "uniform").pvalue > 0.001


def test_permutations_are_uniform_within_blocks():
    """The twin, which tests/core/test_permutation.py shows to give the kernels' permutations."""
    blocks = [np.array([0, 2, 4]), np.array([1, 5])]
    seen = Counter(tuple(literal_streams.seats(6, 9, number, blocks)) for number in range(1500))
    assert len(seen) == 12
    assert stats.chisquare(list(seen.values())).pvalue > 0.001
