"""What the bootstraps share: an observed statistic, and its twins drawn from one set of resamples."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rankmanova.core.packing import pack
from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.method import Method, Tests, largest_accepted
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.threads import Drawing, Draws, resampled
from rankmanova.kernels.arrays import Array, Contrasts, Forms
from rankmanova.kernels.quadratic import tie_threshold


@dataclass(frozen=True)
class Pivots:
    norms: Array  # T_N / N of each hypothesis
    transform: Callable[[int, float], float]  # (hypothesis, T_N / N) -> the statistic compared; increasing
    draws: Draws

    @property
    def observed(self) -> Array:
        return np.array([self.transform(h, norm) for h, norm in enumerate(self.norms)])


class Bootstrap(Method):
    studentized = False  # whether its statistics are already divided by their variance

    @abstractmethod
    def pivots(
        self, sample: Sample, contrasts: Contrasts, forms: Forms, procedure: Procedure, seed: np.uint64
    ) -> Pivots: ...

    def test(
        self, sample: Sample, projections: Sequence[Projection], procedure: Procedure, drawing: Drawing
    ) -> Tests:
        pivots = self.pivots(sample, *pack(projections), procedure, np.uint64(drawing.seed))
        thresholds, reaching = tie_threshold(pivots.observed), np.zeros(len(projections), np.int64)
        for piece in resampled(pivots.draws, procedure.n_resamples, drawing):
            reaching += np.sum(piece >= thresholds[:, None], axis=1)
        return Tests(np.array([each.statistic(sample) for each in projections]), procedure.pvalues(reaching))

    def critical_norm(
        self, sample: Sample, projection: Projection, procedure: Procedure, drawing: Drawing, level: float
    ) -> float:
        pivots = self.pivots(sample, *pack([projection]), procedure, np.uint64(drawing.seed))
        drawn = np.concatenate(
            [piece[0] for piece in resampled(pivots.draws, procedure.n_resamples, drawing)]
        )
        critical = procedure.upper_quantile(drawn, level)
        return largest_accepted(lambda norm: pivots.transform(0, norm) <= critical)
