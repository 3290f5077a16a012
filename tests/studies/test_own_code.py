"""No code of the user's can corrupt a study: it is kept apart, seeded, tried first, and replayed."""

import copy
import os
import sys
import time

import numpy as np
import pytest

from rankmanova.errors import InputError, RankManovaWarning
from simulations import open_results
from simulations.own import functions
from simulations.own.randomness import seeding

ONE_CELL = ["d=1", "shift=0"]


@pytest.fixture
def stored(run):
    """The runs of one method in one cell."""

    def stored(method, *settings, **options):
        results = run(f"methods=[{method}]", "pvalues=true", *settings, only=ONE_CELL, **options)
        return results.runs(results.study.scenarios[0], results.study.methods[0])

    return stored


def test_two_folders_each_have_their_own_helpers_and_a_mended_one_runs_at_once(run, home):
    for folder, level in [(".", 0.9), ("v1", 0.01), ("v2", 0.02)]:
        (home / folder).mkdir(exist_ok=True)
        (home / folder / "helpers.py").write_text(f"LEVEL = {level}")
        (home / folder / "own.py").write_text(
            "def test(groups, rng):\n    import helpers\n    return helpers.LEVEL"
        )

    def levels(out):
        methods = "methods=[{method:v1/own.py:test,name:old},{method:v2/own.py:test,name:new}]"
        results = run(methods, f"out={out}", only=ONE_CELL)
        return [set(results.runs(results.study.scenarios[0], name).pvalues) for name in ("old", "new")]

    assert levels("out") == [{0.01}, {0.02}]
    (home / "v2/helpers.py").write_text("LEVEL = 0.03")
    assert levels("mended") == [{0.01}, {0.03}]
    with pytest.raises(InputError, match=r"other code for new \(its code has changed\)\."):
        levels("out")


def test_a_function_in_a_package_may_import_relatively(stored, home):
    (home / "kit").mkdir()
    (home / "kit/__init__.py").touch()
    (home / "kit/level.py").write_text("LEVEL = 0.25")
    (home / "kit/tests.py").write_text(
        "from .level import LEVEL\n\ndef fixed(groups, rng):\n    return LEVEL"
    )
    assert set(stored("kit.tests:fixed").pvalues) == {0.25}
    (home / "kit/level.py").write_text("LEVEL = 0.75")
    with pytest.raises(InputError, match="its code has changed"):
        stored("kit.tests:fixed")


def test_a_changed_module_on_the_path_is_noticed(stored, define, tmp_path_factory, monkeypatch):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    monkeypatch.syspath_prepend(elsewhere)
    define("import toolbox\n\ndef fixed(groups, rng):\n    return toolbox.LEVEL")
    (elsewhere / "toolbox.py").write_text("LEVEL = 0.1")
    stored("mine.py:fixed")
    (elsewhere / "toolbox.py").write_text("LEVEL = 0.2")
    with pytest.raises(InputError, match="its code has changed"):
        stored("mine.py:fixed", "runs=40")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["methods=[mine.py:reads]", "depends=[level.txt]"], r"reads \(level.txt has changed\)\."),
        (["methods=[mine.py:reads,f]"], r"for reads \(run \d+ of n=.* now gives another result\)\."),
        (["methods=[mine.py:noisy,f]", "+grids.main.generator=mine.py:draws"], r"for draws \([^.]*\)\. Drop"),
    ],
)
def test_a_changed_data_file_is_refused_and_can_be_mixed_in(
    run, define, home, contents, command, settings, words
):
    define("""
def reads(groups, rng):
    return rng.random() * float(open("level.txt").read())

def draws(sizes, d, rng, **axes):
    return [rng.normal(i / float(open("level.txt").read()), 1, (n, d)) for i, n in enumerate(sizes)]""")
    settings = [*settings, "+grids.main.holds=false"]
    (home / "level.txt").write_text("1")
    run(*settings)
    before = contents("out")
    (home / "level.txt").write_text("0.5")
    with pytest.raises(InputError, match=words):
        run(*settings, "runs=40")
    assert contents("out") == before
    run(*settings, "runs=40", keep_stale=True)
    assert "Mixed from several versions" in command("status", "out")[1]


def test_an_edit_of_the_part_that_runs_as_a_script_changes_nothing(stored, define):
    stored("mine.py:noisy")
    define("if __name__ == '__main__':\n    print(noisy)")
    assert stored("mine.py:noisy", "runs=40").done.all()


def test_what_a_file_draws_as_it_is_imported_follows_from_the_seed(stored, define):
    define("X = np.random.rand() * np.random.default_rng().random()\n\ndef fixed(groups, rng):\n    return X")
    state = np.random.get_state()[1]  # noqa: NPY002
    first, again = (stored("mine.py:fixed", f"out={out}").pvalues[0] for out in "ab")
    assert first == again != stored("mine.py:fixed", "seed=2").pvalues[0]
    assert np.array_equal(state, np.random.get_state()[1])  # noqa: NPY002


