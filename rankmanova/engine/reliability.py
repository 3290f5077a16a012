"""What a reader of the p-values should be told about these data and this method."""

import numpy as np

from rankmanova.choices import DEFAULT_METHOD, METHODS
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure, find_method


def reliability_warnings(sample: Sample, procedure: Procedure) -> list[str]:
    varying = sample.ranks[sample.ranks.any(axis=1)]
    if not len(varying):
        return ["Every outcome is constant, so there is nothing to compare: p = 1."]
    warnings = level_warnings(
        procedure.method, int(sample.sizes.min()), int(sample.sizes.max()), len(varying)
    )
    if all(_separated(ranks, sample.groups.starts) for ranks in varying):
        consequence = (
            "The p-value is the share of permutations that separate them too."
            if procedure.definition.exact
            else f"The {METHODS[procedure.method]} is degenerate there, and its p-value may be far too small."
        )
        warnings.append(f"The groups are completely separated, so the estimated variance is 0. {consequence}")
    return warnings


def level_warnings(method: str, smallest: int, largest: int, outcomes: int) -> list[str]:
    """A warning if the method has rejected true hypotheses too often at such sizes."""
    if smallest < (needed := find_method(method).liberal_below):
        return [
            f"The method '{method}' can reject too often with fewer than {needed} subjects a group, "
            f"and the smallest here has {smallest}. '{DEFAULT_METHOD}' holds its level better."
        ]
    unequal, wide = smallest < 10 and largest >= 2 * smallest, smallest < 15 and outcomes > 20
    if find_method(method).exact and (unequal or wide):
        strain = f"beside one of {largest:,}" if unequal else f"and {outcomes:,} outcomes"
        return [
            f"With a group of {smallest} {strain}, the method 'permutation' can reject too often "
            "if the groups differ in spread or dependence."
        ]
    return []


def _separated(ranks: np.ndarray, starts: np.ndarray) -> bool:
    """Whether any two groups either do not overlap or hold one and the same value."""
    low, high = np.minimum.reduceat(ranks, starts[:-1]), np.maximum.reduceat(ranks, starts[:-1])
    apart = (high[:, None] < low) | (low[:, None] > high)
    same_constant = (low[:, None] == high) & (high[:, None] == low)
    return bool((apart | same_constant | np.eye(len(low), dtype=bool)).all())
