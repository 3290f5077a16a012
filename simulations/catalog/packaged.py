"""Find a packaged method: one of the library's, or one that is declared as a plug-in."""

from functools import cache
from typing import Any

import numpy as np

from rankmanova.choices import METHODS, MULTIPLIERS
from simulations.catalog.batched import Batch, Batched, six_digits
from simulations.catalog.offered import PROCEDURES
from simulations.catalog.plugins import load_plugin


@cache
def find_packaged(name: str) -> Batched:
    if name in PROCEDURES:
        return _from_library(*PROCEDURES[name])
    return load_plugin("methods", name)


def _from_library(name: str, multipliers: str) -> Batched:
    from rankmanova.engine.batch import batch_pvalues
    from rankmanova.engine.procedure import Procedure, find_method

    def procedure(resamples: int, parameters: dict[str, Any]) -> Procedure:
        chosen = {key: parameters[key] for key in ("multipliers", "statistic") if key in parameters}
        return Procedure(name, resamples, **{"multipliers": multipliers} | chosen)

    def pvalues(batch: Batch) -> np.ndarray:
        found = batch_pvalues(
            batch.values,
            batch.scenario.sizes,
            batch.scenario.projection(),
            procedure(batch.resamples, batch.parameters),
            seeds=batch.seeds,
            stop_above=batch.stop_above,
            **({"gaps": True} if batch.gaps else {}),
        )
        return found if method.resamples else six_digits(found)

    method = find_method(name)
    description = METHODS[name] + f" with {multipliers.title()} multipliers" * (multipliers != MULTIPLIERS[0])
    return Batched(
        description,
        pvalues,
        resamples=method.resamples,
        corrections=method.corrections,
        revision=method.revision,
        general=True,
        procedure=procedure,
    )
