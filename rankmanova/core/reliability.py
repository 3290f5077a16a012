"""What a reader of the p-values should be told about these data and this method."""

import numpy as np

from rankmanova.core.procedure import Procedure
from rankmanova.core.sample import Sample
from rankmanova.methods import DEFAULT_METHOD, METHODS

# The smallest group from which each method held its level; docs/methods.md has the evidence.
_LIBERAL_BELOW = {"wild": 40, "groupwise": 40, "chi2": 20, "wild-studentized": 10, "f": 10}


def reliability_warnings(sample: Sample, procedure: Procedure) -> list[str]:
    varying = sample.ranks[sample.ranks.any(axis=1)]
    if not len(varying):
        return ["Every outcome is constant, so there is nothing to compare: p = 1."]
    warnings = []
    smallest, needed = int(sample.sizes.min()), _LIBERAL_BELOW.get(procedure.method, 0)
    if smallest < needed:
        warnings.append(
            f"The method '{procedure.method}' rejects too often with fewer than {needed} subjects a group, "
            f"and the smallest here has {smallest}. '{DEFAULT_METHOD}' holds its level better."
        )
    if all(_separated(ranks, sample.groups.starts) for ranks in varying):
        consequence = (
            "The p-value is the share of permutations that separate them too."
            if procedure.method == "permutation"
            else f"The {METHODS[procedure.method]} is degenerate there, and its p-value may be far too small."
        )
        warnings.append(f"The groups are completely separated, so the estimated variance is 0. {consequence}")
    return warnings


def _separated(ranks: np.ndarray, starts: np.ndarray) -> bool:
    """Whether any two groups either do not overlap or hold one and the same value."""
    low, high = np.minimum.reduceat(ranks, starts[:-1]), np.maximum.reduceat(ranks, starts[:-1])
    apart = (high[:, None] < low) | (low[:, None] > high)
    same_constant = (low[:, None] == high) & (high[:, None] == low)
    return bool((apart | same_constant | np.eye(len(low), dtype=bool)).all())