@pytest.mark.parametrize("kind", [np.random.PCG64, np.random.SFC64])
@pytest.mark.parametrize("seed", [0, 5, 2**32 - 1, 2**32, 2**64 - 1])
def test_a_run_is_seeded_as_numpy_would_do_it(kind, seed):
    literal = np.random.Generator(kind(seed))
    legacy = np.random.RandomState(literal.spawn(1)[0].integers(2**32, size=4))
    rng = seeding([1, seed], kind)(1)
    assert (rng.random(), np.random.rand()) == (literal.random(), legacy.rand())  # noqa: NPY002
    assert rng.spawn(2)[1].random() == literal.spawn(2)[1].random()
    assert copy.deepcopy(rng).spawn(1)[0].random() == literal.spawn(1)[0].random()
    assert rng.bit_generator.seed_seq.entropy == seed


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("os._exit(9)", "Crashed Python (exit code 9)."),
        ("ctypes.string_at(0)", "Crashed Python (SIGSEGV)."),
        ("re.match('(a*)*b', 'a' * 99)", "Took longer than the timeout of 0.5 s."),
    ],
)
def test_a_run_that_crashes_or_hangs_is_one_failure(stored, define, monkeypatch, fault, message):
    if "SIG" in message and os.name != "posix":
        pytest.skip("Windows turns this fault into an exception")
    monkeypatch.setattr(functions, "_WARMING_UP", 0.5)
    define(f"""
import ctypes, os, re

def fragile(groups, rng):
    print("this is no answer")
    if (value := abs(groups[0][0, 0]) / 10) > 0.12:
        {fault}
    return value

def steady(groups, rng):
    return abs(groups[0][0, 0]) / 10""")
    values = stored("mine.py:steady", "out=steady", "runs=16").pvalues
    runs = stored("mine.py:fragile", "runs=16", *["timeout=0.5"] * ("timeout" in message))
    assert np.array_equal(runs.pvalues, np.where(values > 0.12, np.nan, values), equal_nan=True)
    assert runs.notes and runs.notes == [(run, "error", message) for run in np.flatnonzero(values > 0.12)]


def test_a_crash_of_a_generator_counts_for_every_method_and_one_kill_for_none(run, define, home):
    define("""
import os

def fragile(sizes, d, rng, **axes):
    if rng.random() < 0.1:
        os._exit(1)
    return uniform(sizes, d, rng)

def killed(groups, rng):
    if rng.random() < 0.2 and not os.path.exists("was-killed"):
        open("was-killed", "w").close()
        os._exit(1)
    return 0.01""")
    grid = "+grids.main.generator=mine.py:fragile", "+grids.main.holds=true"
    results = run("methods=[f,mine.py:killed]", *grid, "runs=20", only=ONE_CELL)
    packaged, own = (results.runs(results.study.scenarios[0], name) for name in ("f", "killed"))
    assert packaged.notes == own.notes and 0 < own.failed.sum() < 8 and (home / "was-killed").exists()
    assert {note.message for note in own.notes} == {"Generator fragile: Crashed Python (exit code 1)."}


def test_a_slow_first_call_is_no_timeout(stored, define):
    define("""
import functools, time

@functools.cache
def compiled():
    time.sleep(1)

def late(groups, rng):
    return compiled() or 0.5""")
    assert not stored("mine.py:late", "timeout=0.5").failed.any()


def test_a_timeout_ends_the_programs_that_the_function_started(stored, define, home, monkeypatch):
    psutil = pytest.importorskip("psutil")
    monkeypatch.setattr(functions, "_WARMING_UP", 0.5)
    define(f"""
import pathlib, subprocess

def waits(groups, rng):
    child = subprocess.Popen([{sys.executable!r}, "-c", "import time; time.sleep(60)"])
    pathlib.Path("pid").write_text(str(child.pid))
    child.wait()""")
    with pytest.raises(InputError, match="longer than the timeout"):
        stored("mine.py:waits", "timeout=0.1", "runs=1", "grids.main.d=1", "grids.main.shift=0")
    pid = int((home / "pid").read_text())
    time.sleep(0.2)
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_typo_stops_the_study_before_anything_is_stored(define, command, contents):
    define("def typo(groups, rng):\n    return np.maen(groups[0])")
    code, out, err = command("run", "small.yaml", "methods=[wild,mine.py:typo]", "runs=1000000", "out=out")
    assert (code, out, contents("out")) == (2, "", {})
    assert "typo failed in all 200 runs" in err and "mine.py, line 16: AttributeError" in err


def test_a_method_that_works_in_one_cell_only_is_run(run, define):
    define("def narrow(groups, rng):\n    return 0.5 * np.ones((1, 3)).dot(groups[0][0]) ** 0")
    results = run("methods=[mine.py:narrow]")
    assert [results.runs(one, "narrow").failed.sum() for one in results.study.scenarios] == [30, 30, 0, 0]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def own(groups, rng):\n    return int(noisy(groups, rng) < 0.05)", "own returned only 0 and 1"),
        (
            "R = np.random.default_rng(1)\ndef own(groups, rng):\n    return R.random()",
            "own gave two results",
        ),
        ("def own(sizes, d, rng, **_):\n    return uniform(sizes, d, np.random.default_rng(1))", "same data"),
        (
            "def own(sizes, d, rng, **_):\n    np.random.seed(1)\n    return uniform(sizes, d, np.random)",
            "same data",
        ),
    ],
)
def test_likely_mistakes_get_a_warning(run, define, source, words):
    define(source)
    generator = ["methods=[f]", "+grids.main.generator=mine.py:own", "+grids.main.holds=true"]
    with pytest.warns(RankManovaWarning, match=words):
        run(*(generator if "sizes" in source else ["methods=[mine.py:own]"]), only=ONE_CELL)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import os\nos._exit(3)", r"Importing mine.py:noisy crashed Python \(exit code 3\)"),
        ("import absent", "Importing mine.py raised mine.py, line 15: ModuleNotFoundError"),
        ("import simulations\nsimulations.run_study('small.yaml')", "Put it under if __name__"),
    ],
)
def test_a_file_that_cannot_be_imported_is_named(stored, define, home, source, words):
    define(source)
    with pytest.raises(InputError, match=words):
        stored("mine.py:noisy")
    with pytest.raises(InputError, match="not a folder"):
        open_results(home / "out")
