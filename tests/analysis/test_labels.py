"""What has labels is matched by label, and what looks like a slip is named."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from rankmanova import InputError, rank_manova
from rankmanova.model.formula import parse_formula
from rankmanova.model.weights import align
from tests.analysis.tables import Y, factorial, statistic

GRADES = ["low", "medium", "high"]
WEIGHTS = {"b3": 1, "b1": -1, "b2": 0}


def analyse(*arguments, **options):
    return rank_manova(*arguments, **{"method": "f", "rng": 1} | options)


def warned(text, result):
    return any(text in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "given",
    [
        WEIGHTS,
        pd.Series(WEIGHTS),
        [pd.Series(WEIGHTS)],
        [{"b3": 1, "b1": -1}],
        {"ends": pd.Series(WEIGHTS)},
        {"ends": WEIGHTS},
        pd.DataFrame([WEIGHTS]),
        pd.DataFrame({"ends": WEIGHTS}),
        pd.Series([-1, 0, 1]),
        pl.DataFrame([WEIGHTS]),
    ],
)
def test_weights_by_label(trial, given):
    tests = analyse("y1 + y2 ~ B", trial, hypothesis=given).tests
    assert tests["statistic"].item() == pytest.approx(statistic(trial, ["B"], [[-1, 0, 1]]))


def test_weights_for_numbered_levels(trial):
    doses = trial.assign(B=trial["B"].str[1].astype(int))
    tests = analyse("y1 + y2 ~ B", doses, hypothesis=pd.DataFrame({3: [0], 2: [1], 1: [-1]})).tests
    assert tests["statistic"].item() == pytest.approx(statistic(trial, ["B"], [[-1, 1, 0]]))
    with pytest.raises(InputError, match="positions or the levels"):
        analyse("y1 ~ B", doses.eval("B = B - 1"), order={"B": [2, 1, 0]}, hypothesis=pd.Series([1, -1, 0]))
    with pytest.raises(InputError, match="two weights"):
        analyse("y1 ~ B", doses, hypothesis={1: 1, "1.0": -1})


def test_weights_shaped_like_the_effects(trial):
    weights = 0 * analyse("y1 + y2 ~ A * B", trial).effects[Y]
    weights.loc[("a1", "b2"), "y2"], weights.loc[("a2", "b3"), "y2"] = 1, -1
    expected = statistic(trial, ["A", "B"], [[0, 1, 0, 0, 0, -1]], outcomes=[1])
    for given in (
        weights.swaplevel().iloc[::-1, ::-1],
        weights.stack()[::-1],
        {"a1:b2:y2": 1, "a2:b3:y2": -1},
    ):
        tests = analyse("y1 + y2 ~ A * B", trial, hypothesis=given).tests
        assert tests["statistic"].item() == pytest.approx(expected)


def test_effects_are_aligned_by_label(trial):
    result = analyse("y1 + y2 ~ A * B", trial)
    effects = result.effects
    for given in (effects.swaplevel().iloc[::-1, ::-1], effects.reset_index()[::-1], effects.stack()[::-1]):
        np.testing.assert_array_equal(align(given, result._analysis.design, Y), effects[Y])


def test_own_weights_are_shown_beside_their_cells(trial):
    shown = str(analyse("y1 ~ B", trial, hypothesis={"ends": WEIGHTS}))
    assert "B   ends\nb1    -1\nb2     0\nb3     1" in shown


@pytest.mark.parametrize(
    "order",
    [
        {"high": 3, "low": 1, "medium": 2},
        pd.Series({"high": 3, "low": 1, "medium": 2}),
        pd.Series(GRADES, [7, 3, 5]),
        pd.CategoricalDtype(GRADES),
        pl.Enum(GRADES),
        np.array(GRADES),
    ],
)
def test_orders(trial, order):
    codes = np.digitize(trial["y1"], [0, 1])
    graded = trial.assign(w=np.array(GRADES)[codes])
    assert (
        analyse("w ~ A", graded, order={"w": order}).to_dict()
        == analyse("w ~ A", trial.assign(w=codes)).to_dict()
    )
    assert list(analyse("y2 ~ w", graded, order={"w": order}).effects.index) == GRADES


def test_equal_ranks_tie(trial):
    codes = np.digitize(trial["y1"], [0, 1])
    tied = analyse(
        "w ~ A", trial.assign(w=np.array(GRADES)[codes]), order={"w": {"high": 1, "low": 0, "medium": 1}}
    )
    assert tied.to_dict() == analyse("w ~ A", trial.assign(w=codes > 0)).to_dict()


@pytest.mark.parametrize(
    "levels",
    [
        ["0.25 mg", "0.5 mg", "1 mg", "1,000 mg"],
        ["0,25 mg", "0,5 mg", "1 mg"],
        ["-10 °C", "-5 °C", ".5 °C", "4 °C"],
        ["site-2", "site-10", "Site-11"],
        ["1.2.9", "1.2.10", "1.10.1"],
        ["1e-6 M", "1e-5 M", "0.001 M"],
    ],
    ids=str,
)
def test_levels_are_ordered_by_value(levels):
    assert list(analyse("y1 ~ g", factorial({"g": levels[::-1]}, size=3)).effects.index) == levels


def test_weights_that_do_not_sum_to_0(trial):
    assert warned("sum to 6, not to 0", analyse("y1 ~ B", trial, hypothesis=[1, 2, 3]))
    assert not warned("sum to", analyse("y1 ~ B", trial, hypothesis=[0.1, 0.2, -0.3]))


def test_codes_given_as_a_group(trial):
    codes = trial["B"].factorize()[0]
    assert warned("Group 2 holds only '0', '1', '2'", analyse(trial["y1"], codes))
    assert warned("Group 1 holds only", analyse(codes, (10 * trial["y1"]).round()))
    rng = np.random.default_rng(1)
    assert not any(warned("codes", analyse(rng.poisson(4, 40), rng.poisson(0.5, 40))) for _ in range(20))


def test_columns_that_are_outcomes_by_accident(trial):
    numbered = trial[Y].assign(arm=trial["B"].factorize()[0])
    assert warned("'arm' is analysed as an outcome", analyse([part for _, part in numbered.groupby("arm")]))
    for name, values in {
        "Unnamed: 0": trial.index[::-1],
        "Patient ID": trial.index * 7,
        "k": trial.index,
    }.items():
        assert warned(
            f"{name!r} is analysed as an outcome", analyse(". ~ arm", numbered.assign(**{name: values}))
        )
    assert not warned("as an outcome", analyse(". ~ arm", numbered.assign(flat=1)))


def test_an_interaction_alone_gets_a_note(trial):
    alone, full = analyse("y1 ~ A:B", trial), analyse("y1 ~ A * B", trial)
    pd.testing.assert_frame_equal(alone.tests, full.tests.loc[["A:B"]])
    assert warned("To compare all cells", alone) and not warned("all cells", full)


def test_options_without_effect_say_so(trial):
    assert warned("'multipliers' has no effect", analyse("y1 ~ A", trial, multipliers="normal"))
    assert not warned("no effect", analyse("y1 ~ A", trial, multipliers="normal", method="wild", decimals=0))
    assert warned(
        "'decimals' (--round) has no effect",
        analyse("B ~ A", trial, order={"B": ["b1", "b2", "b3"]}, decimals=1),
    )
    assert warned("'subject' has no effect", analyse("y1 ~ A", trial.assign(id=trial.index), subject="id"))


def test_names_in_scripts_with_vowel_signs(trial):
    renamed = trial.rename(columns={"y1": "दर्द", "y2": "น้ำหนัก", "A": "กลุ่ม"})
    assert list(analyse("दर्द + น้ำหนัก ~ กลุ่ม", renamed).effects) == ["n", "दर्द", "น้ำหนัก"]


def test_single_quotes_serve_as_backticks():
    assert parse_formula("'pain score' + `it's` ~ 'IL-6'") == parse_formula("`pain score` + `it's` ~ `IL-6`")


def test_a_level_that_sounds_missing_is_the_cause_of_an_empty_cell(trial):
    with pytest.raises(InputError, match=r"is empty.*--na NA"):
        analyse("y1 ~ A * B", trial.assign(B=trial["B"].mask(trial.index < 2, "NA")))


def test_days_print_as_days(trial):
    days = trial.assign(A=pd.to_datetime(trial["A"].str.replace("a", "2024-01-0")))
    assert "2024-01-02  " in str(analyse("y1 ~ A", days))


def test_the_statistic_is_named_unless_it_is_the_sum(trial):
    default, largest = (
        analyse("y1 + y2 ~ B", trial, method="permutation", n_resamples=19, statistic=name)
        for name in ("sum", "max")
    )
    assert "statistic" not in default.to_dict() and largest.to_dict()["statistic"] == "max"
    assert "max |t|" in str(largest) and "T_N" not in str(largest)


def test_a_high_power_is_the_product():
    power, product = (parse_formula(f"y ~ ({sign.join('ABCDEFGH')})^8") for sign in "+*")
    assert len(power.terms) == 255
    assert set(power.terms) == set(product.terms)
    with pytest.raises(InputError, match="terms"):
        parse_formula("y ~ " + "*".join("ABCDEFGHIJKLMNOP"))


def test_a_random_state_gives_the_seed(trial):
    seeds = [analyse("y1 ~ A", trial, rng=np.random.RandomState(seed)).seed for seed in (1, 1, 2)]
    assert seeds[0] == seeds[1] != seeds[2]


def test_an_outcome_named_by_a_number(trial):
    result = analyse("`0` + `1` ~ B", trial.rename(columns={"y1": 1, "y2": 0}))
    assert result.compare_pairs(outcomes=0).table.equals(result.compare_pairs(outcomes="0").table)
