"""What a typed name, level or code refers to."""

from datetime import date, time
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from rankmanova import InputError, rank_manova
from rankmanova.names import locate, matches

DAYS = list(pd.to_datetime(["2024-03-01", "2024-03-02"]))


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("1.0", [2, 1]),
        (1.0, ["2", "1"]),
        (1, ["01", "1"]),
        ("1e3", [1, 1000]),
        ("0,5", [5, 0.5]),
        ("−1", [1, -1]),
        (np.float32(0.1), [1, Decimal("0.10")]),
        (str(2**53 + 1) + ".0", [2**53, 2**53 + 1]),
        ("TRUE", [False, True]),
        (1, [False, True]),
        ("b", ["B", "b"]),
        (" Site  2", ["site 1", "site 2"]),
        ("2024-03-02", DAYS),
        ("2024-03-02", [day.tz_localize("Asia/Tokyo") for day in DAYS]),
        (date(2024, 3, 2), DAYS),
        (np.datetime64("2024-03-02T00:00:00.000000000"), [day.date() for day in DAYS]),
        ("2024-03", list(pd.period_range("2024-02", periods=2, freq="M"))),
        ("8:30", [time(8), time(8, 30)]),
        (("a", 2.0), [("a", 1), ("a", 2)]),
        (["A", "2024-03-02"], [("a", day) for day in DAYS]),
        ("a:2.0", [("a", 1), ("a", 2)]),
        ("a:08:30:00", [("a", time(8)), ("a", time(8, 30))]),
        (("a", 2), [(("a", 1),), (("a", 2),)]),
        (2.0, [(1,), (2,)]),
        (("a", 2.0), ["a:1", "a:2"]),
    ],
    ids=str,
)
def test_the_second_name_is_meant(typed, names):
    assert locate([typed], names, "level") == [1]


@pytest.mark.parametrize(
    ("typed", "names"), [("1.0", ["01", "1"]), ("1,000", [1, 1000]), ("ab", ["Ab", "aB"])]
)
def test_a_doubt_is_refused(typed, names):
    assert matches([typed], names) == [[0, 1]]
    with pytest.raises(InputError, match="could be any of"):
        locate([typed], names, "level")


def test_near_values_do_not_match():
    assert matches(["0.3", "2024-03-01 12:00", "2024-13-01", "a"], [0.1 + 0.2, *DAYS, ("a", 1)]) == [[]] * 4


def test_an_order_may_spell_numbers_as_a_file_does(trial):
    doses = trial.assign(dose=trial["A"].map({"a1": 1.0, "a2": 2.0}))
    result = rank_manova("y1 ~ dose", doses, order={"dose": ["2.0", "1.0"]}, method="f")
    assert list(result.effects.index) == [2, 1]


def test_factors_and_levels_in_the_order_typed(trial):
    design = rank_manova("y1 ~ A * B", trial, method="f")._analysis.design
    assert (design.find("B:A"), design.find("B:A", as_typed=True)) == ((0, 1), (1, 0))
    for typed in ("b2:a2", ("b2", "a2"), {"A": "a2", "B": "b2"}):
        assert design.find_level(typed, range(6), (1, 0)) == 4
