"""The marketing two-way analysis on one core, beside resampling and re-ranking with scipy.stats.rankdata.

    python benchmarks/marketing_analysis.py FILE [--resamples 10000] [--rival-resamples 500]

rank_manova is timed from the DataFrame to the result. The rival's time is linear in its resamples, so by
default it draws fewer and is scaled up. docs/example.md says where to get FILE.
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import rankdata
from threadpoolctl import threadpool_limits
from timing import best_seconds, show, show_machine

from rankmanova import rank_manova, read_table
from rankmanova.choices import METHODS
from rankmanova.core.projection import factorial_contrasts

OUTCOMES, FACTORS = ["Income", "Edu"], ["Sex", "Language"]
FORMULA = "Income + Edu ~ Sex * Language"
PROJECTIONS = np.array([factorial_contrasts((2, 3), term) for term in ({0}, {1}, {0, 1})])


def effects_by_ranking(groups: list[np.ndarray]) -> np.ndarray:
    """One ranking of all subjects an outcome: the cheapest way to the effects that rankdata allows."""
    sizes = np.array([len(group) for group in groups])
    cell = np.repeat(np.arange(len(groups)), sizes)
    effects = np.empty((len(groups), len(OUTCOMES)))
    for j, ranks in enumerate(rankdata(np.vstack(groups), method="dense", axis=0).T):
        mass = np.bincount(ranks, 1 / (len(groups) * sizes[cell]))
        effects[:, j] = np.bincount(cell, (np.cumsum(mass) - mass / 2)[ranks]) / sizes
    return effects


def rival(frame: pd.DataFrame, resamples: int) -> tuple[np.ndarray, np.ndarray]:
    """T_N and the p-value of each term, by the group-wise bootstrap."""
    rng = np.random.default_rng(1)
    groups = [cell[OUTCOMES].to_numpy() for _, cell in frame.dropna().groupby(FACTORS)]
    n, effects = sum(map(len, groups)), effects_by_ranking(groups)

    def statistics(p: np.ndarray) -> np.ndarray:
        return n * np.sum((PROJECTIONS @ p) ** 2, axis=(1, 2))

    observed, reaching = statistics(effects), np.zeros(len(PROJECTIONS))
    for _ in range(resamples):
        drawn = [group[rng.integers(len(group), size=len(group))] for group in groups]
        reaching += statistics(effects_by_ranking(drawn) - effects) >= observed
    return observed, (1 + reaching) / (resamples + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file")
    parser.add_argument("--resamples", type=int, default=10_000)
    parser.add_argument("--rival-resamples", type=int, default=500)
    given = parser.parse_args()
    frame = read_table(given.file, columns=OUTCOMES + FACTORS)

    analyse = partial(
        rank_manova, FORMULA, frame, n_resamples=given.resamples, rng=1, threads=1, progress=False
    )
    tests = {method: analyse(method=method).tests for method in METHODS}  # also loads the kernels
    statistics, pvalues = rival(frame, given.rival_resamples)
    np.testing.assert_allclose(tests["groupwise"]["statistic"], statistics)
    with threadpool_limits(1):
        ours = (partial(analyse, method=method) for method in METHODS)
        slow, *fast = best_seconds(partial(rival, frame, given.rival_resamples), *ours, rounds=3)
    slow *= given.resamples / given.rival_resamples

    rows = [["re-ranking with rankdata", f"{slow:.3f}", "1.0", f"{pvalues[-1]:.2f}"]]
    for (method, table), seconds in zip(tests.items(), fast, strict=True):
        rows.append([method, f"{seconds:.3f}", f"{slow / seconds:.1f}", f"{table['pvalue'].iloc[-1]:.2f}"])
    show_machine()
    header = ["method", "seconds", "times faster", "p of Sex:Language"]
    show(f"{FORMULA}, B = {given.resamples:,}, one core", header, rows)


if __name__ == "__main__":
    main()
