"""Where the default and the classical rank tests disagree most, on varied small data sets.

    python benchmarks/disagreements.py [DATA_SETS [SEED]]

The rival is Kruskal and Wallis' test of each outcome with Holm's correction. It assumes equal distributions,
so a disagreement is a place to look, not a verdict.
"""

import sys
import warnings

import numpy as np
from scipy import stats
from timing import show

from rankmanova import rank_manova

SHAPES = {
    "normal": lambda z: z,
    "ordinal": lambda z: z.round().clip(-2, 2),
    "binary": lambda z: 1.0 * (z > 0),
    "events": lambda z: 1.0 * (z > 1.5),
    "floor": lambda z: np.maximum(z, 1),
    "both tails": lambda z: np.sign(z) * (np.abs(z) > 1.8),
}
SIZES = [2, 3, 4, 6, 10, 15, 30, 60, 120]
CLEAR, ABSENT = 0.005, 0.1  # p-values


def draw(rng: np.random.Generator) -> tuple[str, list[np.ndarray]]:
    a, d, shape = rng.choice([2, 2, 3, 4, 6]), rng.choice([1, 1, 2, 4]), rng.choice(list(SHAPES))
    moving, spread = np.arange(d) < rng.choice([1, d]), rng.choice([1, 1, 3])
    groups = []
    for i, n in enumerate(rng.choice(SIZES, a)):
        z = (rng.normal(size=(n, d)) + rng.normal(size=(n, 1))) / 2**0.5
        groups.append(SHAPES[shape](z * spread ** (i == 0) + moving * rng.choice([0, 0, 0.7, 1.5])))
    return str(shape), groups


def compare(groups: list[np.ndarray]) -> tuple[float, float, float, bool]:
    """The p-values of the default, the omnibus and the rival, and whether the default warned."""
    default, omnibus = (
        rank_manova(groups, statistic=name, n_resamples=999, rng=1) for name in ("sum", "omnibus")
    )
    columns = zip(*(group.T for group in groups), strict=True)
    rival = [stats.kruskal(*column).pvalue if np.ptp(np.hstack(column)) else 1.0 for column in columns]
    pvalues = (result.tests["pvalue"].iloc[0] for result in (default, omnibus))
    return *pvalues, min(1.0, len(rival) * min(rival)), bool(default.warnings)


def main(count: int = 3000, seed: int = 2) -> None:
    rng, found = np.random.default_rng(seed), {"Only the rival": [], "Only the default": []}
    for number in range(count):
        shape, groups = draw(rng)
        default, omnibus, rival, warned = compare(groups)
        if min(default, rival) <= CLEAR and max(default, rival) > ABSENT:
            sizes, d = ", ".join(str(len(group)) for group in groups), groups[0].shape[1]
            row = [str(number), shape, sizes, str(d), *(f"{p:.2g}" for p in (default, omnibus, rival))]
            found["Only the rival" if rival < default else "Only the default"].append(
                (warned, -max(default, rival), row)
            )
    header = ["Data set", "Shape", "Sizes", "d", "Default", "Omnibus", "Rival", "Warned"]
    for title, cases in found.items():
        unwarned = sum(not warned for warned, _, _ in cases)
        rows = [[*row, "yes" if warned else "no"] for warned, _, row in sorted(cases)[:20]]
        show(
            f"{title} rejects clearly: {len(cases)} of {count:,}, {unwarned} without a warning", header, rows
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(int, sys.argv[1:]))
