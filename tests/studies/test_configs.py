"""The packaged studies are what they claim to be."""

import csv
import itertools
from collections import Counter
from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from scipy import integrate, stats

from simulations.data.generators import draw
from simulations.loading.request import load_request
from simulations.study.definition import select
from simulations.study.places import packaged_studies


@cache
def study(name):
    return load_request([f"study={name}"]).study


@pytest.mark.parametrize("name", packaged_studies())
def test_every_study_composes_and_its_layouts_match_cells(name):
    assert study(name).name == name and study(name).cells
    for layout in [*study(name).tables.values(), *study(name).figures.values()]:
        assert select(
            study(name).cells, [f"{axis}={','.join(values)}" for axis, values in layout.where.items()]
        )


def test_paper_is_the_default_and_has_the_published_cells():
    paper = load_request([]).study
    assert (paper.runs, paper.resamples, paper.alphas) == (5000, 5000, (0.05,))
    assert paper.methods == ("wild", "wild-2017", "groupwise")
    tables = Counter(cell.axes["table"] for cell in paper.cells)
    assert tables == {"continuous": 96, "heteroscedastic": 72, "ordinal": 48, "power": 42}
    header, *rows = csv.reader((files("simulations.paper") / "published_type1.csv").read_text().splitlines())
    assert paper.axes == [*header[:9], "shift"]
    assert {tuple(cell.axes.values())[:9] for cell in study("type1").cells} == {
        tuple(row[:9]) for row in rows
    }
    assert all(cell.holds == (cell.axes["shift"] == "0") for cell in paper.cells)


def test_a_cell_means_what_its_axes_say():
    only = ["table=heteroscedastic", "d=8", "var2=2", "n2=20", "m=30"]
    (cell,) = select(study("paper").cells, only)
    assert (cell.scenario.sizes, cell.scenario.d) == ((40, 50), 8)
    assert [group.variance for group in cell.scenario.populations] == [1, 2]
    (cell,) = select(study("paper").cells, ["shift=1.5", "distribution=ordinal", "covariance=S2"])
    assert [group.shift for group in cell.scenario.populations] == [(0,), (1.5,)]


def test_stress_covers_what_it_should():
    scenarios = study("stress").scenarios
    assert len(scenarios) >= 100 and all(cell.holds for cell in study("stress").cells)
    assert {len(one.sizes) for one in scenarios} == {2, 3, 4, 5, 6}
    assert {1, 50} <= {one.d for one in scenarios}
    assert {(7, 90), (90, 7)} <= {one.sizes for one in scenarios}


def departure(scenario, n=4000):
    """The largest entry of Tp, from large samples ranked pair by pair."""
    large = type(scenario)(
        scenario.levels, scenario.term, (n // 100,) * len(scenario.sizes), scenario.d, scenario.populations
    )
    values = draw(large, 1, range(100))[:, :, sorted({0, scenario.d // 2, scenario.d - 1})]
    groups = [np.sort(group.reshape(n, -1).T) for group in np.split(values, len(scenario.sizes), axis=1)]
    effects = np.zeros((len(groups), len(groups[0])))
    for (i, own), other in itertools.product(enumerate(groups), groups):
        for j, side in itertools.product(range(len(own)), ("left", "right")):
            effects[i, j] += np.searchsorted(other[j], own[j], side).mean() / (2 * n * len(groups))
    return np.abs(scenario.contrasts() @ effects).max()


@pytest.mark.parametrize("name", ["stress", "factorial"])
def test_true_effects_satisfy_the_hypothesis_just_where_it_is_said_to_hold(name):
    # An entry of Tp has a standard error of at most 0.0045 here.
    laws = {(one.scenario.populations, one.scenario.term, one.scenario.d): one for one in study(name).cells}
    assert not [str(cell) for cell in laws.values() if cell.holds and departure(cell.scenario) > 0.016]
    present = [
        cell
        for cell in laws.values()
        if cell.axes.get("label", "").replace("crossing", "A:B") == cell.axes["term"]
    ]
    assert len(present) == (9 if name == "factorial" else 0)
    assert all(not cell.holds and departure(cell.scenario) > 0.02 for cell in present)


def test_the_solved_shifts_of_the_skewed_cells_give_one_half():
    for cell in select(study("stress").cells, ["table=skew", "distribution=(exponential, normal)"]):
        skewed, normal = cell.scenario.populations
        second = stats.norm(normal.shift[0], normal.variance**0.5)
        scale = skewed.variance**0.5
        below, _ = integrate.quad(lambda e, law=second, s=scale: law.sf(s * (e - 1)) * np.exp(-e), 0, np.inf)
        assert below == pytest.approx(0.5, abs=1e-8)


def test_the_hypotheses_of_nested_are_true_outside_its_power_table():
    assert [cell.holds for cell in study("nested").cells] == [
        cell.axes["table"] != "power" for cell in study("nested").cells
    ]
