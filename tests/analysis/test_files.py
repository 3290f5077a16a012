"""Files as people save them give the clean file's table, or a message that names the flag."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rankmanova import InputError, RankManovaWarning, read_table

CLEAN = """arm,Größe,pain score
Müller,1.5,3
Müller,-2.25,
Müller,1200.5,4
Müller,0.5,1
None,0.75,10
None,3,2
None,12.5,7
"""
TABLE = pd.DataFrame(
    {
        "arm": ["Müller"] * 4 + ["None"] * 3,
        "Größe": [1.5, -2.25, 1200.5, 0.5, 0.75, 3, 12.5],
        "pain score": [3, np.nan, 4, 1, 10, 2, 7],
    }
)
ARGUMENTS = ["Größe + `pain score` ~ arm", "--method", "f", "--seed", "1", "--json"]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "utf-8": CLEAN.encode(),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "two encodings": CLEAN[:45].encode() + CLEAN[45:].encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308", 1).replace("ö", "o\u0308").encode(),
    "decimal commas": GERMAN.encode(),
    "grouped thousands": GERMAN.replace("1200", "1.200").encode(),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=",").encode(),
    "excel's hint": f"sep=;\n{GERMAN}".encode(),
    "title": f"Trial 7, final data\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n").encode(),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\u00a0\n").encode(),
    "trailing separators": CLEAN.replace("\n", ",\n").encode(),
    "true minus": CLEAN.replace("-", "\u2212").encode(),
    "total": f"{CLEAN}Total,1216.5,27\n".encode(),
    "r's write.table": TABLE.set_axis(range(1, 8)).to_csv(sep=" ", index_label=False, na_rep="NA").encode(),
} | {
    f"missing as {gap}": CLEAN.replace(",\n", f",{gap}\n").encode()
    for gap in ("NA", "n/a", "NaN", "NULL", "None", ".", "-", "#N/A")
}


def analysed(command, file, *flags):
    code, out, err = command(file, *ARGUMENTS, *flags)
    assert code == 0, err
    return json.loads(out) | {"warnings": None}


@pytest.fixture
def clean(command):
    Path("clean.csv").write_bytes(CLEAN.encode())
    return analysed(command, "clean.csv")


def read(tmp_path, text, **options):
    (tmp_path / "data.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_table(tmp_path / "data.csv", **options)


def test_the_clean_file_is_read_as_written(tmp_path):
    table = read(tmp_path, CLEAN)
    pd.testing.assert_frame_equal(table.reset_index(drop=True), TABLE, check_dtype=False)
    assert list(table.index) == list(range(2, 9))


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_clean_result(command, clean, form):
    Path("saved.csv").write_bytes(SAVED[form])
    assert analysed(command, "saved.csv") == clean


def test_all_other_columns_below_a_title(command, clean):
    Path("saved.csv").write_bytes(f"Trial,7,final\n{CLEAN}".encode())
    assert json.loads(command("saved.csv", ". ~ arm", *ARGUMENTS[1:]).out)["tests"] == clean["tests"]


def test_workbooks(command, clean):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"notes": ["see the next sheet"]}).to_excel(book, sheet_name="about")
        TABLE.to_excel(book, sheet_name="first", startrow=2, startcol=1, index=False)
    assert analysed(command, "book.xlsx") == clean
    with pd.ExcelWriter("book.xlsx", mode="a") as book:
        TABLE[1:].to_excel(book, sheet_name="second")
    assert "--sheet" in command("book.xlsx", *ARGUMENTS).err
    assert analysed(command, "book.xlsx", "--sheet", "first") == clean


def test_r_files(command, clean):
    rdata = pytest.importorskip("rdata")
    table = TABLE.astype({"arm": "category"})
    rdata.write_rds("table.rds", table)
    rdata.write_rda("space.RData", {"other": pd.DataFrame({"x": [1.0]}), "trial": table})
    assert analysed(command, "table.rds") == analysed(command, "space.RData") == clean


@pytest.mark.parametrize("file", ["data.sav", "data.dta"])
def test_labelled_codes_keep_their_order(command, file):
    codes = pd.DataFrame({"pain": [1, 1, 2, 2, 3, 3], "arm": [1, 1, 1, 2, 2, 2]})
    labels = {"pain": {1: "low", 2: "medium", 3: "high"}, "arm": {1: "placebo", 2: "active"}}
    if file.endswith("sav"):
        pytest.importorskip("pyreadstat").write_sav(codes, file, variable_value_labels=labels)
    else:
        codes.to_stata(file, value_labels=labels)
    first = json.loads(command(file, "pain ~ arm", *ARGUMENTS[1:]).out)["effects"][0]
    assert (first["cell"], first["effect"]) == ({"arm": "placebo"}, pytest.approx(0.25 + 1 / 36))


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    (tmp_path / "data.rds").touch()
    with pytest.raises(InputError, match="extra 'r'"):
        read_table(tmp_path / "data.rds")


@pytest.mark.parametrize("suffix", ["xlsx", "rds", "sav", "dta"])
def test_damaged_files(tmp_path, suffix):
    (tmp_path / f"data.{suffix}").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(InputError, match=r"damaged|extra"):
        read_table(tmp_path / f"data.{suffix}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("g,y\n", "no rows"),
        ("g;y\na;1,234\nb;980\n", "'1,234'.*--decimal"),
        ("g,y\na,1\nb,2,5\nc,3\n", "Line 3 has 3"),
        ('g,y\na,1\n"b,2\nc,3\n', "line 3"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_unclear_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_flags_settle_what_is_unclear(tmp_path):
    text = "g;y\na;1,234\nb;-99\nkg;kg\n"
    assert list(read(tmp_path, text, decimal=",", skip_lines=[4])["y"]) == [1.234, -99]
    assert list(read(tmp_path, text, decimal=".", skip_lines=[4], na=["-99"])["y"].dropna()) == [1234]
    polish = "g,y\nŁódź,1\n".encode("cp1250")
    with pytest.warns(RankManovaWarning, match="--encoding"):
        read(tmp_path, polish)
    assert read(tmp_path, polish, encoding="cp1250")["g"].item() == "Łódź"


def test_a_mark_that_cannot_change_the_ranks_is_only_remarked_on(tmp_path):
    with pytest.warns(RankManovaWarning, match="--decimal"):
        assert list(read(tmp_path, "g;y\na;1,234\nb;12,345\n")["y"]) == [1.234, 12.345]


def test_logical_values_are_numbers_unless_they_are_labels(tmp_path):
    table = read(tmp_path, "g,y,id\nTRUE,TRUE,1_2\nFALSE,false,3\nTRUE,NA,4\n", factors=["g"])
    assert (list(table["g"]), list(table["y"].dropna())) == (["TRUE", "FALSE", "TRUE"], [1, 0])
    assert table["id"].iloc[0] == "1_2"


def test_an_outcome_and_a_factor_may_differ_in_case_only(tmp_path):
    table = read(tmp_path, "A,a\n1.1,1.1\n1.10,1.10\n", columns=["a", "A"], factors=["A"])
    assert table.to_dict("list") == {"a": [1.1, 1.1], "A": ["1.1", "1.10"]}


def test_a_left_out_total_is_reported(tmp_path):
    with pytest.warns(RankManovaWarning, match=r"Line 9 \('Total'\)"):
        read(tmp_path, SAVED["total"])


def test_labels_and_large_integers_stay_distinct(tmp_path):
    table = read(tmp_path, f"g,y\n1.1,{2**53}\n1.10,{2**53 + 1}\n1.1,\n", factors=["g"])
    assert list(table["g"]) == ["1.1", "1.10", "1.1"]
    assert list(table["y"].dropna()) == [2**53, 2**53 + 1]


def test_stray_text_names_its_line_and_ordered_text_needs_the_flag(command):
    Path("dirty.csv").write_bytes(CLEAN.replace("12.5", "<0.1").encode())
    assert "'<0.1' in line 8" in command("dirty.csv", *ARGUMENTS).err
    Path("graded.csv").write_text("g,y\na,low\na,medium\nb,high\nb,high\nb,NA\n")
    assert "--order" in command("graded.csv", "y ~ g").err
    out = command("graded.csv", "y ~ g", "--order", "y=low,medium,high", *ARGUMENTS[1:]).out
    assert [row["effect"] for row in json.loads(out)["effects"]] == [0.25, 0.75]


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.floats(allow_nan=False), min_size=1, max_size=5),
    st.sampled_from([(",", "."), ("\t", "."), (";", ","), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_numbers_come_back_exactly(tmp_path_factory, values, marks, encoding):
    values = [0.5, *values]
    text = pd.DataFrame({"g": "a", "y": values}).to_csv(sep=marks[0], decimal=marks[1], index=False)
    assert list(read(tmp_path_factory.getbasetemp(), text.encode(encoding))["y"]) == values
