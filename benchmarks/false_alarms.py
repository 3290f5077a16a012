"""How often `check` fails by chance, and how often it finds the drift that it calls visible.

    python benchmarks/false_alarms.py [TRIALS]

Counts are simulated, with the paper's rates as the true ones. The reference is drawn anew in each trial,
and methods are independent, which is where Bonferroni's inequality has least to spare.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from rankmanova.text import render_table
from simulations.checking.drift import Budget, Comparison, InBand, Independent, Paired, detectable
from simulations.checking.published import PrintedRate
from simulations.measures.rates import standard_error
from simulations.paper.published_rates import TABLE

Draw = Callable[[np.random.Generator, float, float], Comparison]  # from a true rate and a drift
CHANGED = 0.15  # the share of rejections that other resamples on the same data would undo


def against_published(runs: int, rng: np.random.Generator, rate: float, drift: float) -> Comparison:
    printed = round(rng.binomial(5000, rate) / 5000, 3)
    return PrintedRate(printed, 5000, 0.001).compared_with(rng.binomial(runs, rate + drift), runs)


def against_another_seed(runs: int, rng: np.random.Generator, rate: float, drift: float) -> Comparison:
    return Independent(rng.binomial(runs, rate + drift), runs, rng.binomial(5000, rate), 5000)


def against_the_same_seed(runs: int, rng: np.random.Generator, rate: float, drift: float) -> Comparison:
    gained, lost, both, _ = rng.multinomial(
        runs, [CHANGED * rate + drift, CHANGED * rate, (1 - CHANGED) * rate, 0]
    )
    return Paired(gained, lost, both, runs)


def against_the_level(runs: int, rng: np.random.Generator, rate: float, drift: float) -> Comparison:
    return InBand(rng.binomial(runs, 0.05 + drift), runs, 0.05, 0.05)


def measure(draw: Draw, cells: int, trials: int, rng: np.random.Generator) -> list[str]:
    columns = [
        [one.rate for (_, own, _), one in TABLE.rates.items() if own == column][:: 216 // cells]
        for column in TABLE.columns.values()
    ]

    def alarms(drifts: np.ndarray, trials: int) -> float:
        """Only the first method drifts."""
        count = 0
        for _ in range(trials):
            budget = budgets(drifts)
            count += any(map(budget.drifted, budget.series))
        return count / trials

    def budgets(drifts: np.ndarray) -> Budget:
        first = [draw(rng, rate, drift) for rate, drift in zip(columns[0], drifts, strict=True)]
        return Budget([first, [draw(rng, rate, 0.0) for rate in columns[1]]])

    none = np.zeros(cells)
    false = alarms(none, trials)
    stated = [budgets(none) for _ in range(25)]
    alone = np.median([detectable(one.series[0][:1], one.cell_threshold) for one in stated])
    shared = np.median([detectable(one.series[0], one.pooled_threshold) for one in stated])
    row = [str(2 * cells), f"{100 * false:.2f} ± {100 * standard_error(false, trials):.2f}"]
    for size, drifts in ((alone, alone * np.eye(cells)[0]), (shared, none + shared)):
        row += [f"{100 * size:.2g}", f"{100 * alarms(drifts, trials // 10):.0f}"]
    return row


def main(trials: int) -> None:
    cases = [
        ("published", against_published, 5000, 216),
        ("published", against_published, 200, 54),
        ("baseline, another seed", against_another_seed, 1000, 24),
        ("baseline, the same seed", against_the_same_seed, 1000, 24),
        ("nominal, exact", against_the_level, 1000, 24),
    ]
    rng = np.random.default_rng(1)
    rows = [
        [name, f"{runs:,}", *measure(partial(draw, runs), cells, trials, rng)]
        for name, draw, runs, cells in cases
    ]
    header = [
        "Against",
        "Runs",
        "Rates",
        "False alarms, %",
        "Visible in one",
        "Found, %",
        "Visible in all",
        "Found, %",
    ]
    print(render_table(header, rows, "markdown"))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
