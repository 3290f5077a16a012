"""Headers, summaries and entries of text files that could be misread without a word."""

import io
import warnings

import pandas as pd
import pytest

from rankmanova import InputError, read_table

BODY = "1,A,1\n2,A,2\n3,A,2\n4,B,3\n5,B,4\n6,B,5\n"
TABLE = {"arm": list("AAABBB"), "y": [1, 2, 2, 3, 4, 5]}
IMPORT_IDS = ",".join(['"{""ImportId"":""QID1""}"'] * 3)


def read(text, **options):
    """The table's columns, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        table = read_table(io.StringIO(text), **options)
    return table.to_dict("list"), " ".join(str(each.message) for each in heard)


@pytest.mark.parametrize("options", [{}, {"factors": ["arm"]}, {"columns": ["arm", "y"]}])
@pytest.mark.parametrize(
    "text",
    [
        f'id,arm,y\nResponse ID,Which arm?,"How bad\nis it?"\n{IMPORT_IDS}\n{BODY}',
        "Respondent ID,arm,Rate these,\n,Response,y,z\n" + BODY.replace("\n", ",0\n"),
        "id,arm,Outcomes,\n,,y,z\n" + BODY.replace("\n", ",0\n"),
        f"Trial 7,,\nid,arm,y\n{BODY}",
        '"arm" "y" "note"\n'
        + "".join(f'"S{row[0]}" "{row[2]}" {row[4]} "said \\"ok\\""\n' for row in BODY.split()),
        '"arm","y"\n' + "".join(f'"{row[0]}"{row[1:]}\n' for row in BODY.split()),
    ],
    ids=["Qualtrics", "SurveyMonkey", "heading", "title", "R's names and quotes", "R's numbers"],
)
def test_headers(text, options):
    table, remarks = read(text, **options)
    assert ({name: table[name] for name in TABLE}, remarks) == (TABLE, "")


def test_names_that_repeat_under_two_headings_take_the_heading():
    table, _ = read("arm,pain,,sleep,\n,pre,post,pre,post\nA,1,2,3,4\nB,5,6,7,8\n")
    assert list(table) == ["arm", "pain pre", "pain post", "sleep pre", "sleep post"]


@pytest.mark.parametrize("rows", ["A,1,ok\nA,2,ok\nB,3,ok\n", "A,low,x\nA,high,y\nB,low,z\n"])
def test_a_header_that_lacks_a_name_is_still_the_header(rows):
    table, remarks = read(f"arm,y,\n{rows}")
    assert (list(table), table["arm"]) == (["arm", "y"], ["A", "A", "B"])
    assert "Column 3 holds data" in remarks


@pytest.mark.parametrize("rows", ["1,1,61,5\n2,2,62,5\n", '"S1",1,61,5\n"S2",2,62,5\n'])
def test_an_unquoted_decimal_comma_does_not_pass_for_row_names(rows):
    with pytest.raises(InputError, match="Line 2 has 4 field"):
        read(f"id,arm,weight\n{rows}")


def test_unquoted_row_numbers_are_a_guess():
    assert "columns are shifted" in read("arm\ty\n" + BODY.replace(",", "\t"))[1]


def test_means_below_the_subjects_are_left_out():
    table, remarks = read(f"id,arm,y\n{BODY}Mean,A,1.7\nMean,B,4\n", columns=["arm", "y"])
    assert table == TABLE
    assert "Line 8 ('Mean')" in remarks


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("id,arm,y\n" + BODY.replace("4,B", "Mean,A,1.7\n4,B"), "Line 5 ('Mean') may"),
        ("arm,y\nA,1\nA,2\nA Total,3\nB,1\nB,2\nB Total,3\n", "Lines 4,7 ('A Total') may"),
        (f"id,arm,y\n{BODY},,\n,A,1.7\n,B,4\n", "Lines 9-10: set apart"),
    ],
)
def test_other_summaries_draw_a_warning(text, lines):
    assert lines in read(text)[1]


@pytest.mark.parametrize(
    "text", ["knee,y\nPartial,1\nPartial,2\nTotal,3\nTotal,4\n", "g,y\na,1\na,2\na,3\n\nb,4\nb,5\n"]
)
def test_groups_are_no_summaries(text):
    table, remarks = read(text)
    assert (table["y"][-1], remarks) == (len(table["y"]), "")


@pytest.mark.parametrize("factors", [[], ["arm"]])
def test_codes_with_leading_zeros_stay_apart(factors):
    assert read("arm,y\n01,1\n1,2\n2,3\n", factors=factors)[0]["arm"] == ["01", "1", "2"]
    assert read("arm,y\n1.0,1\n1,2\n2,3\n", factors=factors)[0]["arm"] == [1, 1, 2]


@pytest.mark.parametrize("factors", [[], ["g"]])
@pytest.mark.parametrize(
    "rising",
    [
        ["2023-12-31", "2024-01-01 08:00", "2024-01-01T09:00:00.5"],
        ["2024-01-01T09:00+02:00", "2024-01-01T08:00Z", "2024-01-01T04:00-05:00"],
        ["9:05", "10:00", "100:00"],
        ["9:59:59", "10:00:00", "10:00:00.5"],
    ],
)
def test_dates_and_times_have_their_order(rising, factors):
    text = "g,y\n" + "".join(f"a,{entry}\n" for entry in [rising[2], "NA", *rising[:2]])
    column = read_table(io.StringIO(text), factors=factors)["y"]
    assert list(column.dropna().sort_values().index) == [4, 5, 2]


@pytest.mark.parametrize(
    "entries", [["01/02/2024", "02/01/2024"], ["59:30", "1:02:03"], ["2024-02-30", "2024-03-01"]]
)
def test_dates_and_times_in_doubt_stay_text(entries):
    column = read_table(io.StringIO("g,y\n" + "".join(f"a,{entry}\n" for entry in entries)), factors=["g"])[
        "y"
    ]
    assert list(column) == entries
    assert not isinstance(column.dtype, pd.CategoricalDtype)


def test_a_comma_in_a_missing_code():
    def kept(rows, code):
        table, remarks = read(f"g;y\n{rows}", na=[code])
        return [y for y in table["y"] if y == y], remarks

    assert kept("a;1\na;98\na;99\n", "98,99") == ([1], "")
    assert kept("a;9\na;-99,9\n", "-99,9") == ([9], "")
    assert kept("a;1\na;no, never\n", "no, never") == ([1], "")
    assert "one value" in kept("a;98\na;99\na;98,99\n", "98,99")[1]


def test_a_very_wide_table():
    rows = [[f"outcome number {j}" for j in range(7500)], *([repr(1 / k)] * 7500 for k in (3, 7))]
    rows[1][0], rows[2][0] = "EU", "NA"
    table = read_table(io.StringIO("\n".join(map(",".join, rows))))
    assert (table.shape, list(table.iloc[:, 0])) == ((2, 7500), ["EU", "NA"])


@pytest.mark.parametrize(
    "call",
    [
        {"file": 3},
        {"file": None},
        {"file": "a\0"},
        {"skip_lines": "1-3"},
        {"skip_lines": [0]},
        {"encoding": "rot13"},
    ],
)
def test_bad_arguments(call):
    with pytest.raises(InputError):
        read_table(**{"file": io.BytesIO(b"g,y\na,1\n")} | call)
