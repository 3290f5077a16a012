"""Repeated measures and gaps: how tables are read, what is refused, and the published results."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.datasets import anes96, modechoice

from rankmanova import InputError, rank_manova, read_table
from rankmanova.choices import METHODS
from rankmanova.methods.f import anova_type
from rankmanova.model.roles import read_request

EXPECTED = Path(__file__).parent / "expected"
FORMULAS = {
    "dental": "resp ~ time",
    "tree": "resp ~ group * time",
    "panic2": "resp ~ group * time",
    "edema": "resp ~ group * time1 * time2",
}
BOTH, LONG = "pain + mood ~ arm * week", "pain ~ arm * week"
PAIN = "pain_0 + pain_4 + pain_8"


def visits(sizes=(9, 12), seed=1):
    """Two arms, three weeks, two outcomes; a subject's values are correlated."""
    rng, n = np.random.default_rng(seed), sum(sizes)
    table = pd.DataFrame({"id": np.repeat(np.arange(1, n + 1), 3), "week": [0, 4, 8] * n})
    table["arm"] = np.where(table["id"] <= sizes[0], "drug", "placebo")
    table[["pain", "mood"]] = (np.repeat(rng.normal(0, 2, (n, 2)), 3, 0) + rng.normal(size=(3 * n, 2))).round(
        1
    )
    return table


def widen(table):
    wide = table.pivot(index=["id", "arm"], columns="week")
    return wide.set_axis([f"{outcome}_{week}" for outcome, week in wide], axis=1).reset_index()


def with_gaps(table):
    return table.assign(
        pain=table["pain"].mask(table.index % 11 == 0), mood=table["mood"].mask(table.index % 22 < 2)
    )


def restarted(table):
    return table.assign(id=table["id"] - table.groupby("arm")["id"].transform("min") + 1)


def analyse(*arguments, **options):
    return rank_manova(*arguments, **{"method": "f", "n_resamples": 99, "rng": 1} | options)


def assert_same(first, second):
    assert first.n == second.n
    np.testing.assert_allclose(first.tests, second.tests, rtol=1e-9)
    np.testing.assert_allclose(first.effects, second.effects, rtol=1e-12)


def suspected(formula, table):
    return [text for text in read_request(formula, table).warnings if "identify subjects" in text]


@pytest.mark.parametrize("name", FORMULAS)
def test_results_equal_the_reference(public_data, name):
    effects, tests = (
        pd.read_csv(EXPECTED / f"repeated_{each}.csv").set_index("data").loc[[name]]
        for each in ("effects", "tests")
    )
    result = analyse(
        FORMULAS[name], read_table(public_data / f"{name}.csv"), subject="subject", missing="keep"
    )
    analysis, tolerance = result._analysis, 0.02 if name == "panic2" else 1e-8
    found = result.effects.assign(se=result.intervals().table["se"].to_numpy())
    found.index = [analysis.design.label(cell, analysis.design.everything) for cell in range(len(found))]
    found = found.loc[effects["cell"]]

    assert list(found["n"]) == list(effects["n"])
    np.testing.assert_allclose(found["resp"], effects["effect"], rtol=1e-8)
    np.testing.assert_allclose(found["se"], effects["se"], rtol=tolerance)
    assert list(result.tests.index) == list(tests["term"])
    statistics, df1, _ = np.transpose(anova_type(analysis.sample, analysis.projections))
    np.testing.assert_allclose(statistics, tests["ats"], rtol=tolerance)
    np.testing.assert_allclose(df1, tests["df1"], rtol=tolerance)


@pytest.mark.parametrize("missing", ["drop", "keep"])
@pytest.mark.parametrize("method", METHODS)
def test_long_and_wide_tables_agree_in_any_order(method, missing):
    table, options = with_gaps(visits()), {"method": method, "missing": missing}
    long = analyse(BOTH, table.sample(frac=1, random_state=1), subject="id", **options)
    assert_same(
        long, analyse(". ~ arm", widen(table).drop(columns="id"), repeated="{outcome}_{week}", **options)
    )
    assert long.n == (21 if missing == "keep" else len(widen(table).dropna()))


