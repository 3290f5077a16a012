"""One table gives one result, whatever holds it; and any table gives a result or an InputError."""

import subprocess
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rankmanova import InputError, rank_manova
from tests.analysis.tables import Y, groups_of

SEEDED = {"deadline": None, "derandomize": True, "database": None}
DAY = datetime(2024, 2, 27)

# Each turns the ranks 0, 1, 2 ... into values in the same order.
SCALES = {
    "whole": lambda k: k - 2,
    "large": lambda k: 2**53 + k,
    "float": lambda k: k / 4,
    "decimal": lambda k: Decimal(k) / 4,
    "boolean": lambda k: k > 2,
    "date": lambda k: (DAY + timedelta(k)).date(),
    "moment": lambda k: DAY + timedelta(hours=k),
    "zoned": lambda k: DAY.replace(tzinfo=UTC) + timedelta(hours=k),
    "duration": lambda k: timedelta(hours=9 * k - 20),
    "time": lambda k: time(8 + k),
    "number as text": lambda k: str(8 + k),
    "date as text": lambda k: str(date(2024, 1, 7 + k)),
}
CONTAINERS = {
    "objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "nullable": lambda columns: pd.DataFrame({name: pd.array(each) for name, each in columns.items()}),
    "arrow types": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "arrow": pa.table,
    "batch": pa.record_batch,
    "arrow arrays": lambda columns: {name: pa.array(each) for name, each in columns.items()},
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "polars columns": lambda columns: {name: pl.Series(each) for name, each in columns.items()},
    "index": lambda columns: pd.DataFrame(columns, dtype=object).set_index("g"),
}


def analyse(*arguments, **options):
    return rank_manova(*arguments, method="f", rng=1, **options)


def numbers(result):
    return [result.n, *result.tests.to_numpy().ravel(), *result.effects.to_numpy().ravel()]


@pytest.mark.parametrize("scale", SCALES)
@settings(max_examples=3, **SEEDED)
@given(seed=st.integers(0, 1000), factor=st.sampled_from(list(SCALES)))
def test_one_table_in_every_container(scale, seed, factor):
    rng = np.random.default_rng(seed)
    ranks, groups = rng.integers(0, 6, 30).tolist(), rng.permutation([0, 3] * 15).tolist()
    columns = {"y": list(map(SCALES[scale], ranks)), "g": list(map(SCALES[factor], groups))}
    plain = {"y": [float(k > 2 if scale == "boolean" else k) for k in ranks], "g": groups}
    for table in (columns, plain):
        table["y"][0] = table["g"][1] = None
    expected = numbers(analyse("y ~ g", plain))
    for name, container in CONTAINERS.items():
        assert numbers(analyse("y ~ g", container(columns))) == expected, name


@pytest.mark.parametrize(
    "convert",
    [
        lambda k: pd.PeriodIndex.from_ordinals(k, freq="M"),
        lambda k: pd.IntervalIndex.from_arrays(k + 7, k + 8),
        lambda k: k.astype(">f8"),
        lambda k: k.astype(">i4"),
        lambda k: k.astype(np.float16),
        lambda k: pd.arrays.SparseArray(k),
        lambda k: pd.Categorical(pd.to_datetime(k, unit="D")),
        lambda k: pd.to_timedelta(5 * k, unit="D"),
    ],
)
def test_what_has_an_order_is_an_outcome_or_a_factor(convert):
    y, g = np.random.default_rng(1).integers(0, 4, (2, 40))
    table = pd.DataFrame({"y": convert(y), "g": convert(g)})
    assert numbers(analyse("y ~ g", table)) == numbers(analyse("y ~ g", {"y": y, "g": g}))


def test_ordered_categories_of_every_library():
    grades = ["low", "medium", "high"]
    codes, g = np.random.default_rng(1).integers(0, 3, (2, 30))
    frame = pd.DataFrame({"y": pd.Categorical.from_codes(codes, grades, ordered=True), "g": g})
    arrow = pa.table({"y": pa.DictionaryArray.from_arrays(codes, grades, ordered=True), "g": g})
    polars = pl.DataFrame({"y": pl.Series(list(frame["y"]), dtype=pl.Enum(grades)), "g": g})
    for table in (frame, arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype), polars):
        assert numbers(analyse("y ~ g", table)) == numbers(analyse("y ~ g", {"y": codes, "g": g}))


def test_categories_without_an_order_do_not_follow_the_rows(trial):
    backwards = pl.from_pandas(trial.iloc[::-1]).with_columns(pl.col("B").cast(pl.Categorical))
    for table in (backwards, backwards.to_arrow()):
        assert list(analyse("y1 ~ B", table).effects.index) == ["b1", "b2", "b3"]


def test_an_arrow_table_remembers_its_dataframe(trial):
    frame = (
        trial[[*Y, "B"]].astype({"B": pd.CategoricalDtype(["b3", "b1", "b2"])}).sample(frac=1, random_state=1)
    )
    assert analyse(". ~ B", pa.Table.from_pandas(frame)).to_dict() == analyse(". ~ B", frame).to_dict()


