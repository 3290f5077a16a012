"""A study's file, dict and overrides mean what was typed."""

import warnings

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from rankmanova import InputError, RankManovaWarning
from simulations.loading.as_typed import read_yaml
from simulations.loading.request import load_request
from simulations.study.definition import select

GRID = "grids:\n  main:\n    d: 2\n    n: [[5, 5]]\n"


@pytest.fixture
def load(home):
    def load(text, *overrides):
        (home / "own.yaml").write_text(text, "utf-8")
        return load_request(["study=own.yaml", *overrides]).study

    return load


def test_labels_stay_as_typed_and_can_be_selected(load):
    typed = ["no", "off", "1.10", "010", "12:30", "1e3", "True", "7"]
    cells = load(f"{GRID}    label: [{', '.join(typed)}]").cells
    assert [cell.axes["label"] for cell in cells] == typed
    assert len(select(cells, ["label=no, 1.10"])) == 2


def test_numbers_are_decimal_however_they_are_written(load):
    study = load(f"runs: 1e3\nseed: 0123\n{GRID}    shift: [-.5, +.5e1]\n    m: 010\n    holds: no")
    assert (repr(study.runs), study.seed, study.cells[0].holds) == ("1000", 123, False)
    assert [cell.scenario.populations[1].shift for cell in study.cells] == [(-0.5,), (5,)]
    assert study.cells[0].scenario.sizes == (15, 15) and len(select(study.cells, ["shift=-.5"])) == 1


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text("abnoy :#ö"),
        lambda inner: (
            st.lists(inner, max_size=3) | st.dictionaries(st.text("abno", min_size=1), inner, max_size=3)
        ),
        max_leaves=8,
    )
)
def test_what_a_program_dumps_is_read_back(value):
    assert read_yaml(yaml.safe_dump({"x": value})) == {"x": value}


def test_overrides_take_any_letters_and_keep_their_spelling(load):
    study = load(GRID, "name=Größe", "seed=0123", "runs=1e2", "+grids.main.label=[1.10,é x,'it''s']")
    assert (study.name, study.seed, study.runs) == ("Größe", 123, 100)
    assert [cell.axes["label"] for cell in study.cells] == ["1.10", "é x", "it's"]


@pytest.mark.parametrize(
    ("typed", "shown"),
    [(r"${\chi}^2$ errors", r"${\chi}^2$ errors"), ("${.d} outcomes", "2 outcomes"), (r"\${x}$", "${x}$")],
)
def test_tex_is_text_and_an_interpolation_is_resolved(load, typed, shown):
    assert load(f"{GRID}    label: '{typed}'").cells[0].axes["label"] == shown


def test_anchors_and_merges_work(load):
    study = load("grids:\n  a: &a {d: 2, n: [[5, 5]]}\n  b: {<<: *a, d: 3}")
    assert [cell.scenario.d for cell in study.cells] == [2, 3]


