"""A packaged method or generator computes what its revision computed when it was pinned.

If this fails, either mend the change, or raise the revision and give the reason. Running this file then adds
the pins that revisions.json lacks. It never replaces one.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from simulations.catalog.batched import Batch
from simulations.catalog.identity import revision
from simulations.catalog.offered import PACKAGED
from simulations.catalog.packaged import find_packaged
from simulations.data.generators import draw
from simulations.data.seeds import resampling_seeds
from simulations.study.definition import GENERATORS
from simulations.study.scenario import Population, Scenario, Spec

PINS = Path(__file__).with_name("revisions.json")
LAWS = [Spec(kind) for kind in ("normal", "lognormal", "exponential", "ordinal")]
LAWS += [Spec("t", (3.0,)), Spec("chi2", (3.0,)), Spec("ordinal", (0.9, 0.1))]
# Levels, term, sizes, outcomes, and the number of values that an outcome takes.
SHAPES = [((2,), (0,), (6, 9), 3, 1000), ((3,), (0,), (5, 8, 12), 2, 3), ((2, 2), (1,), (4, 7, 6, 9), 2, 7)]


def drawn():
    for law in LAWS:
        for covariance in (Spec("exchangeable", (0.3,)), Spec("autoregressive", (0.2,))):
            variance = 1.0 if law.kind == "ordinal" else 2.0
            groups = Population(law, covariance, 1.0, (0.0,)), Population(law, covariance, variance, (0.5,))
            values = draw(Scenario((2,), (0,), (4, 5), 3, groups), 1, range(98, 102))
            yield np.sum(values.ravel() * np.cos(np.arange(values.size)))


def pvalues(name, parameters):
    method = find_packaged(name)
    for *shape, steps in SHAPES[: 2 if method.one_way_only else None]:
        scenario = Scenario(*shape)
        noise = np.sin(np.arange(4 * scenario.n_values) ** 2.0).reshape(4, -1, scenario.d)
        values = np.floor(steps * (noise + np.linspace(0, 0.7, sum(scenario.sizes))[:, None]) / 2)
        seeds = resampling_seeds(1, scenario, name, range(4))
        yield from method.pvalues(Batch(scenario, values, seeds, 199, 1.0, parameters))


def computed(name):
    """The numbers of each thing that the name offers."""
    if name == GENERATORS:
        return {f"{name} {revision(name)}": list(drawn())}
    procedure = find_packaged(name).procedure
    further = procedure(1, {}).definition.statistics[1:] if procedure else ()
    choices = {"": {}} | {f" {statistic}": {"statistic": statistic} for statistic in further}
    return {f"{name} {revision(name)}{key}": list(pvalues(name, one)) for key, one in choices.items()}


@pytest.mark.parametrize("name", [*PACKAGED, GENERATORS])
def test_results_change_only_with_the_revision(name):
    pins = json.loads(PINS.read_text())
    for key, numbers in computed(name).items():
        assert key in pins, f"Run: python {Path(__file__).name}"
        assert numbers == pytest.approx(pins[key], rel=1e-5), __doc__


@pytest.mark.parametrize("name", PACKAGED)
def test_each_later_revision_has_its_reason(name):
    assert len(find_packaged(name).corrections) == revision(name) - 1


if __name__ == "__main__":
    pins = {key: numbers for name in [*PACKAGED, GENERATORS] for key, numbers in computed(name).items()}
    pins |= json.loads(PINS.read_text()) if PINS.exists() else {}
    lines = (f' "{key}": {[float(f"{number:.8g}") for number in pins[key]]}' for key in sorted(pins))
    PINS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
