"""`rank_manova`, the way in for Python users."""

import secrets
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Literal

import numpy as np

from rankmanova.choices import DEFAULT_METHOD, DEFAULT_RESAMPLES, DEFAULT_STATISTIC
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.errors import InputError
from rankmanova.model.analysis import Analysis
from rankmanova.model.containers import as_frame, stack_groups
from rankmanova.model.dataset import build_dataset
from rankmanova.model.formula import parse_formula
from rankmanova.model.hypothesis import terms_of
from rankmanova.notices import warn
from rankmanova.result import RankManovaResult

_SEED_BITS = 32  # short enough to retype, and exact in any JSON reader


def rank_manova(
    formula: Any,
    data: Any = None,
    *more_groups: Any,
    method: str = DEFAULT_METHOD,
    statistic: str = DEFAULT_STATISTIC,
    n_resamples: int = DEFAULT_RESAMPLES,
    rng: int | np.random.Generator | None = None,
    multipliers: str = "rademacher",
    hypothesis: Any = None,
    order: Mapping[str, Sequence[Any]] | None = None,
    missing: Literal["drop", "raise"] = "drop",
    decimals: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> RankManovaResult:
    """Test whether factors affect several outcomes, assuming neither normality nor equal variances.

    The effect p_ij is the probability that a value of cell i on outcome j exceeds one from the unweighted
    mixture of all cells, ties counting half. A term's hypothesis H p = 0 is tested by T_N = N p'Tp, where
    T projects onto the rows of H (Dobler, Friedrich and Pauly, arXiv:1712.06983).

    Parameters
    ----------
    formula : str, or one array per group
        Such as ``"y1 + y2 ~ A * B"``, ``"y ~ A / B"``, ``"cbind(y1, `IL-6`) ~ A"``, or ``". ~ A"`` for all
        other columns. Or else (n_i, d) or (n_i,) arrays: one after another, in a list, or in a dict by name.
    data : DataFrame or dict of columns
        One row per subject.
    method : {"permutation", "wild", "wild-studentized", "groupwise", "chi2", "f"}
    statistic : {"sum", "max", "wald", "omnibus"}
        T_N, which adds up the outcomes; the largest standardised contrast; a Wald form, which uses the
        outcomes' correlation; or the smallest p-value of those three, tested as a statistic of its own.
    n_resamples : int
        B. The smallest possible p-value is 1 / (B + 1).
    rng : int or numpy.random.Generator, optional
        The seed, or a generator to draw it from. By default one is drawn. It is kept as ``result.seed``.
    multipliers : {"rademacher", "normal", "mammen"}
        The law of the wild bootstraps' multipliers.
    hypothesis : matrix, or dict of matrices by name, optional
        Tested in place of the formula's terms. One column per cell, in the order of ``result.effects``,
        applies to each outcome; one column per effect has the outcome changing fastest.
    order : dict, optional
        For a column, its values from lowest to highest. An outcome of text needs this, unless it is an
        ordered categorical.
    missing : {"drop", "raise"}
        What to do with rows that lack a value in one of the formula's columns.
    decimals : int, optional
        Round the outcomes first, so that 0.1 + 0.2 ties with 0.3.
    threads : int, optional
        By default all cores. The result does not depend on it.
    progress : bool
        Show a bar on standard error when resampling takes more than a moment.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the cure.
    """
    procedure, seed = Procedure(method, n_resamples, multipliers, statistic), _seed(rng)
    if isinstance(formula, str):
        if more_groups:
            raise InputError("Options go by keyword: rank_manova(formula, data, method='wild').")
        parsed, frame = parse_formula(formula), as_frame(data)
    elif isinstance(data, str):
        raise InputError("The formula comes first: rank_manova('y1 + y2 ~ A', table).")
    else:
        parsed, frame = stack_groups(formula if data is None else [formula, data, *more_groups])
    dataset = build_dataset(parsed, frame, missing=missing, order=order, decimals=decimals)
    sample = Sample.from_columns([outcome.values for outcome in dataset.outcomes], dataset.cell_of_row)
    terms = terms_of(dataset.design, sample.n_outcomes, hypothesis)
    analysis = Analysis(dataset, sample, terms, procedure, seed, threads, progress)
    statistics, pvalues = analysis.test([each.hypothesis.projection(sample.n_outcomes) for each in terms])
    warnings = (*dataset.warnings, *analysis.caveats)
    warn(warnings)
    return RankManovaResult(
        analysis, formula if isinstance(formula, str) else None, statistics, pvalues, warnings
    )


def _seed(rng: object) -> int:
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    if isinstance(rng, Integral) and not isinstance(rng, bool) and 0 <= int(rng) < 2**64:
        return int(rng)
    raise InputError(
        f"The seed must be a whole number from 0 to 2**64 - 1 or a NumPy Generator, not {rng!r}."
    )
