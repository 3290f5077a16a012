"""A warning is about the cells and outcomes that were tested."""

import numpy as np
import pytest

from rankmanova.choices import METHODS
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.reliability import reliability_warnings


def warnings_of(groups, matrix=None, outcomes=None, alpha=0.05, **procedure):
    sample = Sample.from_groups(groups)
    tested = None if matrix is None else [Projection.across_groups(matrix, sample.n_outcomes, outcomes)]
    return " ".join(reliability_warnings(sample, Procedure(**procedure), tested, alpha))


def normal(*sizes, d=1):
    rng = np.random.default_rng(0)
    return [rng.normal(size=(n, d)) for n in sizes]


def test_a_tiny_cell_matters_only_to_hypotheses_that_involve_it():
    groups = normal(3, 60, 120)
    assert "cell of 3 counts as much as one of 120" in warnings_of(groups)
    assert "group of 3 beside one of 60" in warnings_of(groups, [1, -1, 0])
    assert "counts as much" not in warnings_of(groups, [1, -1, 0])
    assert warnings_of(groups, [0, 1, -1]) == ""


def test_too_few_permutations_are_judged_against_alpha():
    groups = normal(3, 3, 30)
    assert "cannot go below 0.1 " in warnings_of(groups, [1, -1, 0])
    assert "permutations exist" not in warnings_of(groups, [1, -1, 0], alpha=0.1)
    assert "permutations exist" not in warnings_of(groups, [1, -1, 0], method="f")


@pytest.mark.parametrize("method", METHODS)
def test_only_the_default_needs_no_warning_of_a_nearly_constant_cell(method):
    groups = [np.c_[np.arange(n) < events, np.arange(n) % 7] for n, events in ((40, 1), (200, 20))]
    assert ("nearly so" in warnings_of(groups, method=method)) == (method != "permutation")
    assert warnings_of(groups, [1, -1], [1], method=method) == ""


def test_one_separated_outcome_is_warned_of_when_it_is_tested_alone():
    groups = normal(40, 40, d=2)
    groups[1][:, 0] += 100
    assert warnings_of(groups, method="f") == ""
    assert "separated" in warnings_of(groups, [1, -1], [0], method="f")


def test_rare_values_on_both_sides_are_warned_of_but_events_are_not():
    small, large = np.repeat([-1, 0, 1], [1, 15, 4]), np.repeat([-1, 0, 1], [2, 96, 2])
    assert "both sides" in warnings_of([small, large])
    assert warnings_of([small > 0, large > 0]) == ""
