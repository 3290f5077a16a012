"""Time per decision under the null on one core, data generation included, beside NumPy and SciPy.

python benchmarks/bootstraps.py
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import numpy_baseline
import numpy_groups
from scipy import stats
from threadpoolctl import threadpool_limits
from timing import CELLS, RESAMPLES, best_seconds, null_cell, show, show_machine

from rankmanova.choices import METHODS
from simulations.data.generators import draw
from simulations.running.block import Block, Settings, compute
from simulations.store.records import Record
from simulations.study.scenario import Scenario

SEED = 1
RUNS, RUNS_IN_FULL, BASELINE_RUNS = 1000, 200, 20
MORE_GROUPS = [((20,) * 3, 4), ((20,) * 6, 4)]
BOOTSTRAPS = ("wild", "groupwise")

Test = Callable[[list[np.ndarray], int, np.random.Generator], float]


def compiled(cell: Scenario, method: str, runs: int, stop_above: float = 0.05) -> Record:
    """What a study's worker does: draw the data, test them, and pack the p-values."""
    settings = Settings(SEED, RESAMPLES, stop_above, code={}, functions={})
    return compute(settings, Block(cell, (method,), range(runs))).records[0]


def data_sets(cell: Scenario, runs: int) -> list[list[np.ndarray]]:
    return [np.split(values, np.cumsum(cell.sizes)[:-1]) for values in draw(cell, SEED, range(runs))]


def run_by_run(test: Test, data: list[list[np.ndarray]]) -> np.ndarray:
    """A rival gets its data for free."""
    rng = np.random.default_rng(SEED)
    return np.array([test(groups, RESAMPLES, rng) for groups in data])


def in_numpy(method: str, groups: list[np.ndarray], resamples: int, rng: np.random.Generator) -> float:
    if len(groups) == 2:
        return getattr(numpy_baseline, method)(*groups, resamples, rng)
    return getattr(numpy_groups, method)(groups, resamples, rng)


def in_scipy(groups: list[np.ndarray], resamples: int, rng: np.random.Generator) -> float:
    def wins(x: np.ndarray, y: np.ndarray, axis: int) -> np.ndarray:
        ranks = stats.rankdata(np.concatenate([x, y], axis), axis=axis)[..., x.shape[axis] :]
        return (ranks.mean(axis) - (y.shape[axis] + 1) / 2) / x.shape[axis]

    x, y = (group.T for group in groups)
    result = stats.bootstrap((x, y), wins, n_resamples=resamples, axis=-1, method="percentile", rng=rng)
    observed = wins(x, y, -1)
    errors = result.bootstrap_distribution - observed[:, None]
    return float(np.mean((errors**2).sum(0) >= ((observed - 0.5) ** 2).sum()))


def per_decision(cell: Scenario, method: str, rival: Test, rival_runs: int, rounds: int) -> np.ndarray:
    """Microseconds for the rival, for the kernels, and for the kernels without early stopping."""
    theirs = partial(run_by_run, rival, data_sets(cell, rival_runs))
    gap = np.abs(theirs() - compiled(cell, method, rival_runs, 1.0).read()[0]).max()
    if gap > 0.05:
        raise SystemExit(f"The rival of {method} is another test: the p-values differ by {gap:.3f}.")
    ours = partial(compiled, cell, method, RUNS), partial(compiled, cell, method, RUNS_IN_FULL, 1.0)
    seconds = best_seconds(theirs, *ours, rounds=rounds)
    return 1e6 * np.array(seconds) / [rival_runs, RUNS, RUNS_IN_FULL]


def compare(
    title: str, cells: list[Scenario], rivals: dict[str, Test], rival_runs: int, rounds: int = 9
) -> None:
    rows = []
    for method, rival in rivals.items():
        times = np.array([per_decision(cell, method, rival, rival_runs, rounds) for cell in cells])
        labels = [f"{cell.sizes}, d = {cell.d}" for cell in cells] + ["geometric mean"]
        for label, (theirs, ours, in_full) in zip(labels, [*times, stats.gmean(times)], strict=True):
            ratios = f"{theirs / ours:,.0f}", f"{theirs / in_full:,.1f}"
            rows.append([method, label, f"{theirs:,.0f}", f"{ours:,.1f}", *ratios])
    show(title, ["Method", "Cell", "Rival, µs", "Kernels, µs", "Ratio", "Without early stop"], rows)


def compare_methods(cells: list[Scenario], runs: int = 400) -> None:
    columns = [
        best_seconds(*(partial(compiled, cell, method, runs) for method in METHODS), rounds=3)
        for cell in cells
    ]
    rows = [
        [method, *(f"{1e6 * column[k] / runs:,.0f}" for column in columns)]
        for k, method in enumerate(METHODS)
    ]
    show("All methods, µs", ["Method", *(f"{cell.sizes}, d = {cell.d}" for cell in cells)], rows)


if __name__ == "__main__":
    show_machine()
    two_groups, more_groups = ([null_cell(*cell) for cell in cells] for cells in (CELLS, MORE_GROUPS))
    baselines: dict[str, Test] = {method: partial(in_numpy, method) for method in BOOTSTRAPS}
    with threadpool_limits(1):
        compare("Against the NumPy baseline", two_groups, baselines, BASELINE_RUNS)
        compare("Against scipy.stats.bootstrap", two_groups, {"groupwise": in_scipy}, 1, rounds=3)
        compare("More groups, against NumPy", more_groups, baselines, BASELINE_RUNS // 2)
        compare_methods(two_groups)
