"""What holds for any table and any file."""

import io
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from rankmanova import InputError, rank_manova, read_table
from rankmanova.files import reader, regular
from tests.analysis.saving import WRITERS


def seeded(examples):
    return settings(max_examples=examples, deadline=None, derandomize=True, database=None)


def table_of(seed):
    rng = np.random.default_rng(seed)
    arms = rng.choice(["Müller", "a b", "x,y", 'so "so"', "n;1", "Zoë"], 3, replace=False)
    table = pd.DataFrame({"arm": np.repeat(arms, 6), "y": rng.integers(-2, 4, 18).astype(float)})
    table["z"] = (rng.normal(size=18) * 10.0 ** rng.integers(0, 5)).round(rng.integers(1, 5))
    table.loc[rng.integers(18), "z"], table.loc[rng.integers(18), "y"] = np.nan, -99
    return table.sample(frac=1, random_state=rng, ignore_index=True)


@pytest.mark.parametrize("suffix", WRITERS)
@seeded(3)
@given(st.integers(0, 2**32))
def test_one_table_in_every_format_gives_one_result(tmp_path_factory, suffix, seed):
    table, path = table_of(seed), tmp_path_factory.getbasetemp() / f"table.{suffix}"
    WRITERS[suffix](table, path)
    frames = table.replace(-99, np.nan), read_table(path, na=[-99])
    expected, found = (rank_manova("y + z ~ arm", frame, method="f") for frame in frames)
    pd.testing.assert_frame_equal(found.tests, expected.tests, rtol=1e-9)
    pd.testing.assert_frame_equal(found.effects.sort_index(), expected.effects.sort_index(), rtol=1e-9)


ENTRIES = [
    *[
        "1",
        "2",
        "01",
        "-3",
        "+4",
        "1.5",
        "1.50",
        "1,5",
        "1.234",
        "1,234",
        "1e3",
        "1e",
        "inf",
        " 7",
        "8 ",
        "1_0",
    ],
    *["", " ", "NA", "nan", "n/a", ".", "None", "TRUE", "false", str(2**53 + 1), "5%", "2024-01-31", "8:30"],
    *[
        "a",
        "b",
        "é",
        "Mean",
        "a note",
        '"a"',
        '"1"',
        '"1,5"',
        '"a;b"',
        '"a""b"',
        '"',
        'a"b',
        '"a\nb"',
        '""',
        "\r",
    ],
]


@st.composite
def text_files(draw):
    """Mostly regular ones, whose columns keep to a few kinds of entry."""
    separator, end = draw(st.sampled_from(",;\t")), draw(st.sampled_from(["\n", "\r\n"]))
    kinds = [draw(st.lists(st.sampled_from(ENTRIES), min_size=1, max_size=3)) for _ in range(3)]
    rows = draw(st.lists(st.tuples(*map(st.sampled_from, kinds)), min_size=1, max_size=5))
    return end.join(map(separator.join, [("g", "y", "z"), *rows])) + end * draw(st.integers(0, 2))


def outcome(text, options):
    with warnings.catch_warnings(record=True, action="always") as heard:
        try:
            frame = read_table(io.StringIO(text), **options)
        except InputError as error:
            assert "damaged" not in str(error), error.__cause__
            return str(error)
    return repr(frame.to_dict()), list(map(str, frame.dtypes)), [str(each.message) for each in heard]


@seeded(250)
@example("g,y,z\n1,1,1\n1,1,TRUE", {})
@given(
    text_files(),
    st.sampled_from([{}, {"factors": ["g"]}, {"columns": ["z", "y"]}, {"na": ["1", "a"]}, {"decimal": ","}]),
)
def test_the_compiled_parser_reads_what_the_careful_one_reads(text, options):
    with mock.patch.object(reader, "read_regular", return_value=None):
        careful = outcome(text, options)
    assert outcome(text, options) == careful
    with mock.patch.object(regular, "_BYTES_A_PIECE", 1):
        assert outcome(text, options) == careful


@pytest.mark.parametrize("suffix", ["csv", "tsv", "german.csv"])
def test_clean_files_are_not_read_row_by_row(tmp_path, suffix):
    WRITERS[suffix](table_of(1).replace({"arm": {"n;1": "n"}}), tmp_path / "table")
    with mock.patch.object(reader, "collect", side_effect=AssertionError):
        assert len(read_table(tmp_path / "table")) == 18


@pytest.mark.parametrize("suffix", [suffix for suffix in WRITERS if suffix != "zsav"])
def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, suffix):
    rng, path, refused = np.random.default_rng(1), tmp_path / f"table.{suffix}", 0
    WRITERS[suffix](table_of(2), path)
    whole = path.read_bytes()
    for attempt in range(7):
        content = np.frombuffer(
            whole[: None if attempt % 3 else rng.integers(len(whole)) + 1], np.uint8
        ).copy()
        content[rng.integers(len(content), size=attempt)] = rng.integers(256, size=attempt)
        path.write_bytes(content.tobytes())
        try:
            rank_manova("y + z ~ arm", read_table(path), method="f")
        except InputError:
            refused += 1
    assert refused
