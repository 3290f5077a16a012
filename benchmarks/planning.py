"""Planning against known sizes, and its time against one 1,000-run cell of the size that it finds.

    python benchmarks/planning.py [--pilot FILE]

FILE is the example of the R package WMWssp, with the columns group and value. Times are CPU time on one
thread. The cell is only drawn and tested, without the start-up, storing and report of a study.
"""

import argparse
import time
import warnings
from dataclasses import replace
from functools import partial

import pandas as pd
from timing import show, show_machine

from rankmanova import InputError, RankManovaWarning
from rankmanova.engine.batch import batch_pvalues
from rankmanova.engine.procedure import Procedure
from simulations import plan_from_pilot, plan_from_study
from simulations.data.generators import draw
from simulations.loading.request import load_request

CASES = {
    "Two groups, normal shift 0.5": {"n": [[5, 5]], "d": 1, "shift": 0.5},
    "Three groups 2:1:1, four outcomes": {"n": [[10, 5, 5]], "d": 4, "covariance": "S1", "shift": 0.7},
    "Two groups, four occasions, 20 % dropout": {
        "n": [[5, 5]],
        "d": 1,
        "within": 4,
        "term": "A:T",
        "serial": "S2",
        "trend": [[0, 1]],
        "dropout": 0.2,
    },
}
QUIETLY = {"threads": 1, "progress": False}


def cpu_seconds(task):
    start = time.process_time()
    value = task()
    return value, time.process_time() - start


def one_cell(scenario, runs=1000):
    data = draw(scenario, 2, range(runs)), scenario.sizes, scenario.projection()
    procedure = Procedure(n_resamples=999)
    return batch_pvalues(*data, procedure, seeds=range(runs), stop_above=0.05, gaps=bool(scenario.gaps))


def row(name, plan, seconds, cell):
    _, unit = cpu_seconds(partial(one_cell, replace(cell, sizes=plan.n)))
    sizes = ", ".join(map(str, plan.n))
    return [name, sizes, f"{plan.n_low[0]} to {plan.n_high[0]}", f"{seconds:.1f}", f"{seconds / unit:.0f}"]


def refusal():
    try:
        plan_from_study({"grids": {"main": {"design": 2, "d": 1, "shift": 0.01}}}, **QUIETLY)
    except InputError as error:
        return error
    raise AssertionError("A shift of 0.01 needs some 300,000 subjects.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pilot")
    pilot = parser.parse_args().pilot
    warnings.simplefilter("ignore", RankManovaWarning)
    show_machine()
    rows, cells = [], []
    for name, axes in CASES.items():
        study = {"grids": {"main": axes}}
        cells += load_request([], study).study.scenarios
        plan_from_study(study, runs=100, **QUIETLY)  # loads the kernels
        (plan,), seconds = cpu_seconds(partial(plan_from_study, study, **QUIETLY))
        rows.append(row(name, plan, seconds, cells[-1]))
    if pilot:
        plan, seconds = cpu_seconds(partial(plan_from_pilot, "value ~ group", pd.read_csv(pilot), **QUIETLY))
        rows.append(row("The pilot, against the first case's cell", plan, seconds, cells[0]))
    show("Planning for a power of 80 %", ["Case", "n", "First group, 95 %", "Seconds", "Cells"], rows)
    print(f"\nA shift of 0.01 is refused in {cpu_seconds(refusal)[1]:.1f} s.")


if __name__ == "__main__":
    main()
