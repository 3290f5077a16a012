"""`run_study`, with functions from anywhere and results of any kind, equals the command."""

import functools
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simulations
from rankmanova.errors import InputError, RankManovaWarning
from simulations import open_results, run_study
from simulations.data.generators import draw
from simulations.own.objects import object_fingerprint
from simulations.store import disk

GRIDS = {"main": {"n": [[6, 8]], "d": 1, "shift": [0, 1]}}
FUNCTIONS = """\
import numpy as np

WIDTH = 2


def half(groups):
    return WIDTH * np.sqrt(sum(group.var(ddof=1) / len(group) for group in groups))


def gap(groups, rng):
    estimate = groups[1].mean() - groups[0].mean()
    interval = {"lower": estimate - half(groups), "upper": estimate + half(groups)}
    return {"pvalue": rng.random() * np.random.rand(), "estimate": estimate, **interval}


def skewed(sizes, d, rng, delta):
    return [rng.exponential(size=(n, d)) + delta * i for i, n in enumerate(sizes)]
"""
YAML = """\
name: study
runs: 120
methods: [own.py:gap]
grids:
  main: {generator: own.py:skewed, n: [[6, 8]], d: 1, delta: [0, 1], truth: delta, holds: false}
"""
CALL = """
from simulations import run_study
grid = {"generator": skewed, "n": [[6, 8]], "d": 1, "delta": [0, 1], "truth": "delta", "holds": False}
results = run_study({"grids": {"main": grid}}, methods=[gap], runs=120, out=%r, jobs=2, block=25, backend=%r)
"""
pytestmark = pytest.mark.filterwarnings("error::rankmanova.RankManovaWarning")


@pytest.fixture
def as_the_command(home, command, contents, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(simulations.__file__).parents[1]))
    (home / "own.py").write_text(FUNCTIONS)
    (home / "own.yaml").write_text(YAML)
    assert command("run", "own.yaml", "out=command", "jobs=1")[0] == 0
    files = ("pvalues.zip", "rates.csv", "performance.csv")
    return lambda out: all(contents(out)[name] == contents("command")[name] for name in files)


@pytest.fixture
def small(home):
    """A shard writes no report, which would take longer than the study."""
    return functools.partial(
        run_study, {"grids": GRIDS}, runs=40, shard="1/2", jobs=1, out="out", pvalues=True
    )


def test_a_script_without_a_guard_on_dask_gives_what_the_command_does(as_the_command, home):
    pytest.importorskip("distributed")
    (home / "script.py").write_text(FUNCTIONS + CALL % ("script", "dask"))
    subprocess.run([sys.executable, "script.py"], check=True, timeout=300)
    assert as_the_command("script")


def test_a_notebook_resumes_a_folder_and_shows_the_report(as_the_command, command):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    assert command("run", "own.yaml", "out=notebook", "jobs=1", "shard=1/3")[0] == 0
    cells = map(nbformat.v4.new_code_cell, [FUNCTIONS, CALL % ("notebook", "loky"), "results"])
    notebook = nbclient.execute(nbformat.v4.new_notebook(cells=list(cells)), timeout=300)
    assert as_the_command("notebook") and "80 already stored" in str(notebook.cells[1].outputs)
    assert "bias" in notebook.cells[2].outputs[0].data["text/html"].lower()


def test_the_tables_are_those_of_the_files_and_of_the_data(home):
    import pandas as pd

    def means(groups, rng):
        return {name: {"estimate": group.mean(), "se": 1} for name, group in zip("xy", groups, strict=True)}

    grids = {"main": GRIDS["main"] | {"truth.x": 0, "truth.y": "shift"}}
    results = run_study({"grids": grids}, methods=[means, "f"], runs=50, jobs=1, timing=True)
    assert results.folder == Path("results/study") and "report.html" in repr(results)
    for name in ("rates", "performance"):
        table, written = getattr(results, name), pd.read_csv(results.folder / f"{name}.csv")
        pd.testing.assert_frame_equal(table, getattr(open_results(results.folder), name))
        assert list(table) == list(written) and len(table) == len(written)
    assert set(results.rates["method"]) == {"f"}

    scenario = results.study.scenarios[1]
    runs, expected = (
        results.runs(scenario, "means"),
        draw(scenario, results.study.seed, range(50))[:, 6:].mean((1, 2)),
    )
    assert (
        runs.targets["y"]["estimate"] == pytest.approx(expected) and not runs.tested and not runs.failed.any()
    )
    assert (runs.seconds > 0).all() and (results.runs(scenario, "f").seconds > 0).all()
    bias = results.performance.query("target == 'y' and measure == 'bias'")["value"]
    assert bias.iloc[1] == pytest.approx(expected.mean() - 1)


