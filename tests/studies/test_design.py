"""From a user's YAML to cells, and what is refused on the way."""

import pytest
import yaml

from rankmanova import InputError
from simulations.loading.request import load_request
from simulations.study.definition import select

BASE = {"n": [[5, 5]], "d": 2}


@pytest.fixture
def cells_of(home):
    def cells_of(**axes):
        (home / "own.yaml").write_text(yaml.safe_dump({"grids": {"main": BASE | axes}}, sort_keys=False))
        return load_request(["study=own.yaml"]).study.cells

    return cells_of


def test_a_list_is_a_set_of_cells_and_an_inner_list_goes_by_group(cells_of):
    first, second = cells_of(n=[[5, 6, 7]], distribution=["t", ["normal", "chi2", "exponential"]], shift=2)
    assert first.scenario.sizes == (5, 6, 7)
    assert [group.law.kind for group in first.scenario.populations] == ["t"] * 3
    assert [group.law.kind for group in second.scenario.populations] == ["normal", "chi2", "exponential"]
    assert [group.shift for group in first.scenario.populations] == [(0,), (0,), (2,)]
    assert str(second) == "n=(5, 6, 7) d=2 distribution=(normal, chi2, exponential) shift=2"


def test_spelling_does_not_change_a_scenario(cells_of):
    (plain,) = cells_of(n=[[15, 15]])
    (spelt,) = cells_of(design=2, n=5, m=10, var=[[1.0, 1]], shift=-0.0, covariance="identity", label="x")
    assert plain.scenario.key == spelt.scenario.key


@pytest.mark.parametrize("caption", ["label", "table"])
def test_an_empty_caption_is_blank_and_the_word_none_is_kept(cells_of, caption):
    assert [cell.axes[caption] for cell in cells_of(**{caption: [None, "None", 0]})] == ["", "None", "0"]


@pytest.mark.parametrize(("title", "shown"), [(None, "levels"), ("", "levels"), (0, "0")])
def test_an_empty_title_is_the_name_of_the_table(home, title, shown):
    study = {"grids": {"main": BASE}, "report": {"tables": {"levels": {"title": title, "across": "d"}}}}
    (home / "own.yaml").write_text(yaml.safe_dump(study))
    assert load_request(["study=own.yaml"]).study.tables["levels"].title == shown


@pytest.mark.parametrize("caption", ["label", "table"])
def test_where_spells_an_empty_caption_as_the_cells_do(home, caption):
    levels = {"where": {caption: None}, "across": "d"}
    study = {"grids": {"main": BASE | {caption: None}}, "report": {"tables": {"levels": levels}}}
    (home / "own.yaml").write_text(yaml.safe_dump(study))
    study = load_request(["study=own.yaml"]).study
    assert study.tables["levels"].where[caption] == [study.cells[0].axes[caption]]


@pytest.mark.parametrize(
    ("axes", "holds"),
    [
        ({"var": [[1, 9]]}, True),
        ({"var": [[1, 9]], "distribution": "lognormal"}, False),
        ({"distribution": [["normal", "exponential"]]}, False),
        ({"distribution": [["normal", "t"]]}, True),
        ({"distribution": "lognormal", "covariance": [["S1", "identity"]]}, False),
        ({"shift": [[0, [0, 1]]]}, False),
        ({"design": "2x2", "n": 5, "term": "B", "shift": [[0, 0, 1, 1]]}, True),
        ({"design": "2x2", "n": 5, "term": "A", "shift": [[0, 0, 1, 1]]}, False),
        ({"design": "2x2", "n": 5, "term": "A:B", "shift": [[0, 0, 1, 1]], "var": [[1, 9, 1, 9]]}, False),
        ({"generator": "mine.py:uniform"}, False),
        ({"generator": "mine.py:uniform", "holds": True}, True),
    ],
)
def test_equal_means_are_not_taken_for_a_true_hypothesis(cells_of, axes, holds):
    assert cells_of(**axes)[0].holds is holds


@pytest.mark.parametrize(
    ("only", "count"),
    [(["shift=0.5"], 4), (["shift=0.50,1.0"], 8), (["n=(5, 9)"], 6), (["n=[5,9],[5,5]", "d=2"], 6)],
)
def test_only_reads_values_however_they_are_spelt(cells_of, only, count):
    assert len(select(cells_of(n=[[5, 5], [5, 9]], d=[2, 3], shift=[0, 0.5, 1]), only)) == count