def test_polars_needs_no_pyarrow():
    script = """
import sys; sys.modules["pyarrow"] = None
import datetime, polars as pl
from rankmanova.model.roles import read_request
days = [None, *(datetime.date(2024, 1, day) for day in range(1, 6))]
groups = pl.Series(list("bbbaaa"), dtype=pl.Categorical)
table = pl.DataFrame({"y": days, "z": [True, False, True] * 2, "g": groups})
print(read_request("y + z ~ g", table).cell_of_row)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[1 1 0 0 0]", done.stderr


def test_groups_in_every_container(trial):
    parts = {name: part[Y] for name, part in trial.groupby("B")}
    first, second, third = parts.values()
    expected = numbers(analyse("y1 + y2 ~ B", trial))
    for groups in (
        parts.values(),
        iter(groups_of(trial, ["B"])),
        trial.groupby("B")[Y],
        [pl.from_pandas(first), pl.from_pandas(second[Y[::-1]]), pl.from_pandas(third)],
        [pa.Table.from_pandas(first), second[Y[::-1]].to_dict("list"), third.to_records(index=False)],
        pl.from_pandas(trial[[*Y, "B"]]).partition_by("B", as_dict=True, include_key=False),
    ):
        assert numbers(analyse(groups)) == expected
    for groups in (trial.groupby("B")["y1"].apply(list), trial.groupby("B")["y1"]):
        assert analyse(groups).effects.to_dict() == analyse("y1 ~ B", trial).effects.to_dict()
    assert numbers(analyse(pl.Series(first["y1"]), pa.array(second["y1"]))) == numbers(
        analyse(first["y1"], second["y1"])
    )


def test_groups_named_by_tuples(trial):
    result = analyse({name: part[Y] for name, part in trial.groupby(["A", "B"])})
    assert list(result.effects.index) == list(analyse("y1 ~ A * B", trial).effects.index)


def test_a_result_owns_its_data():
    y, weights = np.arange(8.0), np.array([1.0, -1.0])
    result = analyse("y ~ g", pd.DataFrame({"y": y, "g": [1, 2] * 4}, copy=False), hypothesis=weights)
    shown = str(result)
    y[:], weights[:] = 0, 0
    assert list(result._analysis.dataset.outcomes[0].values) == list(range(8))
    assert str(result) == shown


ENTRIES = st.sampled_from(
    [
        *(None, np.nan, pd.NA, pd.NaT, np.inf, 0, 1, 2.5, 10**400, True, 1j, Decimal("Infinity"), b"x"),
        *(
            "",
            "a",
            "NA",
            "1",
            "2024-01-01",
            "2024-13-45",
            DAY,
            DAY.replace(tzinfo=UTC),
            time(1),
            timedelta(1),
        ),
        *(pd.Period("2024"), pd.Interval(0, 1), np.datetime64("2024"), (1, 2), [1], {}, frozenset(), len),
    ]
)
COLUMNS = st.lists(ENTRIES, min_size=1, max_size=3).map(lambda values: (values * 12)[:12])
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "subject": st.sampled_from(["id", "A", "A:id", ["y"], 3, []]),
        "repeated": st.sampled_from(["time", "A", "{outcome}{t}", "{", ["A", "B"], ""]),
        "missing": st.sampled_from(["keep", "raise"]),
        "decimals": st.integers(-1, 1),
        "order": st.dictionaries(st.sampled_from("yA"), ENTRIES | COLUMNS, max_size=1),
    },
)


@settings(max_examples=200, **SEEDED)
@given(
    st.sampled_from(["y ~ A", "y + z ~ A * B", ". ~ B", "y + z ~ 1", "y ~ B / A"]),
    st.dictionaries(st.sampled_from(["y", "z", "A", "id", "other"]), COLUMNS, max_size=2),
    st.sampled_from([None, object]),
    OPTIONS,
)
def test_any_table_gives_a_result_or_an_input_error(formula, odd, dtype, options):
    columns = {"y": range(12), "z": [3, 1, 2] * 4, "A": [1, 2] * 6, "B": list("uuuuuuvvvvvv")}
    columns |= {"id": np.arange(12) // 2}
    table = columns | {
        name: pd.Series(values, dtype=object) if dtype else values for name, values in odd.items()
    }
    try:
        result = analyse(formula, table, **options)
    except InputError:
        return
    assert result.tests["pvalue"].between(0, 1).all()
    assert str(result) and result.to_json() and len(result.effects) > 1


@pytest.mark.parametrize("data", [pl.Series("y", [1, 2]), pa.array([1]), 3, {"y": 1}, [[1], 2], object()])
def test_what_is_no_table_is_refused(data):
    for arguments in (["y ~ g", data], [data]):
        with pytest.raises(InputError):
            analyse(*arguments)
