"""Inputs that trip tools of this kind."""

import numpy as np
import pandas as pd
import pytest

from rankmanova import InputError, RankManovaWarning, rank_manova
from rankmanova.choices import METHODS
from tests.analysis.tables import factorial

FORMULA = "y1 + y2 ~ A * B"
GRADES = ["low", "medium", "high"]


def analyse(formula, frame, **options):
    return rank_manova(formula, frame, **{"method": "wild", "n_resamples": 199, "rng": 1} | options)


def first_effect(values, **options):
    """Of the first half of the values against the second."""
    frame = pd.DataFrame({"y": values, "g": np.repeat([1, 2], len(values) // 2)})
    return analyse("y ~ g", frame, **options).effects["y"].iloc[0]


@pytest.mark.parametrize("method", METHODS)
def test_neither_the_order_of_rows_nor_threads_matter(trial, method):
    shuffled = trial.sample(frac=1, random_state=1)
    one = analyse(FORMULA, trial, method=method, threads=1)
    assert analyse(FORMULA, shuffled, method=method, threads=2).to_dict() == one.to_dict()


def test_odd_column_names(trial):
    odd = trial.set_axis(["pain score", "IL-6", "C", "Größe"], axis=1)
    result = analyse("`pain score` + `IL-6` ~ C * Größe", odd)
    assert list(result.tests.index) == ["C", "Größe", "C:Größe"]
    assert list(result.effects) == ["n", "pain score", "IL-6"]
    np.testing.assert_array_equal(result.tests, analyse(FORMULA, trial).tests)


def test_an_outcome_called_n_keeps_its_effects(trial):
    effects = analyse("n ~ A", trial.rename(columns={"y1": "n"})).effects
    assert list(effects) == ["n_", "n"]
    assert effects["n"].sum() == pytest.approx(1)


def test_text_is_ranked_only_in_a_given_order(trial):
    codes = np.digitize(trial["y1"], [0, 1])
    text = np.array(GRADES)[codes]
    expected = analyse("y ~ A", trial.assign(y=codes)).to_dict()
    assert analyse("y ~ A", trial.assign(y=pd.Categorical(text, GRADES, ordered=True))).to_dict() == expected
    assert analyse("y ~ A", trial.assign(y=text), order={"y": GRADES}).to_dict() == expected
    for unordered in (text, pd.Categorical(text, GRADES)):
        with pytest.raises(InputError, match=r"'y' holds text.*--order"):
            analyse("y ~ A", trial.assign(y=unordered))
    with pytest.raises(InputError, match="lacks 'high'"):
        analyse("y ~ A", trial.assign(y=text), order={"y": GRADES[:2]})


def test_numbers_stored_as_text_are_ranked_as_numbers():
    assert first_effect(["8", "9", "10", "11"]) == 0.25


@pytest.mark.parametrize("label", ["None", "NA"])
def test_a_group_that_sounds_missing_is_kept_with_a_warning(trial, label):
    with pytest.warns(RankManovaWarning, match=f"'{label}' in 'B' is analysed as a group"):
        result = analyse("y1 ~ B", trial.replace({"b1": label}), method="permutation")
    assert result.n == len(trial)
    assert label in result.effects.index


def test_unused_levels_are_ignored_and_the_order_is_kept(trial):
    result = analyse("y1 ~ B", trial.assign(B=pd.Categorical(trial["B"], ["b3", "unused", "b1", "b2"])))
    assert list(result.effects.index) == ["b3", "b1", "b2"]
    assert result.tests["statistic"].item() == pytest.approx(
        analyse("y1 ~ B", trial).tests["statistic"].item()
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.query("A != 'a2' or B != 'b3'"), "A = a2, B = b3 is empty"),
        (lambda t: t.iloc[11:], "A = a1, B = b1 has only one subject"),
        (lambda t: t.assign(B=t["B"].mask(t.index == 0, "B1")), "If 'B1' means 'b1'"),
        (lambda t: t.assign(B="b1"), "'B' has only the level 'b1'"),
        (lambda t: t.assign(B=np.linspace(0, 1, len(t))), "'B' looks continuous"),
        (lambda t: t.assign(B=np.arange(len(t))), "'B' looks continuous"),
        (lambda t: t.assign(y1=np.nan), "'y1' has no values"),
        (lambda t: t.assign(y1=t["y1"] * 1j), "'y1' holds"),
        (lambda t: t.iloc[:0], "no rows"),
        (lambda t: t.rename(columns={"y2": "y22"}), "Did you mean 'y22'"),
        (lambda t: pd.concat([t, t["y1"]], axis=1), "More than one column is called 'y1'"),
        (lambda t: "trial.csv", "read_table"),
    ],
)
def test_refusals_name_the_cell_or_column(trial, change, message):
    with pytest.raises(InputError, match=message):
        analyse(FORMULA, change(trial))


@pytest.mark.parametrize(
    "option",
    [
        {"method": "wild-2017"},
        {"n_resamples": 0},
        {"rng": -1},
        {"rng": 1.5},
        {"missing": "impute"},
        {"decimals": 0.5},
        {"threads": 0},
        {"order": GRADES},
        {"hypothesis": [1, -1]},
        {"hypothesis": np.zeros(6)},
    ],
    ids=str,
)
def test_bad_options(trial, option):
    with pytest.raises(InputError):
        analyse(FORMULA, trial, **option)


def test_only_the_formulas_columns_drop_rows(trial):
    gappy = trial.assign(other=np.nan, y2=trial["y2"].astype("Float64"))
    gappy.loc[[0, 1], "y1"], gappy.loc[1, "y2"], gappy.loc[20, "B"] = np.nan, pd.NA, None
    untouched = gappy.copy()
    result = analyse(FORMULA, gappy)

    pd.testing.assert_frame_equal(gappy, untouched)
    pd.testing.assert_frame_equal(result.tests, analyse(FORMULA, trial.drop([0, 1, 20])).tests)
    assert list(result.dropped.index) == [0, 1, 20]
    assert result.to_dict()["dropped"] == {"rows": 3, "missing": {"y1": 2, "y2": 1, "B": 1}}
    assert "3 rows dropped for missing values (y1: 2, y2: 1, B: 1)" in str(result)
    with pytest.raises(InputError, match=r"'y1' has 2 missing.*row 0"):
        analyse(FORMULA, gappy, missing="raise")


@pytest.mark.parametrize("method", METHODS)
def test_constant_outcomes(trial, method):
    frame = trial.assign(flat=3.0)
    with pytest.warns(RankManovaWarning, match="constant"):
        assert (analyse("flat ~ A * B", frame, method=method).tests["pvalue"] == 1).all()
    with_flat = analyse("flat + y1 + y2 ~ A * B", frame, method=method)
    pd.testing.assert_frame_equal(with_flat.tests, analyse(FORMULA, trial, method=method).tests)


@pytest.mark.parametrize("method", METHODS)
def test_separated_groups(method):
    with pytest.warns(RankManovaWarning) as caught:
        result = analyse(np.arange(50), 100 + np.arange(50), method=method)
    assert any("completely separated" in str(warning.message) for warning in caught)
    assert 0 < result.tests["pvalue"].item() <= 0.005
    assert "0.0000" not in str(result)


def test_values_are_ranked_as_they_are():
    near = [0.3, 0.3, 0.1 + 0.2, 0.1 + 0.2]
    assert first_effect(near) == 0.25
    assert first_effect(near, decimals=10) == 0.5
    assert first_effect([np.inf, np.inf, -np.inf, 1e308], decimals=2) == 0.75
    large = [2**53, 2**53, 2**53 + 1, 2**53 + 1]
    for column in (large, np.array(large, np.uint64), [2**80 + x for x in large]):
        assert first_effect(column) == 0.25
    assert first_effect(pd.array([None, *large, None], "Int64")) == 0.25
    assert analyse(np.array(large[:2], float), np.array(large[2:])).effects["y1"].iloc[0] == 0.25


@pytest.mark.parametrize("method", METHODS)
def test_a_thousand_outcomes_on_few_subjects(method):
    x, y = np.random.default_rng(1).normal(size=(2, 10, 1000))
    result = analyse(x, y + 0.5, method=method, n_resamples=99)
    assert result.effects.shape == (2, 1001)
    assert result.tests["pvalue"].item() <= 0.05
    assert len(str(result).splitlines()) < 100


def test_a_hundred_groups():
    frame = factorial({"g": range(100)}, shift=lambda g: 5 * (g == 7))
    result = analyse("y1 + y2 ~ g", frame)
    assert result.effects["y1"].idxmax() == 7
    assert result.compare_pairs(control=0).table["statistic"].idxmax() == "7 - 0"


def test_too_many_cells_are_refused():
    frame = pd.DataFrame({"y": range(2000), "g": np.arange(2000) // 2})
    with pytest.raises(InputError, match="1,000 cells are more than the limit"):
        analyse("y ~ g", frame)


def test_a_drawn_seed_is_reported_and_repeats_the_result(trial):
    for rng in (None, np.random.default_rng(1)):
        result = analyse(FORMULA, trial, rng=rng)
        assert f"seed = {result.seed}" in str(result)
        assert analyse(FORMULA, trial, rng=result.seed).to_dict() == result.to_dict()
    assert len({analyse(FORMULA, trial, rng=None).seed for _ in range(3)}) > 1


@pytest.mark.parametrize("option", ["decimals", "n_resamples", "rng", "threads", "subject"])
@pytest.mark.parametrize("value", [np.timedelta64(2, "D"), True])
def test_a_duration_or_a_truth_value_is_no_whole_number(option, value):
    with pytest.raises(InputError):
        first_effect([1.5, 2.5, 3.5, 4.5], **{option: value})