def test_lambdas_partials_objects_and_installed_functions(small):
    class Constant:
        def __call__(self, groups, rng):
            return 0.25

    law, welch = stats.uniform(), functools.partial(stats.ttest_ind, equal_var=False)
    methods = [
        lambda groups, rng: law.rvs(),
        lambda groups, rng: 0.5,
        Constant(),
        welch,
        "scipy.stats:kruskal",
    ]
    results = small(methods=[*methods, stats.mannwhitneyu], only={"shift": 1})
    names = ("lambda", "lambda2", "Constant", "ttest_ind", "kruskal", "mannwhitneyu")
    (scenario,) = results.study.scenarios
    found = {name: results.runs(scenario, name).pvalues[:20] for name in results.study.methods}
    x, y = np.split(draw(scenario, results.study.seed, range(20))[..., 0], [6], axis=1)
    assert tuple(found) == names and len(set(found["lambda"])) == 20 and set(found["lambda2"]) == {0.5}
    for name, test in [
        ("ttest_ind", welch),
        ("kruskal", stats.kruskal),
        ("mannwhitneyu", stats.mannwhitneyu),
    ]:
        assert found[name] == pytest.approx(test(x, y, axis=1).pvalue)


def test_a_function_resumes_until_what_it_refers_to_changes(small):
    def closure(level):
        return {"mine": lambda groups, rng: level.mean()}

    assert small(methods=closure(np.zeros(2) + 0.1)).study.methods == ("mine",)
    results = small(methods=closure(np.zeros(2) + 0.1), runs=60)
    again = results.replay(25, {"shift": 1, "n": (6, 8)}, closure(np.zeros(2) + 0.1))
    assert again.outcomes[0].replayed == 0.1 and again.agrees and again.groups[1].shape == (8, 1)
    with pytest.raises(InputError, match=r"mine \(its code has changed\)"):
        small(methods=closure(np.array([0.0, 0.2])))


def test_a_fingerprint_in_memory_tells_lambdas_and_helpers_apart():
    def defined(source):
        exec(source, namespace := {"__name__": "__main__"})
        return object_fingerprint(namespace["f"])

    assert len(set(map(object_fingerprint, [lambda: 1, lambda: 2, lambda: 1]))) == 2
    sources = [
        f"K = {k}\nother = {other}\ndef g(): return K\ndef f(): return [g() for _ in 'a']"
        for k, other in ["11", "12", "21"]
    ]
    assert defined(sources[0]) == defined(sources[1]) != defined(sources[2])


def test_an_imported_function_runs_as_its_file_is_now(small, home, monkeypatch):
    monkeypatch.syspath_prepend(home)
    (home / "imported.py").write_text("def fixed(groups, rng):\n    return LEVEL\n\nLEVEL = 0.1")
    from imported import fixed

    small(methods=[fixed])
    (home / "imported.py").write_text("def fixed(groups, rng):\n    return LEVEL\n\nLEVEL = 0.2")
    with pytest.warns(RankManovaWarning, match="differs from what was imported"):
        results = small(methods=[fixed], out="mended")
    del sys.modules["imported"]
    assert results.runs(results.study.scenarios[0], "fixed").pvalues[0] == 0.2


def test_targets_that_come_and_go_are_stored_alike_however_the_runs_are_cut(small, contents):
    def some(groups, rng):
        return {name: {"pvalue": rng.random(), "holds": True} for name in rng.permutation(list("abcd"))[:2]}

    results = small(methods=[some], block=3)
    small(methods=[some], block=20, out="whole")
    assert contents("out")["pvalues.zip"] == contents("whole")["pvalues.zip"]
    runs = results.runs(results.study.scenarios[0], "some")
    smallest = np.fmin.reduce([fields["pvalue"] for fields in runs.targets.values()])
    assert np.array_equal(runs.pvalues, smallest, equal_nan=True) and sorted(runs.targets) == list("abcd")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"run": 5}, "Did you mean runs"),
        ({"methods": [lambda groups: 1]}, r"cannot be called as lambda\(groups, rng\)"),
        ({"methods": [functools.partial(lambda *_, lock: 1, lock=threading.Lock())]}, "cannot be sent"),
        ({"methods": ["python:mine"]}, "Pass it so again"),
        ({"depends": ["absent.csv"]}, "Cannot read"),
    ],
)
def test_a_wrong_call_names_its_cure(small, options, words):
    with pytest.raises(InputError, match=words):
        small(**options)


@pytest.mark.parametrize("name", ["rates.csv", "pvalues.zip", "block"])
def test_a_file_that_another_program_holds_costs_no_result(small, monkeypatch, contents, name):
    """As on Windows, where such a file can be neither replaced nor deleted."""

    def refusing(action):
        def refuse(*paths, **options):
            target = Path(paths[-1])
            if target.name == name or (name == "block" and action is unlink and target.suffix == ".zip"):
                raise PermissionError(13, "Access is denied")
            return action(*paths, **options)

        return refuse

    unlink = Path.unlink
    with monkeypatch.context() as patch:
        patch.setattr(disk, "_PAUSES", (0, 0))
        patch.setattr(Path, "replace", refusing(Path.replace))
        patch.setattr(Path, "unlink", refusing(unlink))
        with pytest.warns(RankManovaWarning, match=f"{name}.* is open in another program"):
            results = small(methods=["pillai"], shard=None if name == "rates.csv" else "1/2", runs=40)
    assert results.rates["runs"].min() >= 20
    small(methods=["pillai"], shard="2/2")
    assert not any(file.startswith("blocks") for file in contents("out"))


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, os.replace

    def busy(path, target):
        if refusals:
            raise refusals.pop()
        replace(path, target)

    monkeypatch.setattr(Path, "replace", busy)
    disk.write_file(tmp_path / "rates.csv", b"new")
    assert (tmp_path / "rates.csv").read_bytes() == b"new"
