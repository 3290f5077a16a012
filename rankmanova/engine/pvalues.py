"""P-values and critical values for one sample."""

from collections.abc import Sequence

import numpy as np

from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.method import Tests
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.threads import Drawing
from rankmanova.errors import InputError


def run_tests(
    sample: Sample,
    projections: Sequence[Projection],
    procedure: Procedure,
    *,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> Tests:
    """Each hypothesis's statistic, and its p-value: (1 + resamples that reach the statistic) / (B + 1)."""
    if not projections:
        return Tests(np.empty(0), np.empty(0))
    for projection in projections:
        projection.require_shape(sample.n_cells, sample.n_outcomes)
    return procedure.definition.test(sample, projections, procedure, Drawing(seed, threads, progress))


def critical_value(
    sample: Sample,
    projection: Projection,
    procedure: Procedure,
    *,
    level: float,
    seed: int,
    threads: int | None = None,
    progress: bool = False,
) -> float:
    """The c for which {p: N (p̂ - p)'T(p̂ - p) ≤ c} inverts the test by T_N; infinite for too few resamples."""
    require_level(level)
    projection.require_shape(sample.n_cells, sample.n_outcomes)
    drawing = Drawing(seed, threads, progress)
    return sample.n_subjects * procedure.definition.critical_norm(
        sample, projection, procedure, drawing, level
    )


def require_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"The confidence level must lie between 0 and 1, such as 0.95, not {level!r}.")