def test_effects_rank_the_occasions_together():
    table = with_gaps(visits())
    result = analyse(BOTH, table, subject="id", missing="keep")
    for outcome in ("pain", "mood"):
        cells = [cell.dropna().to_numpy() for _, cell in table.groupby(["arm", "week"])[outcome]]
        wins = [[stats.mannwhitneyu(x, y).statistic / (len(x) * len(y)) for y in cells] for x in cells]
        np.testing.assert_allclose(result.effects[outcome], np.mean(wins, axis=1))
        assert [row["n"] for row in result.to_dict()["effects"] if row["outcome"] == outcome] == list(
            map(len, cells)
        )


def test_the_output_names_the_design_and_the_gaps():
    table = with_gaps(visits())
    result = analyse(BOTH, table, subject="id", missing="keep")
    gaps = table[["pain", "mood"]].isna().sum().sum()
    for line in (
        "21 subjects in 2 groups, on 3 occasions",
        "Between subjects: arm. Within subjects: week.",
        f"Missing: {gaps} of 126",
        "completely at random",
        "Values by cell and outcome",
    ):
        assert line in str(result)
    assert [result.to_dict()[key] for key in ("between", "within", "gaps")] == [["arm"], ["week"], gaps]


def test_spellings_of_a_wide_table():
    wide, expected = widen(visits()), analyse(LONG, visits(), subject="id")
    simple = analyse(f"{PAIN} ~ arm", wide, repeated="time")
    assert list(simple.tests.index) == ["arm", "time", "arm:time"]
    assert list(simple.effects) == ["n", "value"]
    assert_same(simple, expected)
    assert_same(analyse(f"{PAIN} ~ arm * week", wide, repeated="pain_{week}"), expected)
    assert_same(
        analyse([part.filter(like="pain") for _, part in wide.groupby("arm")], repeated="week"), expected
    )
    mixed = analyse("pain_8 + pain_0 + pain_4 ~ arm", wide, repeated="pain_{week}", order={"week": [0, 4, 8]})
    assert mixed.effects.index.equals(expected.effects.index)
    assert_same(mixed, expected)


@pytest.mark.parametrize(
    ("columns", "pattern", "outcomes", "levels"),
    [
        ("a_b_pre a_b_post c_pre c_post", "{outcome}_{t}", "a_b c", [("pre", "post")]),
        ("a_pre a_follow_up c_pre c_Follow_up", "{outcome}_{t}", "a c", [("pre", "follow_up")]),
        ("il6_2 il6_12 crp_2 crp_12", "{outcome}_{t}", "il6 crp", [(2, 12)]),
        ("il6a2 il6a12 crp2 crp12", "{outcome}{t}", "il6a crp", [(2, 12)]),
        ("L.d1 R.d1 L.d3 R.d3", "{hand}.d{day}", "value", [("L", "R"), (1, 3)]),
    ],
)
def test_patterns(columns, pattern, outcomes, levels):
    dataset = read_request(". ~ 1", pd.DataFrame(np.eye(4), columns=columns.split()), repeated=pattern)
    assert [outcome.name for outcome in dataset.outcomes] == outcomes.split()
    assert list(dataset.design.levels) == levels


def test_two_within_factors_from_long_wide_and_half_wide_tables():
    table = visits()
    long = table.melt(["id", "arm", "week"], var_name="kind")
    expected = analyse("value ~ arm * week * kind", long, subject="id", order={"kind": ["pain", "mood"]})
    assert_same(analyse("pain + mood ~ arm * week", table, subject="id", repeated="kind"), expected)
    assert_same(
        analyse(". ~ arm * week * kind", widen(table).drop(columns="id"), repeated="{kind}_{week}"), expected
    )


def test_grades_share_one_scale_over_the_occasions():
    codes = {"pre": [0, 0, 1, 0, 1, 1], "post": [1, 2, 2, 1, 2, 1]}
    grades = np.array(["low", "medium", "high"])
    text, expected = (
        {name: grades[each] for name, each in codes.items()},
        analyse(". ~ 1", codes, repeated="t"),
    )
    for order in ({"pre": grades}, {"value": grades}, {"pre": grades, "post": grades}):
        assert_same(analyse(". ~ 1", text, repeated="t", order=order), expected)
    own = {
        "pre": pd.Categorical(text["pre"], grades[:2], True),
        "post": pd.Categorical(text["post"], grades, True),
    }
    assert_same(analyse(". ~ 1", own, repeated="t"), expected)
    own["pre"] = own["pre"].reorder_categories(["medium", "low"])
    with pytest.raises(InputError, match="same categories"):
        analyse(". ~ 1", own, repeated="t")


