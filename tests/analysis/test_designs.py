"""Each kind of design against hypothesis matrices that are written out by hand."""

from functools import reduce

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import block_diag

from rankmanova import InputError, rank_manova
from rankmanova.choices import METHODS
from rankmanova.model.formula import parse_formula
from tests.analysis.tables import Y, averaging, centring, factorial, from_cells, groups_of, statistic
from tests.core import literal


def assert_terms(formula, frame, factors, matrices):
    tests = rank_manova(formula, frame, method="f").tests
    expected = {term: statistic(frame, factors, matrix) for term, matrix in matrices.items()}
    assert tests["statistic"].to_dict() == pytest.approx(expected)


def kron(*matrices):
    return reduce(np.kron, matrices)


def test_three_crossed_factors():
    counts = {"A": 2, "B": 3, "C": 2}
    frame = factorial({name: range(count) for name, count in counts.items()}, size=4)
    matrices = {
        term: kron(*(centring(n) if name in term else averaging(n) for name, n in counts.items()))
        for term in ("A", "B", "C", "A:B", "A:C", "B:C", "A:B:C")
    }
    assert_terms("y1 + y2 ~ A * B * C", frame, list(counts), matrices)
    subset = {term: matrices[term] for term in ("A", "B", "C", "B:C")}
    assert_terms("y1 + y2 ~ A + B * C", frame, list(counts), subset)
    del matrices["A:B:C"]
    assert_terms("y1 + y2 ~ (A + B + C)^2", frame, list(counts), matrices)


@pytest.mark.parametrize("formula", ["A / B", "A + A:B", "A + B %in% A"])
@pytest.mark.parametrize("inner", [[1, 2, 1, 2, 3, 1], [1, 2, 3, 4, 5, 6]], ids=["within", "across"])
def test_unbalanced_nesting(formula, inner):
    frame = from_cells(["A", "B"], list(zip("xxyyyz", inner, strict=True)))
    matrices = {
        "A": centring(3) @ block_diag(*map(averaging, (2, 3, 1))),
        "A:B": block_diag(*map(centring, (2, 3, 1))),
    }
    assert_terms(f"y1 + y2 ~ {formula}", frame, ["A", "B"], matrices)


def test_nesting_three_deep_averages_step_by_step():
    cells = ["x11", "x12", "x13", "x21", "x22", "y31", "y32", "y41", "y42", "y51"]
    to_b = block_diag(*map(averaging, (3, 2, 2, 2, 1)))
    matrices = {
        "A": centring(2) @ block_diag(averaging(2), averaging(3)) @ to_b,
        "A:B": block_diag(centring(2), centring(3)) @ to_b,
        "A:B:C": block_diag(*map(centring, (3, 2, 2, 2, 1))),
    }
    assert_terms("y1 + y2 ~ A / B / C", from_cells("ABC", cells, size=4), list("ABC"), matrices)


def test_nested_crossed_with_a_third():
    frame = from_cells("ABC", [ab + c for ab in ("x1", "x2", "y3", "y4", "y5") for c in "uv"], size=4)
    outer = centring(2) @ block_diag(averaging(2), averaging(3))
    inner = block_diag(centring(2), centring(3))
    mean = averaging(2) @ block_diag(averaging(2), averaging(3))
    matrices = {
        "A": kron(outer, averaging(2)),
        "C": kron(mean, centring(2)),
        "A:B": kron(inner, averaging(2)),
        "A:C": kron(outer, centring(2)),
        "A:B:C": kron(inner, centring(2)),
    }
    assert_terms("y1 + y2 ~ (A / B) * C", frame, list("ABC"), matrices)


def test_a_factor_nested_in_two_crossed_ones():
    frame = from_cells("ABC", ["xu1", "xu2", "xv3", "xv4", "xv5", "yu6", "yu7", "yv8", "yv9"], size=4)
    to_cells = block_diag(*map(averaging, (2, 3, 2, 2)))
    matrices = {
        "A": kron(centring(2), averaging(2)) @ to_cells,
        "B": kron(averaging(2), centring(2)) @ to_cells,
        "A:B": kron(centring(2), centring(2)) @ to_cells,
        "A:B:C": block_diag(*map(centring, (2, 3, 2, 2))),
    }
    assert_terms("y1 + y2 ~ (A * B) / C", frame, list("ABC"), matrices)


def test_own_matrices_per_cell_per_effect_and_by_label(trial):
    per_cell = [[1, -1, 0, 0, 0, 0], [0, 0, 1, 0, 0, -1]]
    own = {
        "cells": per_cell,
        "effects": np.kron(per_cell, [0, 1]),
        "labels": pd.DataFrame([{"a1:b1": 1, "a1:b2": -1}, {"a2:b3": -1, "a1:b3": 1}]),
    }
    whole, second = (statistic(trial, ["A", "B"], per_cell, outcomes) for outcomes in ((0, 1), (1,)))
    tests = rank_manova("y1 + y2 ~ A * B", trial, hypothesis=own, method="f").tests
    assert tests["statistic"].to_dict() == pytest.approx({"cells": whole, "effects": second, "labels": whole})