def refused(command, home, *arguments):
    code, out, err = command("run", "out=never", *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1) and not (home / "never").exists()
    return err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("rnus=5", "Did you mean runs?"),
        ("+rnus=5", "Did you mean runs?"),
        ("runs", "KEY=VALUE"),
        ("runs=0", "runs must be a whole number"),
        ("runs=1.5", "runs must be a whole number"),
        ("~runs", "cannot be removed"),
        ("resamples=-1", "resamples must be"),
        ("alpha=5", "between 0 and 1"),
        ("seed=abc", "seed must be"),
        ("jobs=0", "jobs must be"),
        ("backend=ray", "Unknown backend"),
        ("scheduler=x", "backend=dask"),
        ("shard=4/3", "K/N"),
        ("methods=[wlid]", "Did you mean wild?"),
        ("methods=[]", "empty list"),
        ("methods=[wild", "Cannot compose"),
        ("methods=[mine.py:absent]", "has no function absent"),
        ("methods=[absent.py:test]", "Cannot read"),
        ("methods=[mine.py:uniform]", "cannot be called"),
        ("study=absent", "There is no study"),
        ("covariances.S1.exchangeable=-0.9", "not positive definite"),
        ("--only d=7", "No cell has d=7"),
        ("--only depth=1", "Unknown axis"),
        ("--only d=1 d=3", "No cell has all of"),
        ("--only d", "AXIS=V1,V2"),
        ("--fast", "unrecognized arguments"),
    ],
)
def test_a_bad_setting_gets_one_line_before_any_work(command, home, arguments, words):
    assert words in refused(command, home, "study=small", *arguments.split())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grids: [", "as YAML"),
        ("- a list", "KEY: VALUE"),
        ("", "no cells"),
        ("grid: {}", "Did you mean grids?"),
        ("grids: {d: 2}", "must map axes"),
        ("grids: {a: {n: [5, 6], d: 2}}", "number of groups is unclear"),
        ("grids: {a: {n: [[5, 1]], d: 2}}", "n must be"),
        ("grids: {a: {n: [[5, 5]]}}", "Add the axis d"),
        ("grids: {a: {design: 2, d: 1}}", "Add the axis n"),
        ("grids: {a: {n: [[5, 5]], d: 2, shfit: 1}}", "Did you mean shift?"),
        ("grids: {a: {n: [[5, 5]], d: 2, var: [[1, 2, 3]]}}", "3 values for 2 groups"),
        ("grids: {a: {n: [[5, 5]], d: 2, var: 0}}", "must be positive"),
        ("grids: {a: {n: [[5, 5]], d: 2, alpha: 0.1}}", "cannot be an axis"),
        ("grids: {a: {n: [[5, 5]], d: 2, seed: 1, generator: 'mine.py:uniform'}}", "cannot be an axis"),
        ("grids: {a: {n: [[5, 5]], d: 2, depth: 1, generator: 'mine.py:uniform'}}", "cannot be called"),
        ("grids: {a: {n: [[50000, 50000]], d: 2}}", "limit"),
        ("grids: {a: {design: 2x2, n: 5, d: 2}}", "needs the term"),
        ("grids: {a: {design: 2x2, n: 5, d: 2, term: C}}", "Unknown factor"),
        ("grids: {a: {n: [[5, 5]], d: 4, distribution: ordinal, covariance: strong}}", "outcomes 1 and 2"),
        (
            f"grids: {{a: {{design: 2, n: {list(range(2, 200))}, d: {list(range(1, 99))}}}}}",
            "Split the study",
        ),
    ],
)
def test_a_bad_file_gets_one_line_before_any_work(command, home, text, words):
    (home / "bad.yaml").write_text(text)
    assert words in refused(command, home, "study=bad.yaml")


def test_a_packaged_study_does_not_silently_win_over_the_users(command, home):
    (home / "small.yaml").rename(home / "quick.yaml")
    assert "Both" in refused(command, home, "study=quick")
    assert len(load_request(["study=quick.yaml"]).study.cells) == 4


def test_a_users_study_can_extend_a_packaged_one(home):
    (home / "more.yaml").write_text("defaults: [type1, _self_]\nsizes: {d: [2], m: [5]}\nruns: 7\n")
    study = load_request(["study=more.yaml"]).study
    assert (len(study.cells), study.runs, study.resamples) == (27, 7, 5000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_study_is_read_as_windows_saves_it(tmp_path, encoding):
    file = tmp_path / "MINE.YAML"
    file.write_text("grids:\n  main: {label: Größe, d: 2, n: [[5, 5]]}\n", encoding, newline="\r\n")
    (cell,) = load_request([f"study={file}"]).study.cells
    assert cell.axes["label"] == "Größe"


def test_a_study_in_a_code_page_is_refused(tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text("name: Größe\n", "cp1252")
    with pytest.raises(InputError, match="as YAML in UTF-8"):
        load_request([f"study={file}"])
