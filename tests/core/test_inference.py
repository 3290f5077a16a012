"""P-values, critical values, degenerate data and refusals."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from rankmanova.choices import METHODS
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import critical_value, run_tests
from rankmanova.engine.reliability import level_warnings, reliability_warnings
from rankmanova.engine.simultaneous import max_t
from rankmanova.errors import InputError
from tests.core import literal

TWO = Projection.across_groups([1, -1], 1)


def pvalue(groups, method, hypothesis=TWO, resamples=999):
    sample = Sample.from_groups(groups)
    return run_tests(sample, [hypothesis], Procedure(method, resamples), seed=1).pvalues[0]


def test_tied_statistics_count_as_in_full_enumeration():
    groups, t = [np.array([[0], [0], [1], [2]]), np.array([[1], [2], [2], [0]])], literal.oneway(2, 1)
    observed, pooled = literal.quadratic(groups, literal.effects(groups), t) - 1e-9, np.vstack(groups)
    signs = product([-1, 1], repeat=8)
    picks = [np.array(pick) for pick in product(range(4), repeat=4)]
    wins = np.array([[literal.placements(groups[0][i], groups[1][j]).mean() for i in picks] for j in picks])
    splits = [[pooled[list(one)], np.delete(pooled, one, axis=0)] for one in combinations(range(8), 4)]
    exact = {
        "wild": [
            literal.quadratic(groups, literal.wild_effects(groups, np.array(d)), t) >= observed for d in signs
        ],
        "groupwise": 4 * (wins - literal.placements(*groups).mean()) ** 2 >= observed,
        "permutation": [
            literal.prepivoted(split, t) >= literal.prepivoted(groups, t) - 1e-9 for split in splits
        ],
    }
    for method, reaching in exact.items():
        assert pvalue(groups, method, resamples=99_999) == pytest.approx(np.mean(reaching), abs=0.006)


@pytest.mark.parametrize("method", METHODS)
def test_threads_and_other_hypotheses_do_not_change_a_p_value(method):
    sample = Sample.from_groups(list(np.random.default_rng(2).normal(size=(3, 2000, 2)).round(1)))
    hypotheses = [
        Projection.across_groups(np.eye(3)[i] - np.eye(3)[j], 2) for i, j in [(0, 1), (0, 2), (1, 2), (1, 0)]
    ]
    procedure = Procedure(method, 700)
    together = run_tests(sample, hypotheses, procedure, seed=3, threads=1).pvalues
    assert (
        run_tests(sample, hypotheses, procedure, seed=3, threads=3, progress=True).pvalues == together
    ).all()
    assert run_tests(sample, hypotheses[1:2], procedure, seed=3).pvalues == pytest.approx(together[1])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_the_critical_value_inverts_the_test(method, seed):
    sample = Sample.from_groups(literal.draw_groups(np.random.default_rng(seed), (9, 12, 8), 2, False))
    hypothesis, procedure = Projection.across_groups(np.eye(3) - 1 / 3, 2), Procedure(method, 999)
    p = run_tests(sample, [hypothesis], procedure, seed=4).pvalues[0]
    just_rejecting, just_accepting = (
        critical_value(sample, hypothesis, procedure, level=1 - alpha, seed=4)
        for alpha in (p + 1e-6, p - 1e-6)
    )
    assert just_rejecting < hypothesis.statistic(sample) < just_accepting


def test_too_few_resamples_give_an_unbounded_region():
    sample = Sample.from_groups([[1, 4, 5, 2], [3, 6, 7]])
    for method in ("wild", "permutation"):
        assert critical_value(sample, TWO, Procedure(method, 18), level=0.95, seed=0) == np.inf


@pytest.mark.parametrize("method", METHODS)
def test_max_t_of_independent_outcomes_is_sidaks_bound(method):
    sample = Sample.from_groups(list(np.random.default_rng(5).normal(size=(2, 400, 3))))
    contrasts = 2 * np.kron([1, -1], np.eye(3))
    bound = max_t(sample, contrasts, Procedure(method, 9999), level=0.95, seed=6)
    assert bound.critical == pytest.approx(stats.norm.isf((1 - 0.95 ** (1 / 3)) / 2), abs=0.06)
    assert bound.standard_errors**2 == pytest.approx(
        np.diag(contrasts @ sample.covariance() @ contrasts.T) / 798
    )
    assert bound.method == (method if method in ("wild", "groupwise") else "wild-studentized")


@pytest.mark.parametrize("method", METHODS)
def test_degenerate_data(method):
    constant, separated = [[3] * 5, [3] * 7], [range(5), range(5, 10)]
    assert pvalue(constant, method) == pvalue([[1, 2, 3], [0, 2, 4]], method) == 1
    expected = 2 / 252 if method == "permutation" else 0
    assert 0 < pvalue(separated, method, resamples=19_999) == pytest.approx(expected, abs=0.002)
    for groups, word in ((constant, "constant"), (separated, "separated")):
        assert word in reliability_warnings(Sample.from_groups(groups), Procedure(method))[-1]


def test_only_a_liberal_method_at_small_sizes_gets_a_warning():
    def warnings(n, method):
        return reliability_warnings(Sample.from_groups([np.arange(n), np.arange(n) + 0.5]), Procedure(method))

    assert "reject too often" in warnings(10, "wild")[0]
    assert warnings(100, "wild") == warnings(10, "permutation") == []


def test_the_default_warns_only_of_groups_that_are_tiny_or_small_beside_others_or_the_outcomes():
    assert "group of 4, the method" in level_warnings(Procedure(), 4, 4, 1)[0]
    assert "7 beside one of 21" in level_warnings(Procedure(), 7, 21, 4)[0]
    assert "10 and 50 outcomes" in level_warnings(Procedure(), 10, 10, 50)[0]
    assert not any(level_warnings(Procedure(), *case) for case in [(5, 5, 4), (10, 30, 4), (15, 15, 50)])


@pytest.mark.parametrize("statistic", ["max", "wald", "omnibus"])
def test_the_other_statistics_need_more_subjects_an_outcome_in_unequal_groups(statistic):
    procedure = Procedure(statistic=statistic)
    assert f"10 outcomes and the statistic '{statistic}'" in level_warnings(procedure, 40, 120, 10)[0]
    assert not any(level_warnings(procedure, *case) for case in [(40, 40, 10), (30, 90, 4), (10, 30, 1)])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Procedure("bootstrap"), "Choose from"),
        (lambda: Procedure("wild-2017"), "studies only"),
        (lambda: Procedure(n_resamples=0), "at least 1"),
        (lambda: Procedure(n_resamples=99.5), "whole number"),
        (lambda: Procedure(multipliers="poisson"), "mammen"),
        (lambda: Sample.from_groups([[1, 2]]), "at least 2 groups"),
        (lambda: Sample.from_groups([[1, 2], [3]]), "Group 2 has 1"),
        (lambda: Sample.from_groups([[1, np.nan], [3, 4]]), "missing"),
        (lambda: Sample.from_groups([["low", "high"], ["low", "low"]]), "not real numbers"),
        (lambda: Sample.from_groups([np.ones((3, 2)), np.ones((3, 1))]), "same columns"),
        (lambda: Sample.from_groups([[1, 2]] * 501), "limit of 500"),
        (lambda: Projection.across_groups([0, 0], 1), "all zeros"),
        (lambda: Projection.across_groups([1, 1], 1), "always average"),
        (lambda: Projection.across_groups(np.eye(2), 1), "always average"),
        (lambda: Projection.from_matrix([1, -1], 2, 2), "one per effect"),
        (lambda: pvalue([[1, 2], [3, 4], [5, 6]], "wild"), "for 2 groups"),
        (lambda: run_tests(Sample.from_groups([[1, 2], [3, 4]]), [TWO], Procedure(), seed=-1), "seed"),
        (
            lambda: run_tests(Sample.from_groups([[1, 2], [3, 4]]), [TWO], Procedure(), seed=1, threads=0),
            "threads",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()