def test_paired_data_find_what_independent_groups_miss():
    rng = np.random.default_rng(1)
    pre = rng.normal(size=25)
    table = {"pre": pre, "post": pre + rng.normal(0.2, 0.1, 25)}
    paired = analyse("pre + post ~ 1", table, repeated="time", method="permutation", n_resamples=999)
    assert paired.tests.loc["time", "pvalue"] < 0.01 < 0.2 < analyse(table).tests["pvalue"].item()
    assert "25 subjects in 1 group, on 2 occasions" in str(paired)


def test_copies_of_a_subjects_rows_add_no_evidence():
    table = visits().query("week == 0")
    once, thrice = analyse("pain ~ arm", table), analyse("pain ~ arm", pd.concat([table] * 3), subject="id")
    assert thrice.n == 21 and list(thrice.effects["n"]) == [27, 36]
    assert thrice.tests["pvalue"].item() == pytest.approx(once.tests["pvalue"].item(), rel=0.1)
    assert "up to 3 rows of a subject in a cell" in str(thrice)


@pytest.mark.parametrize("method", METHODS)
def test_the_options_change_nothing_without_repeats_or_gaps(method):
    table = visits().query("week == 0")
    plain = analyse("pain + mood ~ arm", table, method=method)
    assert_same(analyse("pain + mood ~ arm", table, method=method, subject="id", missing="keep"), plain)


def test_gaps_without_subjects_leave_each_outcome_its_own_rows():
    table = with_gaps(visits()).drop(columns="id")
    result = analyse("pain + mood ~ arm", table, missing="keep")
    for outcome in ("pain", "mood"):
        np.testing.assert_allclose(
            result.effects[outcome], analyse(f"{outcome} ~ arm", table).effects[outcome]
        )
    assert result.n + len(result.dropped) == 63 and len(result.dropped) == 3


def test_incomplete_subjects_are_dropped_whole_and_counted():
    table = visits().drop([0, 62])
    result = analyse(LONG, table, subject="id")
    assert_same(result, analyse(LONG, table.query("1 < id < 21"), subject="id"))
    assert list(result.dropped.index) == [1, 2, 60, 61]
    assert "2 subject(s) are incomplete" in result.warnings[0]
    with pytest.raises(InputError, match="first '1', lack a level of 'week'"):
        analyse(LONG, table, subject="id", missing="raise")


def test_numbers_that_start_again_in_each_group():
    with pytest.raises(InputError, match=r"start again.*subject='arm:id'"):
        analyse(LONG, restarted(visits()), subject="id")
    assert_same(analyse(LONG, restarted(visits()), subject="arm:id"), analyse(LONG, visits(), subject="id"))
    # With equal groups, the table could as well be a crossover's.
    equal = restarted(visits((9, 9))).rename(columns={"arm": "A"})
    assert "start again" in read_request("pain ~ A * week", equal, subject="id").warnings[0]
    assert not read_request("pain ~ A * week", equal, subject="id", repeated="A:week").warnings
    with pytest.raises(InputError, match="start again"):
        read_request("pain ~ A * week", equal, subject="id", repeated="week")


