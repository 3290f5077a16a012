"""What the speed benchmarks share: a clock, the null cells, and the form of their output."""

import os
import platform
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version

from llvmlite.binding import get_host_cpu_name

from rankmanova.text import render_table
from simulations.study.scenario import Population, Scenario, Spec

CELLS = [((10, 10), 4), ((40, 40), 8), ((60, 70), 8)]
RESAMPLES = 5000


def null_cell(sizes: tuple[int, ...], d: int) -> Scenario:
    """Normal groups with the paper's covariance S1."""
    population = Population(Spec("normal"), Spec("exchangeable", (0.5,)), 1.0, (0.0,))
    return Scenario((len(sizes),), (0,), sizes, d, (population,) * len(sizes))


def best_seconds(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """The shortest time of each task. They take turns, so that a slow spell of the machine hits all alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for k, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


def show_machine() -> None:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    print(f"{get_host_cpu_name()}, {os.cpu_count()} cores; Python {platform.python_version()}, {libraries}")


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"\n{title}\n\n{render_table(header, rows, 'markdown')}", flush=True)
