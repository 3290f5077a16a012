"""One analysis at scale: rows, outcomes, groups, resamples, threads, Ctrl-C, and refusals under a cap.

    python benchmarks/scaling.py

Each analysis has a process of its own. It is timed from the DataFrame to the printed result, and its
memory is the peak of the whole process. Needs Linux.
"""

import hashlib
import json
import resource
import signal
import subprocess
import sys
import time
from typing import Any

import numpy as np
import pandas as pd
from timing import best_seconds, show, show_machine

from rankmanova import InputError, rank_manova

BOOTSTRAPS = ("wild", "groupwise")
MEMORY_CAP = 2 * 2**30


def table(rows: int, groups: int, outcomes: int) -> pd.DataFrame:
    values = np.random.default_rng(1).normal(size=(rows, outcomes))
    frame = pd.DataFrame(values, columns=[f"y{j}" for j in range(outcomes)])
    return frame.assign(group=pd.Categorical(np.arange(rows) % groups))


def analyse(shape: list[int], rounds: int, closed: bool = False, **options: Any) -> dict[str, Any]:
    options = {"rng": 1, "n_resamples": 999} | options
    rank_manova(". ~ group", table(400, 2, 2), **options | {"n_resamples": 1})  # loads the kernels
    frame, printed = table(*shape), []

    def task() -> None:
        try:
            result = rank_manova(". ~ group", frame, **options)
            printed.append(str(result.compare_outcomes(adjust="closed") if closed else result))
        except InputError as error:
            printed.append(f"Refused: {error}")

    print("Started", flush=True)
    seconds = best_seconds(task, rounds=rounds)[0]
    outcome = (
        printed[0] if printed[0].startswith("Refused") else hashlib.sha1(printed[0].encode()).hexdigest()
    )
    return {
        "seconds": seconds,
        "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
        "result": outcome,
    }


def start(shape: tuple[int, int, int], capped: bool = False, **options: Any) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-W", "ignore", __file__, json.dumps({"shape": shape, "rounds": 1} | options)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        preexec_fn=(lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP,) * 2)) if capped else None,
    )


def measure(shape: tuple[int, int, int], **options: Any) -> dict[str, Any]:
    return json.loads(start(shape, **options).communicate()[0].splitlines()[-1])


def cost(usage: dict[str, Any]) -> str:
    return f"{usage['seconds']:.2f} s, {usage['MB']:.0f} MB"


def seconds_to_stop(method: str) -> float:
    process = start((1_000_000, 6, 4), method=method, n_resamples=10**6)
    process.stdout.readline()
    time.sleep(5)
    process.send_signal(signal.SIGINT)
    return best_seconds(process.communicate, rounds=1)[0]


def show_rows() -> None:
    rows = []
    for method in BOOTSTRAPS:
        small, large = (measure((n, 6, 4), method=method, rounds=3) for n in (100_000, 1_000_000))
        alone = measure((1_000_000, 6, 4), method=method, threads=1, rounds=2)
        if alone["result"] != large["result"]:
            raise SystemExit(f"The threads changed the result of {method}.")
        ratios = large["seconds"] / small["seconds"], alone["seconds"] / large["seconds"]
        rows.append([method, cost(small), cost(large), *(f"{ratio:.1f}" for ratio in ratios)])
    header = ["Method", "100,000 rows", "1,000,000 rows", "Growth", "All threads against one"]
    show("6 groups, 4 outcomes, 999 resamples", header, rows)


def show_shapes() -> None:
    cases = {
        "1,000 outcomes, 100 subjects, 2 groups": ((100, 2, 1000), 999),
        "100 groups of 10, 4 outcomes": ((1000, 100, 4), 999),
        "2 groups of 20, 4 outcomes, B = 9,999": ((40, 2, 4), 9999),
        "the same, B = 3,000,000": ((40, 2, 4), 3_000_000),
    }
    methods = [*BOOTSTRAPS, "permutation"]
    rows = [
        [name, *(cost(measure(shape, method=method, n_resamples=count)) for method in methods)]
        for name, (shape, count) in cases.items()
    ]
    rows.append(["Ctrl-C at 1,000,000 rows", *(f"{seconds_to_stop(method):.1f} s" for method in methods)])
    show("Other shapes; 999 resamples unless stated", ["Case", *methods], rows)


def show_refusals() -> None:
    cases = {
        "1,000 groups": measure((4000, 1000, 2), capped=True),
        "20,000 outcomes": measure((20, 2, 20_000), capped=True),
        "400 groups × 2,000 outcomes": measure((800, 400, 2000), capped=True),
        "closed testing of 40 outcomes": measure((40, 2, 40), capped=True, closed=True),
    }
    rows = [[name, f"{usage['seconds']:.2f}", usage["result"]] for name, usage in cases.items()]
    show(
        f"Beyond the limits, in {MEMORY_CAP // 2**30} GiB of address space",
        ["Case", "Seconds", "Outcome"],
        rows,
    )


if __name__ == "__main__" and len(sys.argv) > 1:
    print(json.dumps(analyse(**json.loads(sys.argv[1]))))
elif __name__ == "__main__":
    show_machine()
    show_rows()
    show_shapes()
    show_refusals()
