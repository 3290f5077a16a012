"""The `paper` study as a whole: two workers against one, its overhead, more runs, and the first release.

    python benchmarks/study.py [--runs 5000] [--rounds 3]

Overhead is the time from the command's start to its end, less the time that a worker spends drawing and
testing data. It holds start-up, storing, reporting and any waiting. The commands take turns, and
the fastest round of each is shown.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil
from release import RELEASE, ROOT, python, released
from timing import best_seconds, show, show_machine

# The command itself, with a tap on the seconds that each finished block reports.
_TAPPED_COMMAND = """
import json, sys
from simulations.cli import main
from simulations.running.schedule import Pace

seconds, record = [], Pace.record
Pace.record = lambda pace, finished: (seconds.append(finished.seconds), record(pace, finished))
code = main(sys.argv[1:])
print(json.dumps(sum(seconds)))
sys.exit(code)
"""


class Usage(NamedTuple):
    seconds: float
    overhead: float
    parent_megabytes: float
    worker_megabytes: float


def run_paper(runs: int, jobs: int) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["run", "study=paper", f"runs={runs}", f"jobs={jobs}", f"out={Path(folder, 'paper')}"]
        start, parent, worker = time.perf_counter(), 0, 0
        process = psutil.Popen(
            [sys.executable, "-c", _TAPPED_COMMAND, *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        while True:
            try:
                output = process.communicate(timeout=0.25)[0]
                break
            except subprocess.TimeoutExpired:
                parent = max(parent, resident(process))
                worker = max([worker, *map(resident, process.children())])
        seconds = time.perf_counter() - start
    if process.returncode:
        raise SystemExit(f"rankmanova-sim {' '.join(arguments)} failed.")
    return Usage(
        seconds, 1 - json.loads(output.splitlines()[-1]) / jobs / seconds, parent / 1e6, worker / 1e6
    )


def resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0


def show_release(runs: int, rounds: int) -> None:
    def run(code: Path, runs: int) -> None:
        with tempfile.TemporaryDirectory() as out:
            python(code, "-m", "simulations", "run", "study=paper", f"runs={runs}", "jobs=2", f"out={out}")

    with released() as release:
        run(release, 10)  # compiles its kernels
        then, now = best_seconds(partial(run, release, runs), partial(run, ROOT, runs), rounds=rounds)
    print(f"On two workers, {now:.1f} s against {then:.1f} s at {RELEASE}: {now / then:.2f} times as long.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=5000)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    show_machine()
    plans = [(given.runs // 10, 2), (given.runs, 2), (given.runs, 1)]
    rounds = [[run_paper(*plan) for plan in plans] for _ in range(given.rounds)]
    tenth, two, one = usages = [min(own) for own in zip(*rounds, strict=True)]
    rows = [
        [f"{count:,}", str(jobs), f"{seconds:.1f}", f"{overhead:.1%}", f"{parent:.0f}", f"{worker:.0f}"]
        for (count, jobs), (seconds, overhead, parent, worker) in zip(plans, usages, strict=True)
    ]
    show("study=paper", ["Runs", "Workers", "Seconds", "Overhead", "Parent, MB", "Worker, MB"], rows)
    print(f"\nTwo workers are {one.seconds / two.seconds:.2f} times as fast as one.")
    print("Round by round:", ", ".join(f"{own[2].seconds / own[1].seconds:.2f}" for own in rounds))
    print(f"Ten times the runs take {two.seconds / tenth.seconds:.1f} times as long.")
    show_release(given.runs, given.rounds)
