"""The permutation test's kernels against their literal twins, and what its cures are for."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from rankmanova.choices import STATISTICS
from rankmanova.core.projection import Projection, factorial_contrasts
from rankmanova.core.sample import Sample
from rankmanova.core.scheme import Scheme
from rankmanova.engine.batch import batch_pvalues
from rankmanova.engine.permuter import Permuter
from rankmanova.engine.prepivot import sum_score
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Jobs, Ordering
from tests.core import literal, literal_streams

SEED = 2**64 - 5
DESIGNS = [((9, 7), 3), ((4, 5), 12), ((3, 4), 20), ((5, 8, 4), 2), ((3, 2, 4, 3), 7), ((4, 3, 25, 2, 6), 1)]
VALUES = {"smooth": lambda x: x, "tied": np.round, "rare": lambda x: np.maximum(x.round(), 1)}


def summaries(sample, projection, standardised, numbers):
    orderings = Ordering(*(each[None] for each in sample.ordering))
    permuter = Permuter(orderings, sample.groups, sample.rows, projection, standardised)
    return permuter.summaries(
        Jobs(np.array([SEED], np.uint64), np.zeros(len(numbers), int), np.array(numbers))
    )


def assert_summary(found, estimates, shares, sizes, t, part):
    expected = literal.sum_score(estimates @ estimates, shares, sizes)
    assert sum_score(*found[:6]) == pytest.approx(expected, rel=1e-6, abs=1e-7)
    if found[6:].any():
        assert found[6:8] == pytest.approx(literal.max_score(estimates, shares, sizes), rel=1e-6)
        form, *freedoms = literal.wald_form(estimates, shares, sizes, t, part)
        assert found[8] == pytest.approx(form, rel=1e-6)
        assert None in freedoms or found[9:] == pytest.approx(freedoms, rel=1e-6)


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize(("sizes", "d"), DESIGNS)
def test_summaries_are_their_literal_definitions(sizes, d, kind):
    rng, a = np.random.default_rng(5), len(sizes)
    values = VALUES[kind](np.vstack(literal.draw_groups(rng, sizes, d, False)))
    sample, unit, by_outcome = Sample.from_stacked(values, sizes), np.eye(a), np.tile(np.arange(d), a)
    starts, pair, mixed = (
        sample.groups.starts,
        unit[0] - unit[-1],
        rng.normal(size=(2, a * d)) @ literal.oneway(a, d),
    )
    cases = [
        (Projection.across_groups(unit - 1 / a, d), literal.oneway(a, d), [range(a)], by_outcome),
        (Projection.across_groups(pair, d, [d - 1]), np.kron(pair, np.eye(d)[-1]), [[0, a - 1]], by_outcome),
        (Projection.from_matrix(mixed, a, d), mixed, [range(a)], 0 * by_outcome),
    ]
    if a > 3:
        two_pairs = np.kron([unit[0] - unit[2], unit[1] - unit[3]], np.eye(d))
        cases.append((Projection.from_matrix(two_pairs, a, d), two_pairs, [[0, 2], [1, 3]], by_outcome))
    for projection, matrix, blocks, part in cases:
        t, numbers = literal.projection(matrix), [-1, 0, 70]
        found = [summaries(sample, projection, standardised, numbers).T for standardised in (False, True)]
        members = [np.concatenate([np.arange(starts[i], starts[i + 1]) for i in block]) for block in blocks]
        for k, number in enumerate(numbers):
            seats = literal_streams.seats(len(values), SEED, number, members) if k else np.arange(len(values))
            groups = [values[np.argsort(seats)][i:j] for i, j in pairwise(starts)]
            estimates = np.sqrt(len(values)) * t @ literal.effects(groups).ravel()
            shares = literal.floored_shares(groups, t, blocks, part)
            for each in found:
                assert_summary(each[k], estimates, shares, sizes, t, part)


def oneway(groups, statistic="sum", resamples=1999, matrix=None):
    sample = Sample.from_groups(groups)
    matrix = np.eye(len(groups)) - 1 / len(groups) if matrix is None else matrix
    projection = Projection.across_groups(matrix, sample.n_outcomes)
    found = run_tests(sample, [projection], Procedure(n_resamples=resamples, statistic=statistic), seed=1)
    return found.statistics[0], found.pvalues[0]


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("others", [1, 3])
def test_rare_events_in_a_small_group_are_seen(statistic, others):
    small, large = np.arange(30) < 10, np.arange(600) < 10
    assert oneway([small, *[large] * others], statistic)[1] <= 0.002


@pytest.mark.parametrize("statistic", STATISTICS)
def test_a_pair_of_three_against_three_cannot_go_below_a_tenth(statistic):
    groups = [[1, 2, 3], [4, 5, 6], [20, 22, 24], [21, 23, 25]]
    assert oneway(groups, statistic, 19_999, [1, -1, 0, 0])[1] == pytest.approx(0.1, abs=0.007)


@pytest.mark.parametrize("statistic", STATISTICS)
def test_a_pair_holds_its_level_beside_groups_far_away(statistic):
    values = np.random.default_rng(0).normal(size=(1500, 16, 1)) + np.repeat([0, 0, 5, 5], 4)[:, None]
    pair, procedure = (
        Projection.across_groups([1, -1, 0, 0], 1),
        Procedure(n_resamples=199, statistic=statistic),
    )
    pvalues = batch_pvalues(values, [4] * 4, pair, procedure, seeds=range(1500), stop_above=0.05)
    assert 0.015 < np.mean(pvalues <= 0.05) < 0.05


@pytest.mark.parametrize("statistic", ["max", "wald", "omnibus"])
@pytest.mark.parametrize("ties", [False, True])
def test_the_order_of_levels_and_outcomes_changes_no_statistic(statistic, ties):
    groups = literal.draw_groups(np.random.default_rng(2), (7, 12, 9, 7), 3, ties)
    expected = oneway(groups, statistic)
    assert oneway([groups[i] for i in (2, 0, 3, 1)], statistic) == pytest.approx(expected)
    turned = oneway([group[:, ::-1] for group in groups], statistic)
    assert turned == pytest.approx(expected, rel=1e-9, abs=0.04 if statistic == "omnibus" else 0.05)


def test_for_two_groups_and_one_outcome_all_statistics_are_brunner_and_munzels():
    x, y = literal.draw_groups(np.random.default_rng(3), (12, 17), 1, False)
    t = stats.brunnermunzel(x[:, 0], y[:, 0]).statistic
    assert oneway([x, y], "max")[0] == pytest.approx(abs(t))
    assert oneway([x, y], "wald")[0] == pytest.approx(t**2)


def test_the_omnibus_lies_between_the_smallest_p_value_and_three_times_that():
    rng = np.random.default_rng(4)
    groups = list(0.5 * rng.normal(size=(2, 25, 8)) + rng.normal(size=(2, 25, 1)))
    groups[1][:, 0] += 0.8
    values, two = np.vstack(groups)[None], Projection.across_groups([1, -1], 8)
    found = {
        name: batch_pvalues(values, (25, 25), two, Procedure(statistic=name), seeds=[0])[0]
        for name in STATISTICS
    }
    omnibus = found.pop("omnibus")
    assert found["wald"] < found["sum"] / 4
    assert min(found.values()) <= omnibus <= 3 * min(found.values())


def test_a_statistic_that_a_method_lacks_is_refused_by_name():
    with pytest.raises(InputError, match="'wild' does not offer the statistic 'max'"):
        Procedure("wild", statistic="max")


def scheme_of(matrix, occasions=1):
    return Scheme.of(Projection.across_groups(matrix, 1).rows, occasions)


@pytest.mark.parametrize(
    ("matrix", "occasions", "blocks", "turns"),
    [
        (factorial_contrasts((2, 2), [0]), 1, [[0, 1, 2, 3]], []),
        (np.kron(np.eye(2), [1, -1]), 1, [[0, 1], [2, 3]], []),
        ([1, 0, -1, 0], 1, [[0, 2]], []),
        ([1, -2, 0], 1, [[0, 1, 2]], []),
        (factorial_contrasts((2, 3), [0]), 3, [[0, 1]], []),
        (factorial_contrasts((2, 3), [1]), 3, [], [([0, 1], [[0], [1], [2]])]),
        (factorial_contrasts((2, 3), [0, 1]), 3, [], [([0, 1], [[0], [1], [2]])]),
        (factorial_contrasts((2, 2, 2), [0]), 2, [[0, 2], [1, 3]], []),
        (factorial_contrasts((2, 2), [0]), 4, [], [([0], [[0, 1], [2, 3]])]),
        ([0, 0, 0, 1, 0, -1], 3, [], [([1], [[0], [2]])]),
        ([1, 0, 0, -1], 2, [[0, 1]], [([0, 1], [[0], [1]])]),
    ],
)
def test_only_what_a_hypothesis_compares_is_moved(matrix, occasions, blocks, turns):
    scheme = scheme_of(matrix, occasions)
    assert [block.tolist() for block in scheme.blocks] == blocks
    assert [(turn.groups.tolist(), turn.occasions.tolist()) for turn in scheme.turns] == turns


@pytest.mark.parametrize(
    ("matrix", "occasions", "sizes", "smallest"),
    [
        ([1, -1, 0], 1, (3, 3, 50), 2 / 20),
        ([1, -1], 1, (3, 4), 1 / 35),
        (np.eye(3) - 1 / 3, 1, (2, 2, 2), 6 / 90),
        ([1, 1, -2], 1, (2, 2, 2), 2 / 90),
        ([1, -1], 2, (5,), 2 / 32),
        ([1, -1], 1, (30, 30), 0),
    ],
)
def test_the_smallest_p_value_counts_the_arrangements(matrix, occasions, sizes, smallest):
    assert scheme_of(matrix, occasions).smallest_pvalue(np.array(sizes)) == pytest.approx(smallest)
