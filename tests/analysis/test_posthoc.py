"""Post-hoc tests against their definitions, with every intersection tested on its own."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

from rankmanova import InputError, RankManovaWarning, rank_manova
from rankmanova.choices import METHODS
from rankmanova.followups.adjust import adjust_pvalues
from rankmanova.followups.letters import letters_of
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


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1) | st.just(0.01), min_size=1, max_size=12))
def test_adjustments_are_those_of_statsmodels(pvalues):
    for adjust in ("bonferroni", "fdr_bh", "fdr_by"):
        expected = multipletests(pvalues, method=adjust)[1]
        np.testing.assert_allclose(adjust_pvalues(np.array(pvalues), adjust), expected, atol=1e-300)


def test_false_discovery_adjustments_say_what_they_control(groups):
    posthoc = rank_manova(groups, method="f").compare_pairs(adjust="fdr_by")
    expected = multipletests(posthoc.table["pvalue"], method="fdr_by")[1]
    np.testing.assert_allclose(posthoc.table["adjusted"], expected)
    assert "false discovery rate" in posthoc.error_rate


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(2, 30), st.floats(0, 1), st.integers(0, 99))
def test_levels_share_a_letter_exactly_if_they_are_alike(count, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((count, count)) < density, 1)
    alike = upper | upper.T | np.eye(count, dtype=bool)
    names = letters_of(alike)
    spaced = any(" " in name or name[-1].isdigit() for name in names)
    sets = [set(name.split() if spaced else name) for name in names]
    assert [[bool(one & other) for other in sets] for one in sets] == alike.tolist()


def test_a_chain_of_levels_gets_the_usual_letters():
    places = np.arange(4)
    assert letters_of(abs(places[:, None] - places) <= 1) == ["a", "ab", "bc", "c"]


def test_letters_follow_the_decisions_in_each_stratum_and_on_each_outcome(groups, trial):
    result = rank_manova(groups, method="f")
    pairs, staged = result.compare_pairs(), result.compare_hierarchically(first="outcomes")
    letters = pairs.letters().table["letters"]
    assert [not set(letters.iloc[i]) & set(letters.iloc[k]) for i, k in PAIRS] == list(pairs.table["reject"])
    by_outcome = staged.letters().table["letters"]
    assert by_outcome["y1"].equals(result.compare_pairs(outcomes="y1").letters().table["letters"])
    assert list(by_outcome["y3"]) == ["a"] * 4
    within = rank_manova("y1 + y2 ~ A * B", trial, method="f").compare_pairs("A", within="B").letters()
    assert within.table["letters"]["B = b2"].to_dict() == {"a1": "a", "a2": "b"}


def test_a_control_is_read_in_the_order_typed():
    frame = factorial({"A": ["no", "yes"], "B": ["no", "yes"]}, shift=lambda a, b: a == "yes")
    result = rank_manova("y1 ~ A * B", frame, method="f")
    expected = result.compare_pairs("A:B", control="no:yes").table.loc["yes:yes - no:yes", "statistic"]
    for control in (("yes", "no"), "yes:no", {"A": "no", "B": "yes"}):
        table = result.compare_pairs(["B", "A"], control=control).table
        assert table.loc["yes:yes - yes:no", "statistic"] == pytest.approx(expected)
    doses = rank_manova("y1 ~ dose", factorial({"dose": [0.5, 1.0, 2.0]}), method="f")
    assert list(doses.compare_pairs(control="1.0").table.index) == ["0.5 - 1", "2 - 1"]


def test_a_control_that_fits_only_the_formulas_order_is_still_found(trial):
    table = rank_manova("y1 ~ A * B", trial, method="f").compare_pairs("B:A", control=("a1", "b2")).table
    assert table.index[0] == "b1:a1 - b2:a1"


def test_every_procedure_can_be_limited_to_some_outcomes(trial):
    trial["y0"] = np.arange(len(trial)) % 7
    whole, part = (rank_manova(f"{left} ~ A * B", trial, method="f") for left in ("y0 + y1 + y2", "y1 + y2"))
    for ask in (
        lambda r, **o: r.compare_outcomes("A", **o),
        lambda r, **o: r.compare_outcomes("A", within="B", **o),
        lambda r, **o: r.simple_effects("A", within="B", **o),
        lambda r, **o: r.compare_hierarchically("A", first="outcomes", **o),
        lambda r, **o: r.compare_hierarchically("A", first="pairs", **o),
    ):
        pd.testing.assert_frame_equal(ask(whole, outcomes=["y1", "y2"]).table, ask(part).table)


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
        (
            lambda r: r.compare_hierarchically("B", first="pairs", adjust="fdr_bh", overall=True),
            "family-wise",
        ),
        (lambda r: r.compare_pairs("B", control="b1").letters(), "all pairs"),
        (lambda r: r.compare_outcomes("B").letters(), "all pairs"),
        (lambda r: r.simple_effects("B", within=None), "other factor"),
    ],
)
def test_unclear_requests(trial, ask, message):
    with pytest.raises(InputError, match=message):
        ask(rank_manova("y1 + y2 ~ A * B", trial, method="f"))


def test_warnings_are_those_of_the_hypotheses_tested():
    rng = np.random.default_rng(4)
    groups = [np.column_stack([rng.normal(size=30), rng.normal(shift, 1, 30)]) for shift in (0, 50)]
    result = rank_manova(groups, method="f")
    with pytest.warns(RankManovaWarning, match="completely separated"):
        result.compare_outcomes()
    assert result.compare_outcomes(outcomes="y1").warnings == ()
    assert result.region(outcomes="y1").warnings == ()
    uneven = rank_manova(
        {"a": rng.normal(size=40), "b": rng.normal(size=40), "c": [0.0, 0.5, 1.0]}, **OPTIONS
    )
    assert uneven.warnings
    assert uneven.intervals([1, -1, 0]).warnings == ()


def test_too_few_permutations_are_judged_at_the_adjusted_level():
    result = rank_manova(list(np.random.default_rng(5).normal(size=(3, 4))), n_resamples=199, rng=1)
    unadjusted = result.compare_pairs(adjust="none")  # 2 of 70 reach 0.05, but not 0.05 / 3
    assert not any("few permutations" in text for text in unadjusted.warnings)
    with pytest.warns(RankManovaWarning, match="few permutations"):
        result.compare_pairs()


@pytest.mark.parametrize(("name", "heading"), [("max", "max |t|"), ("wald", "Wald"), ("omnibus", "min p")])
def test_follow_ups_use_the_statistic_or_say_which_they_use(groups, name, heading):
    options = {"n_resamples": 99, "rng": 1}
    result, by_sum = rank_manova(groups, statistic=name, **options), rank_manova(groups, **options)
    posthoc = result.compare_pairs(control=1)
    alone = rank_manova(groups, statistic=name, hypothesis=[-1, 1, 0, 0], **options).tests
    np.testing.assert_allclose(posthoc.table.iloc[0][["statistic", "pvalue"]].astype(float), alone.iloc[0])
    assert heading in str(posthoc)
    assert posthoc.to_dict()["statistic"] == name
    assert result.region().critical == by_sum.region().critical
    assert "inverts the test by T_N" in str(result.region())
    assert result.intervals().table.equals(by_sum.intervals().table)
