"""Three tests of equal means for one outcome, written as you would write your own."""

import numpy as np
from scipy.special import fdtrc  # the F distribution's upper tail, without the overhead of scipy.stats


def moments(groups):
    """Each group's size, mean and variance."""
    return np.array([(len(group), group.mean(), group.var(ddof=1)) for group in groups]).T


def between(n, means):
    return n @ (means - n @ means / n.sum()) ** 2


def anova(groups, rng):
    """The F test of the analysis of variance."""
    n, means, variances = moments(groups)
    df1, df2 = len(n) - 1, n.sum() - len(n)
    return fdtrc(df1, df2, between(n, means) / df1 / ((n - 1) @ variances / df2))


def fstar(groups, rng):
    """Brown and Forsythe's F*, with Satterthwaite's degrees of freedom."""
    n, means, variances = moments(groups)
    parts = (1 - n / n.sum()) * variances
    df2 = parts.sum() ** 2 / (parts**2 / (n - 1)).sum()
    return fdtrc(len(n) - 1, df2, between(n, means) / parts.sum())


def welch(groups, rng):
    """Welch's test, which weighs each mean by its precision."""
    n, means, variances = moments(groups)
    k, weights = len(n), n / variances
    inverse_df = 3 * ((1 - weights / weights.sum()) ** 2 / (n - 1)).sum() / (k**2 - 1)
    statistic = between(weights, means) / (k - 1) / (1 + 2 * (k - 2) * inverse_df / 3)
    return fdtrc(k - 1, 1 / inverse_df, statistic)
