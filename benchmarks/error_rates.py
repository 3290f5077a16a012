"""Family-wise error of the post-hoc tests, and coverage of regions and intervals, under partial nulls.

    python benchmarks/error_rates.py [--size 50] [--runs 2000] [--resamples 999] [--seed 1] [--jobs 2]

Four groups of one size have three normal outcomes with correlation 0.5. Some groups have twice the standard
deviation on every outcome, and are shifted by 1.5 on the first. So the second and third outcomes are true
nulls, and so is each pair of groups of the same kind.
"""

import argparse
import warnings
from itertools import combinations

import numpy as np
from joblib import Parallel, delayed
from scipy import special
from timing import show

from rankmanova import Intervals, RankManovaWarning, rank_manova
from rankmanova.choices import METHODS

ALPHA, SHIFT = 0.05, np.array([1.5, 0, 0])
CORRELATION = (1 + np.eye(3)) / 2
SHIFTED = {"two pairs of equal groups": (0, 0, 1, 1), "three equal groups and one apart": (0, 0, 0, 1)}
PAIRS = list(combinations(range(4), 2))


def one_run(shifted: tuple[int, ...], method: str, given: argparse.Namespace, run: int) -> dict[str, bool]:
    """Whether each procedure rejects a true hypothesis, and whether each confidence set covers."""
    rng = np.random.default_rng([given.seed, sum(shifted), run])
    means, spreads = np.outer(shifted, SHIFT), 1.0 + np.array(shifted)
    noise = rng.multivariate_normal(np.zeros(3), CORRELATION, (4, given.size))
    groups = means[:, None] + spreads[:, None, None] * noise
    truth = special.ndtr((means[:, None] - means) / np.hypot(spreads[:, None], spreads)[:, :, None]).mean(
        axis=1
    )
    equal = [shifted[i] == shifted[k] for i, k in PAIRS]

    with warnings.catch_warnings(action="ignore", category=RankManovaWarning):
        result = rank_manova(list(groups), method=method, n_resamples=given.resamples, rng=rng, threads=1)
        pairs = result.compare_pairs(adjust="closed").table[equal]
        outcomes = result.compare_outcomes(adjust="closed").table[SHIFT == 0]
        return {
            "error: pairs, closed": pairs["reject"].any(),
            "error: pairs, unadjusted": (pairs["pvalue"] <= ALPHA).any(),
            "error: outcomes, closed": outcomes["reject"].any(),
            "coverage: region": result.region().contains(truth),
            "coverage: effects": covers(result.intervals(), truth),
            "coverage: differences": covers(
                result.intervals("pairs"), [truth[k] - truth[i] for i, k in PAIRS]
            ),
        }


def covers(intervals: Intervals, truth: np.ndarray | list[np.ndarray]) -> bool:
    values = np.ravel(truth)
    return bool(((intervals.table["lower"] <= values) & (values <= intervals.table["upper"])).all())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"size": 50, "runs": 2000, "resamples": 999, "seed": 1, "jobs": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    error = 100 * np.sqrt(ALPHA * (1 - ALPHA) / given.runs)
    print(f"{given.runs:,} runs of {given.resamples:,} resamples; in percent, ±{error:.1f} at 5 or 95")
    with Parallel(given.jobs) as parallel:
        for title, shifted in SHIFTED.items():
            columns = [
                parallel(delayed(one_run)(shifted, method, given, run) for run in range(given.runs))
                for method in METHODS
            ]
            rows = [
                [name, *(f"{100 * np.mean([run[name] for run in runs]):.1f}" for runs in columns)]
                for name in columns[0][0]
            ]
            show(title.capitalize(), ["", *METHODS], rows)


if __name__ == "__main__":
    main()
