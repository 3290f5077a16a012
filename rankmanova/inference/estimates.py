"""Linear combinations of the effects: which ones, their estimates, and the range that they can lie in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rankmanova.kernels.layout import Array
from rankmanova.model.analysis import Analysis
from rankmanova.model.hypotheses import Claim


@dataclass(frozen=True, eq=False)
class Combinations:
    """The rows of a claim's matrix, named by `labels`, on each of the claim's outcomes."""

    labels: list[dict[str, str]]
    claim: Claim

    def bounded(self, analysis: Analysis, margins: Array) -> pd.DataFrame:
        """Estimate ± margin, cut to the possible range. The true value lies in it, so no coverage is lost."""
        estimate, lowest, highest = self._estimates_and_range(analysis.sample.effects)
        names, outcomes = analysis.outcome_names, self.claim.outcomes
        labels = self.labels
        if outcomes is not None:
            labels = [label | {"outcome": names[j]} for label in labels for j in outcomes]
        return (
            pd.DataFrame(labels)
            .assign(
                estimate=estimate,
                lower=np.minimum(np.maximum(estimate - margins, lowest), estimate),
                upper=np.maximum(np.minimum(estimate + margins, highest), estimate),
            )
            .set_index(list(labels[0]))
        )

    def _estimates_and_range(self, effects: Array) -> tuple[Array, Array, Array]:
        """The extremes are reached by separated cells, in the order of their weights or against it."""
        (a, d), matrix, outcomes = effects.shape, self.claim.matrix, self.claim.outcomes
        separated = (np.arange(a) + 0.5) / a
        weights = np.sort(matrix.reshape(len(matrix), a, -1), axis=1).sum(axis=2)
        lowest, highest = weights @ separated[::-1], weights @ separated
        if outcomes is None:
            return matrix @ effects.reshape(a * d), lowest, highest
        copies = len(outcomes)
        return (matrix @ effects[:, outcomes]).ravel(), lowest.repeat(copies), highest.repeat(copies)
