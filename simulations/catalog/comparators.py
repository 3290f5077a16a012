"""The usual rivals of the library's tests."""

import itertools
import warnings

import numpy as np

from simulations.catalog.batched import Batch, Batched, six_digits

_WELL_CONDITIONED = 1e-8


def pillai(batch: Batch) -> np.ndarray:
    """V = tr(H (H + E)⁻¹) of the cell means, against its F approximation. For one outcome, the F-test."""
    from scipy.special import fdtrc

    sizes, groups = np.array(batch.scenario.sizes), batch.groups()
    eigenvalues, vectors = np.linalg.eigh(batch.scenario.contrasts())
    contrasts = vectors[:, eigenvalues > 0.5].T
    means = np.stack([group.mean(axis=1) for group in groups], axis=1)
    residuals, tested = batch.values - np.repeat(means, sizes, axis=1), contrasts @ means
    error = residuals.mT @ residuals
    total = error + tested.mT @ np.linalg.inv(contrasts / sizes @ contrasts.T) @ tested

    pvalues, regular = np.empty(len(error)), np.isfinite(total).all(axis=(1, 2))
    scale = np.sum(batch.values[regular] ** 2, axis=(1, 2))
    regular[regular] = np.linalg.eigvalsh(error[regular])[:, 0] > _WELL_CONDITIONED * scale
    trace = np.einsum("rjj->r", np.linalg.solve(total[regular], (total - error)[regular])).clip(min=0)
    d, rank = batch.scenario.d, len(contrasts)
    s = min(d, rank)
    first, second = d * rank, s * (sizes.sum() - len(sizes) - d + s)
    pvalues[regular] = fdtrc(first, second, second / first * trace / (s - trace))
    for run in np.flatnonzero(~regular):
        pvalues[run] = pillai_by_statsmodels(batch.values[run], sizes, contrasts)
    return pvalues


def pillai_by_statsmodels(values: np.ndarray, sizes: np.ndarray, contrasts: np.ndarray) -> float:
    """It decides the data sets whose residuals are nearly singular. NaN where it cannot."""
    from statsmodels.multivariate.manova import MANOVA
    from statsmodels.regression.linear_model import OLS

    design = np.repeat(np.eye(len(sizes)), sizes, axis=0)
    try:
        with warnings.catch_warnings(action="ignore"):
            if values.shape[1] == 1:
                return float(OLS(values[:, 0], design).fit().f_test(contrasts).pvalue)
            table = MANOVA(values, design).mv_test([("term", contrasts)])["term"]["stat"]
    except (ValueError, ArithmeticError):
        return np.nan
    return float(table.loc["Pillai's trace", "Pr > F"])


def brunner_munzel(batch: Batch) -> np.ndarray:
    from scipy.stats import brunnermunzel

    pvalues = []
    for one, other in itertools.combinations(batch.groups(), 2):
        with warnings.catch_warnings(action="ignore"):  # about the variance of 0 that is settled below
            statistic, pvalue = brunnermunzel(one, other, axis=1)
        # Separated groups have an infinite statistic, and a constant outcome has none.
        pvalues.append(np.where(np.isnan(pvalue), np.where(np.isinf(statistic), 0.0, 1.0), pvalue))
    return _smallest_adjusted(np.hstack(pvalues))


def kruskal_holm(batch: Batch) -> np.ndarray:
    """H = (N - 1) × the share of the mid-ranks' variance that lies between groups, which allows for ties."""
    from scipy.special import chdtrc
    from scipy.stats import rankdata

    sizes, n = np.array(batch.scenario.sizes), batch.values.shape[1]
    ranks = rankdata(batch.values, axis=1) - (n + 1) / 2
    sums = np.add.reduceat(ranks, np.cumsum(sizes) - sizes, axis=1)
    between, total = np.sum(sums**2 / sizes[:, None], axis=1), np.sum(ranks**2, axis=1)
    statistics = (n - 1) * between / np.where(total > 0, total, 1)
    return six_digits(_smallest_adjusted(chdtrc(len(sizes) - 1, statistics)))


def anova_type_chi2(batch: Batch) -> np.ndarray:
    """f₁ × T_N / tr(TΣ) against χ² with f₁ degrees of freedom."""
    from scipy.special import chdtrc

    from rankmanova.engine.approximation import unbiased
    from rankmanova.engine.batch import Stack, in_stacks
    from rankmanova.kernels.quadratic import ROUNDING_NOISE
    from rankmanova.methods.f import trace_and_freedoms

    def test(stack: Stack) -> np.ndarray:
        (scores, norms), sizes = stack.scores(), np.diff(stack.groups.starts)
        trace, freedom, _ = trace_and_freedoms(unbiased(scores, sizes), sizes)
        with np.errstate(all="ignore"):  # without variance, there is no difference or a certain one
            return np.where(trace > ROUNDING_NOISE, chdtrc(freedom, freedom * norms / trace), norms == 0)

    data = batch.values, batch.scenario.sizes, batch.scenario.projection()
    return six_digits(in_stacks(test, *data, batch.seeds, batch.stop_above, batch.gaps))


def _smallest_adjusted(pvalues: np.ndarray) -> np.ndarray:
    """Of each row. Holm's and Bonferroni's corrections agree in this."""
    return np.minimum(1.0, pvalues.min(axis=1) * pvalues.shape[1])


PILLAI = Batched("classical MANOVA, by Pillai's trace", pillai)
BRUNNER_MUNZEL = Batched(
    "Brunner-Munzel test of each outcome and pair of groups, with Bonferroni's correction",
    brunner_munzel,
    one_way_only=True,
)
KRUSKAL_HOLM = Batched(
    "Kruskal-Wallis test of each outcome, with Holm's correction", kruskal_holm, one_way_only=True
)
ATS = Batched("ANOVA-type statistic against F(f₁, ∞)", anova_type_chi2, general=True)
