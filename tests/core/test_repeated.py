"""Subjects with several rows, and gaps: a subject's score is the sum over its values."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from rankmanova.choices import METHODS, STATISTICS
from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection, factorial_contrasts
from rankmanova.core.sample import GAP, Sample
from rankmanova.engine.batch import batch_pvalues
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.errors import InputError
from tests.core import literal, literal_streams
from tests.core.test_permutation import SEED, assert_summary, summaries

PROCEDURES = [Procedure(method, 199) for method in METHODS] + [
    Procedure(n_resamples=199, statistic=name) for name in list(STATISTICS)[1:]
]
TERMS = [[0], [1], [0, 1]]


def long_table(seed, sizes=(7, 9), occasions=3, d=2, gaps=0.0, copies=0, ties=False):
    """Values, cell and subject by row, and the grid of cells, in which the group changes fastest."""
    rng, group = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    subject, occasion = np.divmod(np.arange(len(group) * occasions), occasions)
    rows = np.r_[np.arange(len(subject)), rng.integers(len(subject), size=copies)]
    subject, occasion = subject[rows], occasion[rows]
    values = rng.normal(size=(len(rows), d)) + rng.normal(size=len(group))[subject, None]
    values[(rng.random(values.shape) < gaps) & ((occasion > 0)[:, None] | (np.arange(d) > 0))] = np.nan
    grid = np.arange(len(sizes) * occasions).reshape(occasions, -1).T
    return np.maximum(values.round(), 0) if ties else values, grid[group[subject], occasion], subject, grid


def sample_of(values, cell, subject, grid):
    return Sample.from_columns(
        list(values.T), cell, missing=list(np.isnan(values.T)), subject=subject, cells=grid
    )


def values_of(sample):
    return np.where(sample.ranks == GAP, np.nan, sample.ranks).T


def term(factors, grid, d):
    """Factor 0 is the group, and 1 the occasion."""
    return Projection.across_groups(factorial_contrasts(grid.T.shape, [1 - f for f in factors]), d)


TABLES = [{}, {"gaps": 0.2}, {"copies": 15}, {"gaps": 0.2, "copies": 9, "d": 3}]


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("options", [*TABLES, {"occasions": 1, "gaps": 0.2}, {"sizes": (8,)}], ids=str)
def test_effects_and_the_anova_type_test_are_their_literal_definitions(options, ties):
    values, cell, subject, grid = table = long_table(1, ties=ties, **options)
    sample, (effects, scores) = sample_of(*table), literal.row_model(values, cell, subject)
    assert sample.effects == pytest.approx(effects)
    t, group = literal.oneway(*effects.shape), np.zeros(len(scores), int)
    group[subject] = cell % len(grid)
    shares = [t @ scores[group == i].T @ scores[group == i] @ t for i in range(len(grid))]
    trace, noise = (
        np.trace(sum(shares)),
        np.sum(np.square(shares), axis=(1, 2)) @ (1 / (np.bincount(group) - 1)),
    )
    freedoms = trace**2 / np.sum(sum(shares) ** 2), trace**2 / noise
    every = Projection.across_groups(np.eye(grid.size) - 1 / grid.size, values.shape[1])
    found = run_tests(sample, [every], Procedure("f"), seed=0).pvalues[0]
    assert found == pytest.approx(stats.f.sf(effects.ravel() @ t @ effects.ravel() / trace, *freedoms))


@pytest.mark.parametrize("factors", TERMS, ids=str)
@pytest.mark.parametrize("options", TABLES, ids=str)
def test_permutations_move_whole_subjects_or_their_occasions(options, factors):
    sample = sample_of(*long_table(2, **options))
    (subject, occasion, grid), n, d = sample.rows, sample.n_subjects, sample.n_outcomes
    projection, group = term(factors, grid, d), sample.groups.of_subject
    t, found = literal.projection(projection.basis()), summaries(sample, projection, True, [5]).T[0]
    if factors == [0]:
        subject = literal_streams.seats(n, SEED, 5)[subject]
    else:
        occasion = (
            literal_streams.seats(3 * n, SEED, 5, np.arange(3 * n).reshape(n, 3))[3 * subject + occasion] % 3
        )
    effects, scores = literal.row_model(
        values_of(sample), grid[group[subject], occasion].astype(int), subject
    )
    shares = [t @ scores[group == i].T @ scores[group == i] @ t for i in range(2)]
    assert_summary(found, t @ effects.ravel(), shares, np.bincount(group), t, np.tile(np.arange(d), 6))


@pytest.mark.parametrize("options", TABLES, ids=str)
@pytest.mark.parametrize("ties", [False, True])
def test_the_groupwise_bootstrap_draws_whole_subjects(options, ties):
    sample = sample_of(*long_table(3, ties=ties, **options))
    projection, procedure = term([0, 1], sample.rows.cells, sample.n_outcomes), Procedure("groupwise")
    drawn = procedure.definition.pivots(sample, *pack([projection]), procedure, np.uint64(SEED)).draws.draw(0)
    first, second = literal_streams.resample_indices((7, 9), SEED, 0)
    for lane in (0, 40):
        rows = np.concatenate(
            [np.flatnonzero(sample.rows.subject == k) for k in np.r_[first, 7 + second][:, lane]]
        )
        cells = sample.cell_of_row[rows].astype(int)
        effects, _ = literal.row_model(values_of(sample)[rows], cells, np.arange(len(rows)))
        assert drawn[0, lane] == pytest.approx(
            np.sum((projection.basis() @ (effects - sample.effects).ravel()) ** 2)
        )


@pytest.mark.parametrize("procedure", PROCEDURES, ids=str)
def test_row_order_names_of_subjects_and_doubled_rows_change_nothing(procedure):
    values, cell, subject, grid = long_table(4, gaps=0.15, ties=True)
    rng, projections = np.random.default_rng(0), [term(factors, grid, 2) for factors in TERMS]
    rows, names = rng.permutation(len(cell)), rng.permutation(100)

    def pvalues(rows, subject):
        sample = sample_of(values[rows], cell[rows], subject[rows], grid)
        return run_tests(sample, projections, procedure, seed=1).pvalues

    expected = pvalues(slice(None), subject)
    assert pvalues(rows, names[subject]) == pytest.approx(expected)
    if not procedure.resamples:
        assert pvalues(np.r_[rows, rows], subject) == pytest.approx(expected)


@pytest.mark.parametrize("procedure", PROCEDURES, ids=str)
@pytest.mark.parametrize(("occasions", "d", "gaps"), [(3, 2, 0), (2, 1, 0.3), (1, 2, 0.3), (4, 1, 0.2)])
def test_a_study_gives_the_p_values_of_single_analyses(occasions, d, gaps, procedure):
    rng, sizes = np.random.default_rng(5), (8, 11)
    values = rng.normal(size=(6, 19, occasions, d)) + rng.normal(size=(6, 19, 1, 1))
    values[3:] = np.maximum(values[3:].round(), 0)
    values[rng.random(values.shape) < gaps] = np.nan
    for factors in TERMS[: 1 + 2 * (occasions > 1)]:
        projection = Projection.across_groups(factorial_contrasts((2, occasions), factors), d)
        expected = np.array(
            [
                run_tests(Sample.from_stacked(data, sizes), [projection], procedure, seed=seed).pvalues[0]
                for seed, data in enumerate(values)
            ]
        )
        found = batch_pvalues(values, sizes, projection, procedure, seeds=range(6), stop_above=0.6, gaps=True)
        assert found == pytest.approx(np.where(expected <= 0.6, expected, 1))


def test_paired_data_get_the_p_value_of_all_swaps():
    values = np.array([[1, 3], [2, 6], [5, 4], [7, 11], [8, 9], [10, 14], [13, 12.5]])
    subject, t = np.repeat(np.arange(7), 2), literal.oneway(2, 1)

    def score(swaps):
        effects, scores = literal.row_model(values.reshape(-1, 1), np.c_[swaps, 1 - swaps].ravel(), subject)
        return literal.sum_score(effects.ravel() @ t @ effects.ravel(), [t @ scores.T @ scores @ t], [7])

    scores = np.array([score(np.array(swaps)) for swaps in product([0, 1], repeat=7)])
    sample, pair = Sample.from_stacked(values[:, :, None], [7]), Projection.across_groups([1, -1], 1)
    found = run_tests(sample, [pair], Procedure(n_resamples=49_999), seed=0).pvalues[0]
    assert found == pytest.approx(np.mean(scores >= scores[0] - 1e-9), abs=0.005)


def test_one_row_a_subject_is_the_plain_sample():
    values, cell, subject, grid = long_table(6, occasions=1)
    sample = sample_of(values, cell, subject, grid)
    assert sample.rows is None
    assert (sample.ranks == Sample.from_columns(list(values.T), cell).ranks).all()


def test_a_cell_with_one_value_is_refused_and_fails_its_run():
    values = np.random.default_rng(7).normal(size=(2, 6, 2, 1))
    values[0, :2, 1] = np.nan
    with pytest.raises(InputError, match="Cell 2 has outcome 1 from 1 subject"):
        Sample.from_stacked(values[0], (3, 3))
    projection = Projection.across_groups([1, 1, -1, -1], 1)
    found = batch_pvalues(values, (3, 3), projection, Procedure("f"), seeds=[0, 1], gaps=True)
    assert np.isnan(found).tolist() == [True, False]


def test_a_subject_in_two_groups_is_refused():
    with pytest.raises(InputError, match="two groups"):
        Sample.from_columns([np.arange(6)], [0, 0, 0, 1, 1, 1], subject=[0, 1, 2, 2, 3, 4])


def test_a_small_group_without_events_does_not_make_an_interaction_of_a_common_trend():
    values = np.random.default_rng(8).random((600, 220, 2, 1)) < np.c_[[0.02, 0.08]]
    interaction = Projection.across_groups([1, -1, -1, 1], 1)
    found = batch_pvalues(
        values, (20, 200), interaction, Procedure(n_resamples=99), seeds=range(600), stop_above=0.05
    )
    assert np.mean(found <= 0.05) < 0.07
