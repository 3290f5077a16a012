"""What the framework adds to each run of a user's function, beside a bare loop and the first release.

    python benchmarks/overhead.py [--runs 50000] [--rounds 3]

Each command runs a study of few runs and one of many, so that its start cancels. A time is the CPU time of
all its processes, and the best of the rounds. The release comes from this clone, by `git archive`.
"""

import argparse
import os
import runpy
import tempfile
import time
from pathlib import Path

import numpy as np
from release import RELEASE, ROOT, python, released
from timing import show, show_machine

FEW = 100
FUNCTIONS = """
def method(groups, rng):
    return rng.random()


def generator(sizes, d, rng):
    return [rng.standard_normal((n, d)) for n in sizes]
"""
STUDY = "methods: [mine.py:method]\ngrids:\n  main: {n: [[10, 10]], d: 4, holds: true}\n"
CASES = {"Own method": [], "Own method and generator": ["+grids.main.generator=mine.py:generator"]}


def cpu_seconds(code: Path, home: Path, runs: int, settings: list[str]) -> float:
    """Of the first half of a study, which writes no report."""
    before = os.times()
    with tempfile.TemporaryDirectory() as out:
        words = ["run", "mine.yaml", f"runs={2 * runs}", "shard=1/2", "jobs=1", f"out={out}", *settings]
        python(code, "-m", "simulations", *words, cwd=home)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def bare_seconds(home: Path, runs: int) -> float:
    own, rng, started = runpy.run_path(str(home / "mine.py")), np.random.default_rng(1), time.process_time()
    for _ in range(runs):
        own["method"](own["generator"]((10, 10), 4, rng), rng)
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    show_machine()
    with released() as release, tempfile.TemporaryDirectory() as folder:
        home, rows = Path(folder), []
        (home / "mine.py").write_text(FUNCTIONS)
        (home / "mine.yaml").write_text(STUDY)
        bare = 1e6 * min(bare_seconds(home, given.runs) for _ in range(given.rounds)) / given.runs
        for case, settings in CASES.items():
            rounds = [
                [
                    [cpu_seconds(code, home, runs, settings) for runs in (FEW, FEW + given.runs)]
                    for code in (release, ROOT)
                ]
                for _ in range(given.rounds)
            ]
            then, now = 1e6 * np.diff(np.min(rounds, axis=0))[:, 0] / given.runs - bare
            rows.append([case, f"{bare:.0f}", f"{then:.0f}", f"{now:.0f}", f"{now / then:.2f}"])
    show("Microseconds a run", ["", "Bare loop", f"Added by {RELEASE}", "Added now", "Ratio"], rows)


if __name__ == "__main__":
    main()