def tower(first, step):
    return GRID + f"    a0: {first}\n" + "".join(f"    a{i + 1}: {step(i)}\n" for i in range(9))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GRID.replace("d: 2", "d: 1:5"), r"\[1, 2, 3, 4, 5\]"),
        (GRID.replace("d: 2", "d: 1..3"), r"\[1, 2, 3\]"),
        (GRID.replace("d: 2", "d: range(1,4)"), r"\[1, 2, 3\]"),
        (GRID + "    m: 10:100", r"\[10, 11, 12, \.\.\., 100\]"),
        (GRID + "    shift: 0:0.5:2", "list the values"),
        (GRID + "    width: 1:4\n    generator: mine.py:uniform", "Text needs quotes"),
        ("grids: {a: {n: [[5, 5]], d: 2, shift: range(1,4)}}", "list the values"),
        (GRID + "    d: 3", "Line 5 has a duplicate"),
        (GRID + "    label: " + "[" * 100 + "x" + "]" * 100, "deep"),
        (GRID + "    label: " + "[" * 2000, "deep"),
        ("grids: &g\n  main: *g", "contains itself"),
        (tower("&a0 [1, 2]", lambda i: f"&a{i + 1} [{f'*a{i}, ' * 10}]"), "aliases repeat"),
        (tower("x", lambda i: f"${{.a{i}}}" * 10), "repeat more than"),
        (GRID + "    label: ${grids}", "refers to itself"),
        (GRID + "    label: " + "${" * 300 + "a" + "}" * 300, "too deeply"),
        (GRID + "    label: ${x}^2$", r"write \\\$"),
        (GRID + "    shift: !!float x", "tag"),
        ("defaults: [own, _self_]\n" + GRID, "extends itself"),
        ("defaults: [absent, _self_]\n" + GRID, "absent, which is neither"),
        (GRID + "    lower: 1\n    generator: mine.py:uniform", "column of that name"),
        (GRID + "    first: 1\n    generator: mine.py:uniform", "column of that name"),
        (GRID + "report: {published: absent.csv}", "published table"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_file_that_would_be_misread_is_refused(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


@pytest.mark.parametrize(
    ("value", "cure"), [("range(1,4)", "[1, 2, 3]"), ("1,4", "=[1,4]"), ("1:3", "[1, 2, 3]")]
)
def test_a_range_on_the_command_line_gets_its_list(load, value, cure):
    with pytest.raises(InputError) as refusal:
        load(GRID, f"grids.main.d={value}")
    assert cure in str(refusal.value)


def test_a_study_extends_files_beside_it(home):
    (home / "sub").mkdir()
    (home / "sub/root.yml").write_text("seed: 010\nruns: 3\nresamples: 9\n")
    (home / "sub/base.yaml").write_text("defaults: [root, _self_]\nruns: 5\n" + GRID)
    (home / "sub/top.yaml").write_text("defaults: [base, _self_]\ngrids: {main: {d: 3}}\n")
    study = load_request(["study=sub/top.yaml"]).study
    assert (study.seed, study.runs, study.resamples, study.cells[0].scenario.d) == (10, 5, 9, 3)


def test_a_packaged_name_can_be_redefined_in_whole_or_in_part(load):
    names = (
        "covariances: {S1: {autoregressive: 0.3}}\ndistributions: {t: {family: lognormal}, chi2: {df: 7}}\n"
    )
    (cell,) = load(f"{names}{GRID}    covariance: S1\n    distribution: [[t, chi2]]").cells
    first, second = cell.scenario.populations
    assert (first.law.kind, second.law.numbers, first.covariance.kind) == (
        "lognormal",
        (7,),
        "autoregressive",
    )


def test_a_dict_is_the_same_study_as_its_file(load):
    grid = {"d": range(2, 3), "n": [(5, np.int64(5))], "shift": np.array([0, 0.5])}
    study = load_request([], {"runs": 9, "grids": {"main": grid}}, {"runs": 7, "methods": ("f",)}).study
    assert study.cells == load(f"{GRID}    shift: [0, 0.5]").cells
    assert (study.name, study.runs, study.methods) == ("study", 7, ("f",))
    with pytest.raises(InputError, match="not a set"):
        load_request([], {"grids": {"main": {"d": {1, 2}}}})


@pytest.mark.parametrize(
    ("doubtful", "settled", "words"),
    [
        ("    generator: mine.py:uniform\n", "    holds: false", "holds: true"),
        ("    distribution: ordinal\n    shift: 0.2\n", "    latent: true", "latent: true"),
        ("    distribution: ordinal\n    shift: 0.2\n", "    latent: false", "latent: true"),
    ],
)
def test_a_doubtful_study_warns_until_it_is_settled(load, doubtful, settled, words):
    with pytest.warns(RankManovaWarning, match=words):
        load(GRID + doubtful)
    with warnings.catch_warnings(action="error", category=RankManovaWarning):
        load(GRID + doubtful + settled)
        load_request(["study=power"])
