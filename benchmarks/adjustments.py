"""The time of a post-hoc table by each adjustment, over that by Bonferroni's.

python benchmarks/adjustments.py

The F-approximation makes the tests themselves cheap, so the adjustment's own cost shows.
"""

from functools import partial

import numpy as np
from timing import best_seconds, show, show_machine

from rankmanova import rank_manova

ADJUSTMENTS = ("bonferroni", "holm", "fdr_bh", "fdr_by")


def main() -> None:
    show_machine()
    rows = []
    for count in (4, 20):
        result = rank_manova(list(np.random.default_rng(1).normal(size=(count, 30, 3))), method="f")
        tasks = [partial(result.compare_pairs, adjust=adjust) for adjust in ADJUSTMENTS]
        first, *others = best_seconds(*tasks, rounds=20)
        rows.append([str(count), f"{1000 * first:.1f}", *(f"{seconds / first:.2f}" for seconds in others)])
    show("All pairs", ["Groups", "bonferroni, ms", *(f"{name}, ratio" for name in ADJUSTMENTS[1:])], rows)


if __name__ == "__main__":
    main()
