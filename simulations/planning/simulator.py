"""Simulate one test at any sizes, just as a study would run it."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np
from joblib import cpu_count
from tqdm import tqdm

from simulations.data.seeds import CHUNK
from simulations.own.answers import Answers
from simulations.planning.search import Sizes, Tally
from simulations.running.block import Drawn, Settings, apply_method, data_sets
from simulations.study.scenario import Scenario

Source = Callable[[Settings, Scenario, range], Drawn]

_VALUES_AT_ONCE = 2**17


@dataclass
class Simulator:
    """The scenario at other sizes, tested by `method` at the level `settings.exact_up_to`."""

    scenario: Scenario
    settings: Settings
    method: str
    source: Source = data_sets
    failure: str = field(default="", init=False)  # the latest message of a run that failed

    def tally(self, sizes: Sizes, runs: range, threads: int | None, bar: tqdm) -> Tally:
        scenario = replace(self.scenario, sizes=sizes)

        def test(part: range) -> Answers:
            return apply_method(self.settings, self.method, self.source(self.settings, scenario, part))

        step = CHUNK * min(max(_VALUES_AT_ONCE // (CHUNK * scenario.n_values), 1), 5)
        firsts = range(runs.start - runs.start % step, runs.stop, step)
        parts = [range(max(first, runs.start), min(first + step, runs.stop)) for first in firsts]
        # The kernels release Python's lock. A user's function need not be safe in threads.
        alone = bool(self.settings.functions) or len(parts) == 1
        rejections = failures = 0
        pool = ThreadPoolExecutor(threads or cpu_count())
        try:
            for pvalues, notes, _ in (map if alone else pool.map)(test, parts):
                rejections += int(np.sum(pvalues <= self.settings.exact_up_to * (1 + 1e-12)))
                failures += int(np.isnan(pvalues).sum())
                self.failure = next((note.message for note in notes if note.kind != "warning"), self.failure)
                bar.update(len(pvalues))
        finally:
            pool.shutdown(cancel_futures=True)
        return Tally(len(runs), rejections, failures)


def progress_bar(shown: bool) -> tqdm:
    interval = 0.1 if sys.stderr.isatty() else 10.0  # a log keeps every redrawing
    return tqdm(desc="Planning", unit=" runs", delay=3, mininterval=interval, leave=False, disable=not shown)
