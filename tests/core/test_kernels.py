"""Each resampling kernel against its literal twin, on the same draws."""

from itertools import islice, pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from rankmanova.choices import MULTIPLIERS
from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.kernels.ordering import order_outcomes
from rankmanova.kernels.prepivot import Law, normal_score, prepivot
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


def test_permutation(case):
    groups, sample, hypotheses, projections = case

    def twin(lane, t):
        seated = np.vstack(groups)[np.argsort(literal_streams.seats(sample.n_subjects, SEED, 64 + lane))]
        return literal.prepivoted([seated[i:j] for i, j in pairwise(sample.groups.starts)], t)

    assert_draws(case, Procedure("permutation"), twin, lanes=(0, 63))
    observed = pivots_of(sample, hypotheses, Procedure("permutation"), SEED).observed
    assert observed == pytest.approx([literal.prepivoted(groups, t) for t in projections], rel=1e-7)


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
    ordering = order_outcomes(values)
    assert (ordering.subjects == np.argsort(values.T, kind="stable")).all()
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


@pytest.mark.parametrize("weights", [[1], [1, 1, 1], [5, 1, 1, 1], 0.6 ** np.arange(8), [10] + [1] * 49])
def test_the_normal_score_is_increasing_and_near_the_true_tail(weights):
    weights = np.array(weights, float)
    grid = weights.sum() * np.geomspace(0.01, 12, 300)
    scores = np.array([normal_score(x, *(np.sum(weights**k) for k in (1, 2, 3))) for x in grid])
    exact = np.array([weighted_chi2_tail(x, weights) for x in grid])
    assert (np.diff(scores) > 0).all()
    near = (exact > 0.01) & (exact < 0.05)
    assert stats.norm.sf(scores[near]) == pytest.approx(exact[near], rel=0.15)


@pytest.mark.parametrize(("df1", "df2"), [(1, 12), (4, 24), (4, 200), (30, 180)])
def test_for_equal_weights_the_prepivot_is_near_the_f_tail(df1, df2):
    law = Law(float(df1), float(df1), float(df1), 0.0, df1**2 / df2)
    assert stats.norm.sf(prepivot(df1 * stats.f.isf(0.05, df1, df2), law)) == pytest.approx(0.05, abs=0.005)
    assert (np.diff([prepivot(x, law) for x in df1 * np.geomspace(0.01, 1e6, 300)]) > 0).all()


def test_a_hypothesis_without_variation_has_none_in_a_family_too():
    noise = np.random.default_rng(3).normal(size=(3, 40))
    sample = Sample.from_groups([np.c_[x, x] for x in noise + np.c_[[0, 0.3, 100]]])
    rows = ([1, 1, -2], [1, -1, 0], [1, 0, -1], [0, 1, -1])
    forms = [Projection.across_groups(row, 2) for row in rows]
    observed = pivots_of(sample, forms, Procedure("permutation"), SEED).observed
    assert np.isinf(observed).tolist() == [True, False, False, False]
