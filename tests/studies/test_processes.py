"""Real workers, and real interruptions. benchmarks/interruptions.py has the long version."""

import os

import pytest

pytest.importorskip("resource", reason="these tests send POSIX signals")

from benchmarks import interruptions as trials
from rankmanova.errors import InputError
from simulations.loading.request import load_request
from simulations.running.block import Block, Settings, compute

# A shard writes no report, and a Python method needs no Numba: so each process starts in a moment.
SLOW = ["study=small", "methods=[mine.py:slow]", "runs=200", "shard=1/2", "block=5", "pvalues=true"]


@pytest.fixture
def as_uninterrupted(run, define, contents, monkeypatch):
    define("""
import os, time

def slow(groups, rng):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return noisy(groups, rng)""")
    run(*SLOW, "out=whole")
    monkeypatch.setenv("PAUSE", "0.01")
    return lambda: contents("out") == contents("whole")


def test_two_workers_store_what_one_does(run, define, contents):
    define("def own(sizes, d, rng, **axes):\n    return uniform(sizes, d, rng)")
    settings = ["runs=500", "shard=1/2", "+grids.more={n:[[4,5,6]],d:2,generator:mine.py:own}"]
    run(*settings, "out=one")
    trials.finish("run", "study=small", *settings, "out=two", "jobs=2", "block=70")
    assert contents("two")["pvalues.zip"] == contents("one")["pvalues.zip"]


def test_a_study_survives_sigkill_ctrl_c_and_a_killed_worker(home, as_uninterrupted, command):
    arguments = ["run", *SLOW, "out=out", "jobs=2"]
    with trials.started(*arguments) as process:
        trials.wait_for_blocks(process, home / "out", 3)
        process.send_signal(trials.signal.SIGSTOP)  # so that it cannot finish while the others try
        for second in (arguments, ["discard", "out", "slow"]):
            code, _, err = command(*second)
            assert code == 2 and "Another process is writing" in err
        assert "unfinished" in command("status", "out")[1]
        trials.kill_parent(process)
    with trials.started(*arguments) as process:
        trials.wait_for_blocks(process, home / "out", 3)
        assert "The same command resumes" in trials.press_ctrl_c(process)
    with trials.started(*arguments) as process:
        trials.wait_for_blocks(process, home / "out", 3)
        trials.kill_worker(process)
    assert as_uninterrupted()


def test_a_dask_scheduler_that_loses_a_worker_gives_the_same(home, as_uninterrupted):
    pytest.importorskip("distributed")
    trials.on_scheduler_losing_a_worker(SLOW, home / "out")
    assert as_uninterrupted()


def test_workers_that_are_used_again_see_the_environment_as_it_is_now(run, define, monkeypatch):
    define("import os\n\ndef level(groups, rng):\n    return float(os.environ['LEVEL'])")
    for level in (0.01, 0.02):
        monkeypatch.setenv("LEVEL", str(level))
        results = run("methods=[mine.py:level]", "jobs=2", f"out={level}", only=["d=1", "shift=0"])
        assert set(results.runs(results.study.scenarios[0], "level").pvalues) == {level}


def test_blas_has_one_thread_even_without_workers(run, define):
    if os.cpu_count() == 1:
        pytest.skip("one core")
    define("""
def threads(groups, rng):
    from threadpoolctl import threadpool_info
    return max(pool["num_threads"] for pool in threadpool_info()) / 1000""")
    results = run("methods=[mine.py:threads]", "runs=1", only=["d=1", "shift=0"])
    assert results.runs(results.study.cells[0].scenario, "threads").pvalues == [0.001]


def test_a_worker_with_other_code_refuses_to_work(home):
    scenario = load_request(["study=small"]).study.cells[0].scenario
    with pytest.raises(InputError, match="other code for wild"):
        compute(Settings(1, 99, 0.05, {"wild": "revision=99"}, {}), Block(scenario, ("wild",), range(1)))
