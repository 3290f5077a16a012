"""The committed runs are whole, are what today's code computes, and back what users are told."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

from rankmanova.choices import METHODS
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.reliability import reliability_warnings
from rankmanova.errors import InputError
from simulations import open_results
from simulations.data.generators import draw
from simulations.loading.request import load_request
from simulations.running.block import Block, Settings, compute

REFERENCE = Path(__file__).parents[1] / "results/reference"
STUDIES = sorted(path.parent.name for path in REFERENCE.glob("*/study.json"))
LEVELS = [
    "calibration",
    "factorial",
    "nested",
    "omnibus",
    "repeated",
    "small-groups",
    "small-groups-statistics",
    "stress",
]


@cache
def stored(name):
    return open_results(REFERENCE / name)


def percent(name, method, table=None):
    """Rejections at 5 % in the cells of one table, or else in those whose hypothesis is true."""
    cells = [c for c in stored(name).study.cells if (c.axes["table"] == table if table else c.holds)]
    runs = (stored(name).runs(cell.scenario, method) for cell in cells)
    return np.array([100 * np.mean(each.pvalues[~each.failed] <= 0.05) for each in runs]).round(6)


@pytest.mark.parametrize("name", STUDIES)
def test_the_packaged_study_gives_the_committed_p_values(name):
    request = load_request([f"study={name}"])
    study, held = request.study, stored(name).study
    assert (held.scenarios, held.runs, set(held.methods)) == (study.scenarios, study.runs, set(study.methods))
    settings = Settings(
        study.seed, study.resamples, study.exact_up_to, study.code, request.functions, study.variants
    )
    for scenario in study.scenarios[::40]:
        for record in compute(settings, Block(scenario, study.methods, range(20))).records:
            runs = stored(name).runs(scenario, record.method)
            assert runs.done.all()
            np.testing.assert_allclose(record.read().pvalues, runs.pvalues[:20], rtol=1e-5)


def warned_share(scenario, procedure):
    warned = []
    for values in draw(scenario, 1, range(20)):
        try:
            sample = Sample.from_stacked(values, scenario.sizes)
        except InputError:  # gaps have emptied a cell
            continue
        texts = reliability_warnings(sample, procedure, [scenario.projection()])
        warned.append(any("too often" in text or "p = 1" in text for text in texts))
    return np.mean(warned)


@pytest.mark.parametrize("name", LEVELS)
def test_every_cell_that_rejects_over_one_and_a_half_alpha_gets_a_warning(name):
    study, unwarned = stored(name).study, []
    for label in study.methods:
        variant = study.variant(label)
        if variant.method in METHODS:
            procedure = Procedure(variant.method, statistic=variant.parameters.get("statistic", "sum"))
            cells = zip((cell for cell in study.cells if cell.holds), percent(name, label), strict=True)
            liberal = [(cell, rate) for cell, rate in cells if rate > 7.5]
            unwarned += [
                (label, str(c), rate) for c, rate in liberal if warned_share(c.scenario, procedure) < 0.9
            ]
    assert unwarned == []


@pytest.mark.parametrize(("name", "method"), [("calibration", "permutation"), ("omnibus", "omnibus")])
def test_the_level_holds_in_the_cells_of_the_paper(name, method):
    assert np.sum(np.abs(percent(name, method)[:216] - 5) <= 1) >= 212


def test_the_level_holds_under_stress():
    assert np.mean(percent("stress", "permutation") <= 7.5) >= 0.95
    assert np.mean(percent("stress", "omnibus") <= 7.5) >= 0.9


def test_the_level_holds_with_repeated_measures():
    assert np.mean(np.abs(percent("repeated", "permutation") - 5) <= 1.5) >= 0.95


def test_the_default_sees_rare_values_about_as_well_as_the_plain_permutation():
    behind = percent("sensitivity", "plain-permutation", "rare") - percent(
        "sensitivity", "permutation", "rare"
    )
    assert behind.mean() <= 10 and behind.max() < 25


def test_the_omnibus_is_near_the_best_statistic():
    *single, omnibus = (
        np.r_[percent("sensitivity", method, "rare"), percent("sensitivity", method, "outcomes")]
        for method in ("permutation", "max", "wald", "omnibus")
    )
    assert np.mean(np.max(single, axis=0) - omnibus <= 12) >= 0.95
