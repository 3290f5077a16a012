"""The default test on one core, beside the first release and R's coin.

    python benchmarks/default_test.py

An analysis is timed from the DataFrame to its result. coin runs the plain permutation test of ranks, which
estimates no covariance; its column is empty unless R has it (Debian: r-cran-coin).
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from release import RELEASE, ROOT, python, released

from rankmanova import rank_manova

CASES = [(200, 6, 4, 9999), (1000, 10, 6, 4999), (100_000, 4, 6, 299), (1000, 4, 100, 299)]  # N, d, groups, B
EFFECTS = {"none": 0.0, "clear": 1.0}
DATA_SETS = 3  # without an effect, the time depends on the p-value that chance gives
COIN = """
suppressMessages(library(coin)); a <- commandArgs(TRUE); x <- read.csv(a[1]); x$group <- factor(x$group)
f <- as.formula(paste(paste(setdiff(names(x), "group"), collapse = "+"), "~ group"))
test <- function(B) pvalue(independence_test(f, data = x, teststat = "quadratic",
    ytrafo = function(y) trafo(y, numeric_trafo = rank_trafo), distribution = approximate(nresample = B)))
invisible(test(9)); cat(min(replicate(2, system.time(test(as.integer(a[2])))[["elapsed"]])))
"""


def table(rows: int, outcomes: int, groups: int, shift: float = 0.0, seed: int = 1) -> pd.DataFrame:
    """Normal outcomes with the correlation 0.5; the first half of the groups is shifted."""
    rng, group = np.random.default_rng(seed), np.arange(rows) % groups
    values = (
        rng.normal(size=(rows, outcomes)) + rng.normal(size=(rows, 1)) + shift * (group < groups / 2)[:, None]
    )
    return pd.DataFrame(values, columns=[f"y{j}" for j in range(outcomes)]).assign(
        group=pd.Categorical(group)
    )


def analyse(
    frame: pd.DataFrame, resamples: int, formula: str = ". ~ group", **options: object
) -> list[float]:
    """Seconds, and the first p-value."""
    started = time.perf_counter()
    result = rank_manova(formula, frame, n_resamples=resamples, rng=1, threads=1, progress=False, **options)
    return [time.perf_counter() - started, result.tests["pvalue"].iloc[0]]


def time_case(rows: int, outcomes: int, groups: int, resamples: int) -> dict[str, list[list[float]]]:
    analyse(table(200, 2, 3), 999)  # loads the kernels
    return {
        effect: [
            analyse(table(rows, outcomes, groups, shift, seed), resamples)
            for seed in range(1 if shift else DATA_SETS)
        ]
        for effect, shift in EFFECTS.items()
    }


def coin_seconds(frame: pd.DataFrame, resamples: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(data := Path(folder, "data.csv"), index=False)
        (script := Path(folder, "coin.R")).write_text(COIN)
        found = subprocess.run(["Rscript", script, data, str(resamples)], capture_output=True, text=True)
    return float(found.stdout) if found.returncode == 0 else np.nan


def show_cases(release: Path) -> None:
    rows, ratios = [], {effect: [] for effect in EFFECTS}
    for case in CASES:
        rounds = [
            [json.loads(python(code, __file__, json.dumps(case))) for code in (release, ROOT)]
            for _ in range(2 if case[3] > 999 else 1)
        ]
        frame = table(*case[:3])
        coin = coin_seconds(frame, case[3]) if shutil.which("Rscript") else np.nan
        analyse(table(200, 2, 3), 9, statistic="omnibus")
        omnibus = analyse(frame, case[3], statistic="omnibus")[0]
        for effect in EFFECTS:
            then, now = np.min([[side[effect] for side in each] for each in rounds], axis=0)
            if (then[:, 1] != now[:, 1]).any():
                raise SystemExit(f"The p-values differ from those of {RELEASE}: {then[:, 1]}, {now[:, 1]}.")
            then, now = then[:, 0].mean(), now[:, 0].mean()
            ratios[effect].append(then / now)
            versus = ["" if np.isnan(other) else f"{other / now:.1f}" for other in (then, coin, omnibus)]
            rows.append(
                ["{:,} × {} in {} groups".format(*case), f"{case[3]:,}", effect, f"{now:.2f}", *versus]
            )
    rows += [
        ["Geometric mean", "", name, "", f"{statistics.geometric_mean(own):.1f}", "", ""]
        for name, own in ratios.items()
    ]
    show(
        "Times as multiples of the default's",
        ["Case", "B", "Effect", "Seconds", RELEASE, "coin", "Omnibus"],
        rows,
    )


def show_paper(release: Path) -> None:
    def study(code: Path, runs: int) -> None:
        with tempfile.TemporaryDirectory() as out:
            words = [
                "study=type1",
                "methods=[permutation]",
                "resamples=1999",
                f"runs={2 * runs}",
                "shard=1/2",
            ]
            python(code, "-m", "simulations", "run", *words, "jobs=1", f"out={out}")

    tasks = [partial(study, code, runs) for code in (release, ROOT) for runs in (1, 101)]
    best_seconds(tasks[0], tasks[2], rounds=1)
    then, now = np.diff(np.reshape(best_seconds(*tasks, rounds=2), (2, 2)))[:, 0] * 1e6 / (216 * 100)
    row = [f"{then:.0f}", f"{now:.0f}", f"{then / now:.1f}"]
    show("Microseconds a decision in the paper's null cells, B = 1,999", [RELEASE, "Now", "Ratio"], [row])


def show_growth() -> None:
    rows = []
    for effect, shift in EFFECTS.items():
        frames = [
            [table(n, 4, 6, shift, seed) for seed in range(1 if shift else DATA_SETS)]
            for n in (10_000, 100_000)
        ]
        small, large = (np.mean([analyse(frame, 999)[0] for frame in own]) for own in frames)
        rows.append([effect, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}"])
    show(
        "Seconds for 4 outcomes in 6 groups, B = 999",
        ["Effect", "10,000 rows", "100,000 rows", "Ratio"],
        rows,
    )


def show_repeated() -> None:
    rows, subject = [], np.arange(6000) // 6
    frame = table(6000, 1, 6).rename(columns={"group": "time"}).assign(arm=subject % 2)
    for method in ("permutation", "wild-studentized", "groupwise", "f"):
        test = partial(analyse, resamples=4999, formula="y0 ~ arm * time", method=method)
        alone, repeated = best_seconds(
            partial(test, frame), partial(test, frame.assign(id=subject), subject="id"), rounds=3
        )
        rows.append([method, f"{alone:.3f}", f"{repeated:.3f}", f"{repeated / alone:.2f}"])
    show(
        "Seconds for 2 × 6 cells, B = 4,999",
        ["Method", "6,000 independent rows", "1,000 subjects", "Ratio"],
        rows,
    )


warnings.simplefilter("ignore")
if __name__ == "__main__" and len(sys.argv) > 1:
    print(json.dumps(time_case(*json.loads(sys.argv[1]))))
elif __name__ == "__main__":
    from timing import best_seconds, show, show_machine  # the release lacks what this imports

    show_machine()
    with released() as folder:
        show_cases(folder)
        show_paper(folder)
    show_growth()
    show_repeated()
