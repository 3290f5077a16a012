"""A study runs the very test that a user calls, whichever fast path it takes."""

import numpy as np
import pytest

from rankmanova.choices import METHODS
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.batch import batch_pvalues
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from simulations.paper.wild2017 import wild2017_pvalues
from tests.core import literal, literal_streams

PROCEDURES = [Procedure(method, 199) for method in METHODS] + [Procedure("wild", 199, "mammen")]


def data_sets(sizes, d, ties, runs):
    rng = np.random.default_rng(10)
    values = np.array([np.vstack(literal.draw_groups(rng, sizes, d, ties)) for _ in range(runs)])
    return values, Projection.across_groups(np.eye(len(sizes)) - 1 / len(sizes), d), np.arange(runs) + 100


def one_by_one(values, sizes, hypothesis, procedure, seeds):
    return [
        run_tests(Sample.from_stacked(data, sizes), [hypothesis], procedure, seed=seed).pvalues[0]
        for data, seed in zip(values, seeds, strict=True)
    ]


@pytest.mark.parametrize("procedure", PROCEDURES, ids=str)
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(
    ("sizes", "d"),
    [((10, 13), 5), ((3, 4), 1), ((2, 2), 2), ((4, 5), 12), ((181, 181), 2), ((190, 180), 1), ((5, 9, 4), 3)],
)
def test_a_block_gives_the_p_values_of_single_analyses(sizes, d, ties, procedure):
    values, hypothesis, seeds = data_sets(sizes, d, ties, 8)
    values[-1, sizes[0] :] += 100  # separated groups: the largest counts that 16 bits must hold
    expected = one_by_one(values, sizes, hypothesis, procedure, seeds)
    assert batch_pvalues(values, sizes, hypothesis, procedure, seeds=seeds) == pytest.approx(
        expected, rel=1e-7
    )


@pytest.mark.parametrize("procedure", PROCEDURES, ids=str)
def test_so_it_does_for_a_matrix_that_is_no_contrast(procedure):
    values, _, seeds = data_sets((8, 9), 2, True, 6)
    hypothesis = Projection.from_matrix([[1, 0, -1.2, 0], [1, -1, 0, 0]], 2, 2)
    expected = one_by_one(values, (8, 9), hypothesis, procedure, seeds)
    assert batch_pvalues(values, (8, 9), hypothesis, procedure, seeds=seeds) == pytest.approx(expected)


@pytest.mark.parametrize(("sizes", "d"), [((6, 6), 1), ((12, 12), 2), ((60, 70), 9)])
def test_single_precision_tables_miscount_no_tie_and_no_near_miss(sizes, d):
    values, hypothesis, seeds = data_sets(sizes, d, d == 2, 60)
    procedure = Procedure("wild", 20_000)
    expected = one_by_one(values, sizes, hypothesis, procedure, seeds)
    assert batch_pvalues(values, sizes, hypothesis, procedure, seeds=seeds).tolist() == expected


@pytest.mark.parametrize("sizes", [(1500, 1500), (12_000, 9_000)])
def test_so_it_does_for_large_groups(sizes):
    values, procedure = np.random.default_rng(11).normal(size=(2, sum(sizes), 5)), Procedure("wild", 99)
    hypothesis = Projection.across_groups([1, -1], 5)
    expected = one_by_one(values, sizes, hypothesis, procedure, [1, 2])
    assert batch_pvalues(values, sizes, hypothesis, procedure, seeds=[1, 2]).tolist() == expected


@pytest.mark.parametrize("procedure", PROCEDURES, ids=str)
@pytest.mark.parametrize("sizes", [(9, 8), (5, 6, 7)])
def test_stopping_early_gives_the_decision_of_all_resamples(sizes, procedure):
    values, hypothesis, seeds = data_sets(sizes, 2, True, 300)
    full = batch_pvalues(values, sizes, hypothesis, procedure, seeds=seeds)
    for alpha in (0.001, 0.05, 0.29, np.sort(full)[100]):
        early = batch_pvalues(values, sizes, hypothesis, procedure, seeds=seeds, stop_above=alpha)
        assert (early == np.where(full <= alpha, full, 1)).all()


@pytest.mark.parametrize("procedure", PROCEDURES, ids=str)
def test_a_nan_spoils_its_own_run_only(procedure):
    values, hypothesis, seeds = data_sets((6, 7), 2, False, 3)
    expected = batch_pvalues(values, (6, 7), hypothesis, procedure, seeds=seeds)
    values[1, 4, 1] = expected[1] = np.nan
    np.testing.assert_equal(batch_pvalues(values, (6, 7), hypothesis, procedure, seeds=seeds), expected)
    assert np.isnan(batch_pvalues(values[1:2], (6, 7), hypothesis, procedure, seeds=[1])).all()


@pytest.mark.parametrize(("sizes", "d", "ties"), [((7, 10), 4, False), ((4, 6, 5), 3, True)])
def test_wild_2017_is_its_literal_definition(sizes, d, ties):
    values, hypothesis, seeds = data_sets(sizes, d, ties, 6)
    a, n, starts, t = len(sizes), sum(sizes), np.cumsum([0, *sizes]), literal.oneway(len(sizes), d)
    expected = []
    for data, seed in zip(values, seeds.tolist(), strict=True):
        groups = np.split(data, starts[1:-1])
        signs = literal_streams.multipliers("rademacher", 2 * a * n, seed, 0).reshape(a, 2, n, 64)

        def mean(reference, own, copy, groups=groups, signs=signs):
            y = literal.placements(groups[reference], groups[own])
            recycled = np.resize(y.mean(0), y.size).reshape(y.shape, order="F")
            return signs[reference, copy, starts[own] : starts[own + 1]].T @ (y - recycled) / len(y)

        star = np.stack([sum(mean(r, i, 0) - mean(i, r, 1) for r in range(a)) / a for i in range(a)], axis=1)
        observed = literal.quadratic(groups, literal.effects(groups), t)
        expected.append((1 + sum(literal.quadratic(groups, p, t) >= observed for p in star)) / 65)
    assert wild2017_pvalues(values, sizes, hypothesis, 64, seeds=seeds).tolist() == expected
