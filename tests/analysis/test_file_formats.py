"""What each format can hold beside plain values: labels, dates, merged cells, other objects."""

import gzip
import io
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rankmanova import InputError, RankManovaWarning, rank_manova, read_table
from rankmanova.files import source
from tests.analysis.saving import WORKBOOKS, WRITERS, rows_of, xlsx

TRIAL = pd.DataFrame({"arm": list("AAAABBBB"), "y": [1, 2, 2, 3, 3, 4, 5, 4]})
R_FILES = Path(__file__).with_name("r_files")


def assert_is_trial(table):
    result = rank_manova("y ~ arm", table, method="f")
    assert (result.n, result.tests["statistic"].item()) == (8, pytest.approx(225 / 256))


def labelled_file(path, codes, labels):
    if path.suffix == ".sav":
        pytest.importorskip("pyreadstat").write_sav(codes, str(path), variable_value_labels=labels)
    else:
        codes.to_stata(path, value_labels=labels, write_index=False)
    return path


@pytest.mark.parametrize("suffix", ["sav", "dta"])
@pytest.mark.parametrize("scale", [{}, dict(enumerate("abcde", start=1))])
def test_a_missing_code_is_known_by_number_or_label(tmp_path, suffix, scale):
    codes = pd.concat([TRIAL, pd.DataFrame({"arm": ["A"] * 2, "y": [98, 99]})])
    file = labelled_file(tmp_path / f"data.{suffix}", codes, {"y": scale | {98: "Away", 99: "Refused"}})
    for na in ([98, "99.0"], ["Away", "refused"], ["98,99"]):
        assert_is_trial(read_table(file, na=na))
    with pytest.warns(RankManovaWarning, match="'Refused' in 'y' is ranked by its code"):
        read_table(file)


def test_a_missing_code_in_single_precision(tmp_path):
    pd.DataFrame({"y": np.float32([1.5, -99.9])}).to_stata(tmp_path / "data.dta", write_index=False)
    assert read_table(tmp_path / "data.dta", na=[-99.9])["y"].isna().tolist() == [
        False,
        True,
    ]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sav", "rds", "parquet"])
def test_a_missing_code_that_matches_nothing_is_reported(tmp_path, suffix):
    WRITERS[suffix](TRIAL.astype({"y": float}), file := tmp_path / f"data.{suffix}")
    with pytest.warns(RankManovaWarning) as heard:
        table = read_table(file, na=["5", "B", "77", "NA"])
    assert [str(each.message)[:25] for each in heard] == [
        "--na '77' matches nothing",
        "--na 'NA' matches nothing",
    ]
    assert table.isna().sum().to_dict() == {"arm": 4, "y": 1}


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_codes_that_share_a_label_stay_apart(tmp_path, suffix):
    labels = {"arm": {1: "placebo", 2: "drug"}, "o": {1: "x", 2: "x"}}
    file = labelled_file(tmp_path / f"data.{suffix}", pd.DataFrame({"arm": [1, 2], "o": [1, 2]}), labels)
    assert read_table(file).to_dict("list") == {"arm": ["placebo", "drug"], "o": ["x (1)", "x (2)"]}


def test_a_damaged_spss_file_does_not_end_the_process(tmp_path):
    file = labelled_file(tmp_path / "data.sav", TRIAL, {"y": {1: "never"}})
    content = bytearray(file.read_bytes())
    content[180] = 127  # the first variable's width
    file.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_table(file)


