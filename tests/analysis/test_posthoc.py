"""Post-hoc tests against their definitions, with every intersection tested on its own."""

from itertools import combinations

import numpy as np
import pytest

from rankmanova import InputError, RankManovaWarning, rank_manova
from rankmanova.choices import METHODS
from tests.analysis.tables import centring, factorial, statistic

OPTIONS = {"method": "wild", "n_resamples": 999, "rng": 1}
PAIRS = list(combinations(range(4), 2))


@pytest.fixture
def groups():
    """Four groups, three outcomes: the first differs much, the second a little."""
    rng = np.random.default_rng(1)
    return [rng.normal([shift, shift / 3, 0], 1, (20, 3)) for shift in (0, 0.1, 0.8, 1.6)]


def differences(pairs):
    return [np.eye(4)[k] - np.eye(4)[i] for i, k in pairs]


def closed_by_brute_force(groups, matrices, options):
    """The largest p-value over every subset that holds the hypothesis."""
    count = len(matrices)
    subsets = [s for size in range(1, count + 1) for s in combinations(range(count), size)]
    own = {str(s): np.vstack([matrices[h] for h in s]) for s in subsets}
    pvalues = rank_manova(groups, hypothesis=own, **options).tests["pvalue"]
    return [max(pvalues[str(s)] for s in subsets if h in s) for h in range(count)]


@pytest.mark.parametrize("method", METHODS)
def test_closed_testing_takes_every_intersection(groups, method):
    options = OPTIONS | {"method": method, "n_resamples": 199}
    result = rank_manova(groups, **options)
    families = [
        (result.compare_pairs(adjust="closed"), differences(PAIRS)),
        (result.compare_pairs(adjust="closed", control=1), differences(PAIRS[:3])),
        (result.compare_outcomes(adjust="closed"), [np.kron(centring(4), row) for row in np.eye(3)]),
    ]
    for posthoc, matrices in families:
        expected = closed_by_brute_force(groups, matrices, options)
        np.testing.assert_allclose(posthoc.table["adjusted"], expected, rtol=1e-6)
        assert f"Method: {method} " in str(posthoc)
        assert "family-wise error rate" in posthoc.error_rate


def test_bonferroni_and_holm(groups):
    result = rank_manova(groups, method="f")
    plain = result.compare_pairs(adjust="none")
    pvalues = plain.table["pvalue"].sort_values()
    assert "not controlled" in plain.error_rate
    for adjust, factors in {"bonferroni": 6, "holm": np.arange(6, 0, -1)}.items():
        table = result.compare_pairs(adjust=adjust, alpha=0.01).table.loc[pvalues.index]
        np.testing.assert_allclose(table["adjusted"], (factors * pvalues).cummax().clip(upper=1))
        assert table["reject"].equals(table["adjusted"] <= 0.01)


def test_comparisons_use_the_effects_of_the_whole_design(trial):
    result = rank_manova("y1 + y2 ~ A * B", trial, **OPTIONS)

    def expected(matrix, outcomes=(0, 1)):
        return pytest.approx(statistic(trial, ["A", "B"], matrix, outcomes))

    def found(posthoc, row):
        return posthoc.table.loc[row, "statistic"]

    assert found(result.compare_pairs("B"), "b3 - b1") == expected([[-1, 0, 1, -1, 0, 1]])
    assert found(result.compare_pairs("B", control="b2", outcomes="y2"), "b1 - b2") == expected(
        [[1, -1, 0, 1, -1, 0]], [1]
    )
    assert found(result.compare_pairs("B", within="A"), ("A = a2", "b2 - b1")) == expected(
        [[0, 0, 0, -1, 1, 0]]
    )
    assert found(result.compare_pairs("A:B"), "a2:b1 - a1:b3") == expected([[0, 0, -1, 1, 0, 0]])
    assert found(result.simple_effects("B", within="A"), "A = a2") == expected(np.kron([0, 1], centring(3)))
    assert found(result.simple_effects("A", within="B"), "B = b3") == expected([[0, 0, 1, 0, 0, -1]])
    assert found(result.compare_outcomes("B:A"), "y1") == expected(np.kron(centring(2), centring(3)), [0])
    assert found(result.compare_outcomes("A", within="B"), ("B = b1", "y2")) == expected(
        [[1, 0, 0, -1, 0, 0]], [1]
    )


