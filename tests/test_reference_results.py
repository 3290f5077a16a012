"""The committed runs are whole, are what today's code computes, and back the warnings that users get."""

from pathlib import Path

import numpy as np
import pytest

from rankmanova.engine.procedure import Procedure
from rankmanova.engine.reliability import level_warnings
from simulations import open_results
from simulations.loading.request import load_request
from simulations.running.block import Block, Settings, compute

REFERENCE = Path(__file__).parents[1] / "results/reference"
EVIDENCE = ["calibration", "factorial", "small-groups", "stress"]


@pytest.mark.parametrize("name", ["paper", *EVIDENCE])
def test_the_packaged_study_gives_the_committed_p_values(name):
    stored, study = open_results(REFERENCE / name), load_request([f"study={name}"]).study
    assert (stored.study.cells, stored.study.runs) == (study.cells, study.runs)
    settings = Settings(study.seed, study.resamples, study.exact_up_to, code={}, functions={})
    for scenario in study.scenarios[::25]:
        for record in compute(settings, Block(scenario, study.methods, range(40))).records:
            runs = stored.runs(scenario, record.method)
            assert runs.done.all()
            np.testing.assert_allclose(record.read()[0], runs.pvalues[:40], rtol=1e-5)


@pytest.mark.parametrize("name", EVIDENCE)
def test_every_cell_that_rejects_over_one_and_a_half_alpha_gets_a_warning(name):
    results = open_results(REFERENCE / name)
    liberal = [
        (Procedure(method), min(cell.scenario.sizes), max(cell.scenario.sizes), cell.scenario.d)
        for cell in results.study.cells
        for method in results.study.methods
        if cell.holds and np.mean(results.runs(cell.scenario, method).pvalues <= 0.05) > 0.075
    ]
    assert liberal
    assert [case for case in liberal if not level_warnings(*case)] == []