def test_portable_spss_files_and_spss_dates(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    pyreadstat.write_por(TRIAL, str(tmp_path / "data.por"))
    assert_is_trial(read_table(tmp_path / "data.por"))
    pyreadstat.write_sav(TRIAL.assign(y=[date(2024, 1, y) for y in TRIAL["y"]]), str(tmp_path / "data.sav"))
    assert_is_trial(read_table(tmp_path / "data.sav"))


@pytest.mark.parametrize("name", ["version2.rds", "ascii.rds", "list.rds", "workspace.RData"])
def test_nothing_else_in_an_r_file_stands_in_the_way(name):
    pytest.importorskip("rdata")
    assert_is_trial(table := read_table(R_FILES / name))
    assert table["arm"].iloc[0] == "Ärzte"


def test_the_kinds_of_column_in_r():
    pytest.importorskip("rdata")
    with pytest.warns(RankManovaWarning, match="'lists' holds lists"):
        table = read_table(R_FILES / "kinds.rds")
    values = {name: [None if pd.isna(each) else each for each in column] for name, column in table.items()}
    assert values["falling"] == values["pair.a"][::-1] == [8, 7, 6, 5, 4, 3, 2, 1]
    assert values["scaled"] == [y - 3 for y in values["pair.b"]]
    assert values["gaps"][:3] == ["u", None, "v"]
    assert (list(table["grade"].cat.categories), table["grade"].cat.ordered) == (["low", "high"], True)
    assert (values["day"][1], values["day"][-1]) == (datetime(2024, 2, 29), None)
    assert (values["moment"][1].isoformat(), values["wait"][0]) == (
        "2024-02-28T08:01:00+00:00",
        timedelta(seconds=30),
    )
    assert values["yes"][:3] == [True, None, False]
    assert values["labelled"] == ["never", "often", "often", "never", None, None, None, "never"]
    assert values["large"] == [1, 2, 3, 4, 5, 6, 7, None]
    with pytest.raises(InputError, match="'lists' holds lists"):
        read_table(R_FILES / "kinds.rds", columns=["lists"])


@pytest.mark.parametrize("suffix", WORKBOOKS)
class TestWorkbooks:
    @pytest.fixture
    def read(self, tmp_path, suffix):
        def read(rows, merged=(), hidden=(), **options):
            WORKBOOKS[suffix](tmp_path / f"book.{suffix}", rows, merged, hidden)
            return read_table(tmp_path / f"book.{suffix}", **options)

        return read

    def test_a_merged_cell_holds_for_its_rows(self, read):
        rows = rows_of(TRIAL.assign(arm=["A", None, "A", None, "B", None, None, None]))
        assert_is_trial(read(rows, [(2, 3, 0, 0), (4, 5, 0, 0), (6, 9, 0, 0)]))

    @pytest.mark.parametrize("columns", [[], ["y", "arm"], ["arm", "y", "z"]])
    def test_a_heading_over_several_columns(self, read, columns):
        rows = [["arm", "Outcomes", None], [None, "y", "z"], *rows_of(TRIAL.assign(z=0))[1:]]
        assert_is_trial(read(rows, [(1, 2, 0, 0), (1, 1, 1, 2)], columns=columns))

    def test_a_column_under_a_merged_name_is_missed(self, read):
        with pytest.warns(RankManovaWarning, match="Column 3 holds data"):
            read([["arm", "y", None], *rows_of(TRIAL.assign(z=0))[1:]], [(1, 1, 1, 2)])

    def test_hidden_rows_are_named(self, read):
        with pytest.warns(RankManovaWarning, match="Lines 3-4,7: hidden"):
            read(rows_of(TRIAL), hidden=[3, 4, 7])

    @pytest.mark.parametrize(
        "moment", [lambda y: time(0, y, 30), lambda y: datetime(2024, 1, 1, 6 * y % 24) + timedelta(y // 4)]
    )
    @pytest.mark.parametrize("factors", [[], ["arm"]])
    def test_moments_are_ranked(self, read, moment, factors):
        assert_is_trial(
            read([["arm", "y"], *([arm, moment(y)] for arm, y in rows_of(TRIAL)[1:])], factors=factors)
        )

    def test_a_stored_number_is_never_in_doubt(self, read):
        table = read([["dose", "y"], ["control", "2,5"], [1.125, 1.234]], factors=["dose"])
        assert table.to_dict("list") == {"dose": ["control", "1.125"], "y": [2.5, 1.234]}


def test_a_formula_without_a_result_matters_where_it_is_used(tmp_path, command):
    xlsx(tmp_path / "book.xlsx", rows_of(TRIAL.assign(id="=ROW()")))
    assert command("book.xlsx", "y ~ arm", "--method", "f").code == 0
    with pytest.raises(InputError, match=r"line 2 of 'id'.*recalculate"):
        read_table(tmp_path / "book.xlsx")


@pytest.mark.parametrize("suffix", ["csv.gz", "xlsx", "ods", "sav", "rds", "dta", "xpt", "parquet"])
def test_an_open_file_is_known_by_its_content(tmp_path, suffix):
    WRITERS[suffix](TRIAL.astype({"y": float}), file := tmp_path / f"data.{suffix}")
    assert_is_trial(read_table(io.BytesIO(file.read_bytes())))


def test_an_archive_of_several_files(tmp_path):
    with zipfile.ZipFile(file := tmp_path / "data.zip", "w") as archive:
        archive.writestr("trial.csv", TRIAL.to_csv())
        archive.writestr("notes.txt", "none")
    with pytest.raises(InputError, match=r"'trial\.csv', 'notes\.txt'.*--sheet"):
        read_table(file)
    assert_is_trial(read_table(file, sheet="trial.csv"))


def test_limits_are_met_while_reading(monkeypatch, tmp_path):
    (tmp_path / "long.csv").write_text("1\n" * 2000)
    monkeypatch.setattr(source, "MAX_SUBJECTS", 10)
    monkeypatch.setattr(source, "MAX_ARRAY_BYTES", 1000)
    with pytest.raises(InputError, match=r"more rows than the limit.*sample of them\.$"):
        read_table(tmp_path / "long.csv")
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(io.BytesIO(gzip.compress(bytes(2000))))


@pytest.mark.parametrize(
    ("suffix", "option"),
    [
        ("csv", {"sheet": "a"}),
        ("xlsx", {"separator": ";"}),
        ("xlsx", {"encoding": "gbk"}),
        ("dta", {"decimal": ","}),
    ],
)
def test_an_option_that_does_not_apply_says_so(tmp_path, suffix, option):
    WRITERS[suffix](TRIAL, file := tmp_path / f"data.{suffix}")
    with pytest.warns(RankManovaWarning, match=f"--{next(iter(option))} has no effect"):
        assert_is_trial(read_table(file, **option))


@pytest.mark.parametrize(("suffix", "last"), [("csv", 10), ("xlsx", 10), ("dta", 9)])
def test_lines_are_skipped_in_every_format(tmp_path, suffix, last):
    WRITERS[suffix](pd.concat([TRIAL, TRIAL[:1]]), file := tmp_path / f"data.{suffix}")
    with pytest.warns(RankManovaWarning, match=f"line 20, but the last is {last}"):
        assert_is_trial(read_table(file, skip_lines=[last, 20]))