def test_closure_within_strata_spans_the_strata(trial):
    result = rank_manova("y1 + y2 ~ A * B", trial, method="f")
    cells = [group[["y1", "y2"]] for _, group in trial.groupby(["A", "B"])]
    rows = [np.eye(6)[3 * a + k] - np.eye(6)[3 * a + i] for a in (0, 1) for i, k in combinations(range(3), 2)]
    adjusted = result.compare_pairs("B", within="A", adjust="closed").table["adjusted"]
    np.testing.assert_allclose(adjusted, closed_by_brute_force(cells, rows, {"method": "f"}))


def test_only_significant_outcomes_are_followed_by_pairs(groups):
    result = rank_manova(groups, **OPTIONS)
    table = result.compare_hierarchically(first="outcomes", adjust="closed").table
    gates = result.compare_outcomes(adjust="closed").table
    assert list(gates["reject"])[::2] == [True, False]
    np.testing.assert_allclose(table.xs("(all)", level="pair")["adjusted"], gates["adjusted"])
    assert len(table.loc["y3"]) == 1
    pairs = result.compare_pairs(outcomes="y1", adjust="closed").table["adjusted"]
    np.testing.assert_allclose(table.loc["y1"]["adjusted"][1:], pairs.clip(lower=gates["adjusted"]["y1"]))


@pytest.mark.parametrize(("overall", "first", "branches"), [(False, "holm", 1), (True, "bonferroni", 6)])
def test_only_significant_pairs_are_followed_by_outcomes(groups, overall, first, branches):
    result = rank_manova(groups, method="f")
    table = result.compare_hierarchically(first="pairs", overall=overall).table
    gates = result.compare_pairs(adjust=first).table
    assert 0 < gates["reject"].sum() < 6
    for (pair, gate), row in zip(gates.iterrows(), differences(PAIRS), strict=True):
        single = rank_manova(groups, hypothesis=row, method="f").compare_outcomes().table["adjusted"]
        followed = list((branches * single).clip(gate["adjusted"], 1)) if gate["reject"] else []
        assert list(table.loc[pair]["adjusted"]) == pytest.approx([gate["adjusted"], *followed])


def test_nothing_follows_when_nothing_is_significant(trial):
    result = rank_manova("y1 + y2 ~ A * B", trial, **OPTIONS)
    assert list(result.compare_hierarchically("B", first="outcomes").table["reject"]) == [False, False]


def test_large_closures_are_refused_with_the_alternative():
    nine = rank_manova("y1 ~ g", factorial({"g": range(9)}), **OPTIONS)
    with pytest.raises(InputError, match=r"21,146 intersections.*Holm"):
        nine.compare_pairs(adjust="closed")
    wide = list(np.random.default_rng(1).normal(size=(8, 10, 13)))
    with pytest.raises(InputError, match=r"8,191 intersections.*Holm"):
        rank_manova(wide, **OPTIONS).compare_outcomes(adjust="closed")
    with pytest.raises(InputError, match=r"every permutation.*Holm"):
        rank_manova(wide, n_resamples=999, rng=1).compare_pairs(adjust="closed")


def test_too_few_resamples_for_the_adjustment_draw_a_warning(groups):
    result = rank_manova(groups, **OPTIONS | {"n_resamples": 99})
    with pytest.warns(RankManovaWarning, match="at least 120 resamples"):
        result.compare_pairs()


def test_every_later_result_carries_the_warning_on_the_method(groups):
    result = rank_manova(groups, **OPTIONS)
    [warning] = result.warnings
    for later in (result.compare_pairs(), result.intervals(), result.region()):
        assert later.to_dict()["warnings"] == [warning]
        assert "Warning: The method 'wild'" in str(later)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda r: r.compare_outcomes(), "which term"),
        (lambda r: r.compare_pairs(), "whose levels"),
        (lambda r: r.compare_pairs("D"), "no factor 'D'"),
        (lambda r: r.compare_pairs("B", control="b4"), "no level 'b4'"),
        (lambda r: r.compare_pairs("B", outcomes="y3"), "no outcome 'y3'"),
        (lambda r: r.compare_pairs("B", adjust="tukey"), "Unknown adjustment"),
        (lambda r: r.compare_pairs("B", alpha=5), "between 0 and 1"),
        (lambda r: r.simple_effects("B", within="B"), "does not vary"),
        (lambda r: r.compare_hierarchically("B", first="cells"), "'outcomes' or 'pairs'"),
        (lambda r: r.compare_hierarchically("B", first="pairs", adjust="none", overall=True), "adjustment"),
    ],
)
def test_unclear_requests(trial, ask, message):
    with pytest.raises(InputError, match=message):
        ask(rank_manova("y1 + y2 ~ A * B", trial, method="f"))