def test_plain_arrays_give_what_the_formula_gives(trial):
    groups, options = groups_of(trial, ["B"]), {"rng": 1, "n_resamples": 199}
    expected = rank_manova("y1 + y2 ~ B", trial, **options).tests.to_numpy()
    named = dict(zip("pqr", groups, strict=True))
    for arguments in ([groups], groups, [named], [[group.tolist() for group in groups]]):
        np.testing.assert_array_equal(rank_manova(*arguments, **options).tests, expected)
    assert list(rank_manova(named, **options).effects.index) == ["p", "q", "r"]


def test_the_rows_of_one_matrix_are_not_taken_for_groups(trial):
    with pytest.raises(InputError, match="one array per group"):
        rank_manova(trial[Y].to_numpy())


def test_two_groups_and_one_outcome_is_brunner_munzel(trial):
    x, y = (group[:, 0] for group in groups_of(trial, ["A"]))
    assert rank_manova(x, y, method="f").tests["pvalue"].item() == pytest.approx(stats.brunnermunzel(x, y)[1])


@pytest.mark.parametrize("method", METHODS)
def test_only_the_factor_that_acts_is_significant(trial, method):
    result = rank_manova("y1 + y2 ~ A * B", trial, method=method, n_resamples=499, rng=1)
    assert (result.tests["pvalue"] <= 0.05).to_dict() == {"A": True, "B": False, "A:B": False}
    assert result.method == result.to_dict()["method"] == method
    assert f"Method: {method} " in str(result)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.permutations(["b1", "b2", "b3"]), st.permutations(["a1", "a2"]), st.integers(0, 1000))
def test_effects_follow_their_labels(new_b, new_a, seed):
    frame = factorial({"A": ["a1", "a2"], "B": ["b1", "b2", "b3"]}, size=3, seed=seed)
    rename = dict(zip(["b1", "b2", "b3", "a1", "a2"], new_b + new_a, strict=True))
    changed = frame.assign(A=frame["A"].map(rename), B=frame["B"].map(rename))
    before = rank_manova("y1 + y2 ~ A * B", frame, method="f")
    after = rank_manova("y2 + y1 ~ B * A", changed.sample(frac=1, random_state=seed), method="f")

    np.testing.assert_allclose(after.tests.loc[["A", "B", "B:A"]], before.tests, atol=1e-12)
    truth = literal.effects(groups_of(frame, ["A", "B"]))
    for ((a, b), cell), effects in zip(frame.groupby(["A", "B"]), truth, strict=True):
        assert list(after.effects.loc[(rename[b], rename[a]), ["n", *Y]]) == pytest.approx(
            [len(cell), *effects]
        )


@pytest.mark.parametrize("formula", ["cbind(y1, y2) ~ A*B", "`y1` + y2 ~ 1 + C(A) * factor(B)", ". ~ A * B"])
def test_spellings_of_one_formula(trial, formula):
    expected = rank_manova("y1 + y2 ~ A + B + A:B", trial, method="f").tests
    pd.testing.assert_frame_equal(rank_manova(formula, trial, method="f").tests, expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y1 + y2", "one '~'"),
        ("y1 ~ A ~ B", "one '~'"),
        ("y1 ~ 1", "no factor"),
        ("y1 ~ A +", "cannot be read"),
        ("y1 ~ (A", "cannot be read"),
        ("y1 ~ .", "cannot be read"),
        ("pain score ~ A", "backticks"),
        ("IL-6 ~ A", "backticks"),
        ("y1 + y1 ~ A", "twice"),
        ("A ~ A", "twice"),
        ("log(y1) ~ A", "nothing is evaluated"),
        ("y1 ~ print('A')", "nothing is evaluated"),
        ("y1 ~ A * B + Error(id / B)", "subject='id'"),
        ("y1 ~ A + (1 | id)", "subject='id'"),
        ("y1 ~ A + (B || `the id`)", "subject='the id'"),
        ("y1 ~ A | v9(", "nothing is evaluated"),
        ("y1 ~ {1 / 0}", "cannot be read"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(InputError, match=message):
        parse_formula(formula)


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.lists(st.sampled_from([*"AB.01-+*/:()^`~ ", "C(", "%in%", "**", "2"]), max_size=9).map("".join))
def test_any_formula_is_understood_or_refused(right):
    try:
        formula = parse_formula(f"y ~ {right}")
    except InputError:
        return
    assert {name for term in formula.terms for name in term} == set(formula.factors) != set()