@pytest.mark.parametrize(
    ("formula", "change", "options", "message"),
    [
        (
            LONG,
            lambda t: t.assign(arm=t["arm"].mask(t.index == 4, "placebo")),
            {},
            "'2' is in more than one group",
        ),
        (
            LONG,
            lambda t: t.query("arm == 'placebo' or week < 8 or id == 1"),
            {},
            "week = 8 has only one subject",
        ),
        (
            "pain ~ arm / week",
            lambda t: t.query("arm == 'placebo' or week < 8"),
            {},
            "drug was never measured at week = 8",
        ),
        (
            BOTH,
            lambda t: t.assign(mood=t["mood"].mask(t["id"] < 9)),
            {"missing": "keep"},
            "'mood' from 1 subject",
        ),
        (LONG, lambda t: t[t["week"] != t["id"] % 3 * 4], {}, "No subject has every level"),
        ("pain ~ week + id", None, {}, "cannot be in the formula"),
        ("pain ~ week + factor(id)", None, {"subject": None}, "subject="),
        (LONG, None, {"repeated": "arm"}, "no subject has two"),
        (LONG, None, {"subject": None, "repeated": "week"}, "it is long"),
        (LONG, None, {"subject": np.arange(63)}, "takes a name"),
        ("pain ~ arm", None, {"subject": None, "repeated": "time"}, "column for each occasion"),
        ("pain ~ 1", None, {"subject": None}, "repeated="),
        (f"{PAIN} + mood_0 ~ 1", widen, {"repeated": "{outcome}_{week}"}, "'mood_4' is lacking"),
        (f"{PAIN} ~ 1", widen, {"repeated": "{outcome}.{week}"}, "'pain_0' does not fit"),
        (f"{PAIN} ~ 1", widen, {"repeated": ["a", "b"]}, "repeated='{a}_{b}'"),
    ],
)
def test_refusals(formula, change, options, message):
    with pytest.raises(InputError, match=message):
        analyse(formula, change(visits()) if change else visits(), **{"subject": "id"} | options)


def test_repeated_subjects_are_noticed():
    table = visits()
    assert "subject='id'" in suspected(LONG, table)[0]
    assert suspected("pain ~ arm", table)
    assert suspected(LONG, table.set_index(["id", "week"]))
    assert suspected(LONG, table.rename(columns={"id": "tree"}).iloc[:-2])
    assert suspected("pain ~ week", table.rename(columns={"id": "judge"}))
    assert "'individual'" in suspected("invt ~ mode", modechoice.load_pandas().data)[0]


@pytest.mark.parametrize("seed", range(10))
def test_ordinary_columns_raise_no_alarm(seed):
    rng, n = np.random.default_rng(seed), 12 * (2 + seed)
    table = pd.DataFrame({"y": rng.normal(size=n), "A": np.arange(n) % 2, "B": np.arange(n) // 2 % 2})
    table = table.assign(
        id=range(n),
        replicate=np.arange(n) // 4,
        age=rng.integers(20, 20 + n // 3, n),
        site_id=rng.integers(0, 6, n),
        subject=rng.choice(["art", "maths", "history", "music", "French"], n),
        patient=rng.integers(0, 2, n),
    )
    assert not suspected("y ~ A * B", table) and not suspected("y ~ A", table)


def test_a_survey_raises_no_alarm():
    assert not suspected("income ~ vote * educ", anes96.load_pandas().data)


@pytest.mark.parametrize(
    ("shape", "formula", "options"),
    [
        ("wide", "`1.1` + `1.10` ~ arm", ["--repeated", "time"]),
        ("wide", "`1.1` + `1.10` ~ arm * time", ["--repeated", "time"]),
        ("wide", "`1.1` + `1.10` ~ arm * time", ["--repeated", "time", "--subject", "id"]),
        ("wide", ". ~ arm * time", ["--repeated", "time", "--subject", "id"]),
        ("long", "value ~ arm * time", ["--subject", "id"]),
        ("long", "value ~ arm * time", ["--repeated", "TIME", "--subject", "id"]),
        ("long", ". ~ arm * time", ["--repeated", "time", "--subject", "id"]),
    ],
)
def test_the_command_reads_what_either_shape_needs(command, shape, formula, options):
    values = np.random.default_rng(0).normal(size=(20, 2))
    wide = pd.DataFrame(values, columns=["1.1", "1.10"]).assign(id=range(20), arm=["a", "b"] * 10)
    long = wide.melt(["id", "arm"], var_name="time")
    {"wide": wide, "long": long}[shape].to_csv("visits.csv", index=False)
    code, out, _ = command("visits.csv", formula, *options, "--method", "f", "--json")
    expected = rank_manova("value ~ arm * time", long, subject="id", method="f").tests["pvalue"]
    assert code == 0 and [test["pvalue"] for test in json.loads(out)["tests"]] == pytest.approx(
        list(expected)
    )
