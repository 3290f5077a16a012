"""Tests from other libraries, written as a user's own method would be."""

import itertools
import warnings

import numpy as np


def pillai(groups: list[np.ndarray], rng: np.random.Generator, hypothesis: np.ndarray) -> float:
    """The classical MANOVA of the cell means, by Pillai's trace. For one outcome that is the F-test."""
    from statsmodels.multivariate.manova import MANOVA
    from statsmodels.regression.linear_model import OLS

    values = np.vstack(groups)
    design = np.repeat(np.eye(len(groups)), [len(group) for group in groups], axis=0)
    eigenvalues, vectors = np.linalg.eigh(hypothesis)
    contrasts = vectors[:, eigenvalues > 0.5].T
    if values.shape[1] == 1:
        return float(OLS(values[:, 0], design).fit().f_test(contrasts).pvalue)
    table = MANOVA(values, design).mv_test([("term", contrasts)])["term"]["stat"]
    return float(table.loc["Pillai's trace", "Pr > F"])


def brunner_munzel(groups: list[np.ndarray], rng: np.random.Generator) -> float:
    """The Brunner-Munzel test of each outcome and pair of groups, with Bonferroni's correction."""
    from scipy.stats import brunnermunzel

    pvalues = []
    for one, other in itertools.combinations(groups, 2):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the variance of 0 that is settled below
            statistic, pvalue = brunnermunzel(one, other, axis=0)
        # Separated groups have an infinite statistic, and a constant outcome has none.
        pvalues.append(np.where(np.isnan(pvalue), np.where(np.isinf(statistic), 0.0, 1.0), pvalue))
    return min(1.0, float(np.min(pvalues)) * np.size(pvalues))
