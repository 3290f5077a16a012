"""Each resampling kernel against its literal twin, on the same draws."""

from itertools import islice

import numpy as np
import pytest
from scipy import integrate, stats

from rankmanova.choices import MULTIPLIERS
from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.kernels.ordering import order_runs
from rankmanova.kernels.tails import weighted_chi2_tail
from tests.core import literal, literal_streams

SEED = 2**64 - 5
DESIGNS = [((9, 7), 3), ((5, 8, 4), 2), ((3, 2, 4, 3), 5), ((4, 3, 5, 2, 6), 1), ((14, 3, 9), 2)]


def pivots_of(sample, projections, procedure, seed):
    return procedure.definition.pivots(sample, *pack(projections), procedure, np.uint64(seed))


@pytest.fixture(params=[(*design, ties) for design in DESIGNS for ties in (False, True)], ids=str)
def case(request):
    """Groups, their sample, and hypotheses of every layout with their projections."""
    sizes, d, ties = request.param
    rng, a = np.random.default_rng(5), len(sizes)
    groups = literal.draw_groups(rng, sizes, d, ties)
    pair, general = np.eye(a)[0] - np.eye(a)[1], rng.normal(size=(2, a * d)) @ literal.oneway(a, d)
    hypotheses = [
        Projection.across_groups(np.eye(a) - 1 / a, d),
        Projection.across_groups(pair, d, [d - 1]),
        Projection.from_matrix(general, a, d),
    ]
    projections = [
        literal.projection(h) for h in (literal.oneway(a, d), np.kron(pair, np.eye(d)[-1]), general)
    ]
    return groups, Sample.from_stacked(np.vstack(groups), sizes), hypotheses, projections


def assert_draws(case, procedure, twin, lanes=(0, 17, 63)):
    """The second batch of resamples, alone and in families small and large, against twin(lane, T)."""
    _, sample, hypotheses, projections = case
    expected = np.array([[twin(lane, t) for lane in lanes] for t in projections])
    for chosen in ([0], [2], [1, 2], [0, 1, 2] * 3):
        drawn = pivots_of(sample, [hypotheses[h] for h in chosen], procedure, SEED).draws.draw(64)
        assert drawn[:, lanes] == pytest.approx(expected[chosen], rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("law", MULTIPLIERS)
def test_wild(case, law):
    groups, n = case[0], case[1].n_subjects
    drawn, u = literal_streams.multipliers(law, n, SEED, 1), literal.influence(groups)

    def plain(lane, t):
        return literal.quadratic(groups, literal.wild_effects(groups, drawn[:, lane]), t)

    def studentized(lane, t):
        return plain(lane, t) / np.trace(t @ sum(literal.covariance_shares(groups, drawn[:, [lane]] * u)))

    assert_draws(case, Procedure("wild", multipliers=law), lambda lane, t: plain(lane, t) / n)
    assert_draws(case, Procedure("wild-studentized", multipliers=law), studentized)


def test_groupwise(case):
    groups, sample = case[:2]
    indices = literal_streams.resample_indices(sample.sizes, SEED, 1)

    def twin(lane, t):
        resample = [group[drawn[:, lane]] for group, drawn in zip(groups, indices, strict=True)]
        return (
            literal.quadratic(groups, literal.effects(resample) - literal.effects(groups), t)
            / sample.n_subjects
        )

    assert_draws(case, Procedure("groupwise"), twin)


def test_approximations(case):
    groups, sample, hypotheses, projections = case
    shares = literal.covariance_shares(groups)
    chi2, f = (run_tests(sample, hypotheses, Procedure(method), seed=0).pvalues for method in ("chi2", "f"))
    for h, t in enumerate(projections):
        statistic, weights = (
            literal.quadratic(groups, literal.effects(groups), t),
            literal.eigenvalues(groups, t),
        )
        noise = sum(np.trace(t @ s @ t @ s) / (len(x) - 1) for s, x in zip(shares, groups, strict=True))
        df = weights.sum() ** 2 / (weights**2).sum(), weights.sum() ** 2 / noise
        assert f[h] == pytest.approx(stats.f.sf(statistic / weights.sum(), *df))
        assert chi2[h] == pytest.approx(weighted_chi2_tail(statistic, weights) if statistic > 1e-14 else 1)


@pytest.mark.parametrize("n", [2, 15, 16, 17, 50])
def test_ordering_is_a_stable_sort(n):
    values = np.random.default_rng(n).choice([-np.inf, -1, 0, 0.5, 3, np.inf], (n, 3))
    ordering = order_runs(values[None])
    assert (ordering.rows == np.argsort(values.T, kind="stable")).all()
    assert (ordering.tie_ends == np.sort(stats.rankdata(values.T, "max", axis=1))).all()


def test_the_twin_generators_give_their_authors_test_values():
    assert list(islice(literal_streams.xoshiro([1, 2, 3, 4]), 3)) == [41943041, 58720359, 3588806011781223]
    assert literal_streams.mix(1234567 + literal_streams.GOLDEN) == 6457827717110365317


@pytest.mark.parametrize("df", [1, 2, 7, 100, 2000])
@pytest.mark.parametrize("tail", [1 - 1e-6, 0.9, 0.5, 0.05, 1e-5, 1e-100])
def test_equal_weights_give_the_chi2_tail(df, tail):
    assert weighted_chi2_tail(3 * stats.chi2.isf(tail, df), np.full(df, 3.0)) == pytest.approx(
        tail, rel=1e-6, abs=0
    )


@pytest.mark.parametrize(("small", "df"), [(0.5, 1), (1e-3, 5), (0.02, 300)])
@pytest.mark.parametrize("x", [0.3, 4, 12, 40])
def test_unequal_weights_give_the_convolution(small, df, x):
    def given_the_rest(u):
        return stats.chi2.sf(x - small * stats.chi2.ppf(u, df), 1)

    nodes = (1 - np.cos(np.linspace(0, np.pi, 20001)[1:-1])) / 2
    expected = integrate.trapezoid(given_the_rest(nodes), nodes)
    assert weighted_chi2_tail(x, np.r_[1.0, np.full(df, small)]) == pytest.approx(expected, rel=1e-3, abs=0)
