"""Linear combinations of the effects: which ones, their estimates, and the range that they can lie in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rankmanova.kernels.arrays import Array
from rankmanova.model.analysis import Analysis
from rankmanova.model.hypothesis import Hypothesis


@dataclass(frozen=True, eq=False)
class Combinations:
    """The rows of a hypothesis's matrix, named by `labels`, on each of the hypothesis's outcomes."""

    labels: list[dict[str, str]]
    hypothesis: Hypothesis

    def bounded(self, analysis: Analysis, margins: Array, logit: bool = False) -> pd.DataFrame:
        """Estimate ± margin within the possible range: cut to it, or taken on its logit scale."""
        estimate, lowest, highest = self._estimates_and_range(analysis.sample.effects)
        lower, upper = (
            _logit_step(estimate, step, lowest, highest) if logit else estimate + step
            for step in (-margins, margins)
        )
        names, outcomes = analysis.outcome_names, self.hypothesis.outcomes
        labels = self.labels
        if outcomes is not None:
            labels = [label | {"outcome": names[j]} for label in labels for j in outcomes]
        return (
            pd.DataFrame(labels)
            .assign(
                estimate=estimate,
                lower=np.minimum(np.maximum(lower, lowest), estimate),
                upper=np.maximum(np.minimum(upper, highest), estimate),
            )
            .set_index(list(labels[0]))
        )

    def _estimates_and_range(self, effects: Array) -> tuple[Array, Array, Array]:
        """The extremes are reached by separated cells, in the order of their weights or against it."""
        (a, d), matrix, outcomes = effects.shape, self.hypothesis.matrix, self.hypothesis.outcomes
        separated = (np.arange(a) + 0.5) / a
        weights = np.sort(matrix.reshape(len(matrix), a, -1), axis=1).sum(axis=2)
        lowest, highest = weights @ separated[::-1], weights @ separated
        if outcomes is None:
            return matrix @ effects.reshape(a * d), lowest, highest
        copies = len(outcomes)
        return (matrix @ effects[:, outcomes]).ravel(), lowest.repeat(copies), highest.repeat(copies)


def _logit_step(estimate: Array, step: Array, lowest: Array, highest: Array) -> Array:
    """The delta method's step. Standard errors shrink toward the range's ends, and this allows for it."""
    below, above, width = estimate - lowest, highest - estimate, highest - lowest
    with np.errstate(all="ignore"):
        odds = below / above * np.exp(step * width / (below * above))
        moved = highest - width / (1 + odds)
    return np.where((below > 0) & (above > 0) & (step != 0), moved, estimate + step)
