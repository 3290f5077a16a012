"""`rank_manova`, the way in for Python users."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from rankmanova.choices import DEFAULT_METHOD, DEFAULT_RESAMPLES, DEFAULT_STATISTIC
from rankmanova.engine.procedure import Procedure
from rankmanova.errors import InputError, is_whole
from rankmanova.model.analysis import Analysis
from rankmanova.model.hypothesis import doubtful_terms, own_terms, terms_of
from rankmanova.model.roles import read_request
from rankmanova.notices import warn
from rankmanova.result import RankManovaResult

_SEED_BITS = 32  # short enough to retype, and exact in any JSON reader


def rank_manova(
    formula: Any,
    data: Any = None,
    *more_groups: Any,
    subject: str | Sequence[str] | None = None,
    repeated: str | Sequence[str] | None = None,
    method: str = DEFAULT_METHOD,
    statistic: str = DEFAULT_STATISTIC,
    n_resamples: int = DEFAULT_RESAMPLES,
    rng: int | np.random.Generator | np.random.RandomState | None = None,
    multipliers: str = "rademacher",
    hypothesis: Any = None,
    order: Mapping[str, Any] | None = None,
    missing: Literal["drop", "keep", "raise"] = "drop",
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
    data : table
        Of pandas, polars or Arrow, or a dict of columns. Rows are independent, unless `subject` is given.
    subject : str or list of str, optional
        For a long table, the column that says whose row it is; ``"arm:id"`` if numbers start again in each
        arm. The data tell which factors vary within subjects.
    repeated : str, optional
        For a wide table, the name of the factor whose levels are the formula's outcomes: ``"time"``. Or a
        pattern of their names, for several outcomes or factors: ``"{outcome}_{time}"``. Beside `subject`,
        it may name the columns that vary within subjects; no other factor then may.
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
        applies to each outcome; one column per effect has the outcome changing fastest. Weights in a dict,
        Series or DataFrame are matched to the cells by label.
    order : dict, optional
        For a column, its values from lowest to highest, or a dict of their ranks. An outcome of text needs
        this, unless it is an ordered categorical.
    missing : {"drop", "keep", "raise"}
        Leave out incomplete rows and subjects; use every observed value; or refuse gaps.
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

    Examples
    --------
    >>> table = {"pre": [1, 4, 2, 6, 3, 5], "post": [3, 8, 7, 9, 2, 10], "arm": list("aaabbb")}
    >>> list(rank_manova("pre + post ~ arm", table, rng=1).tests.index)
    ['arm']
    >>> list(rank_manova("pre + post ~ arm", table, repeated="time", rng=1).tests.index)
    ['arm', 'time', 'arm:time']
    """
    procedure, seed = Procedure(method, n_resamples, multipliers, statistic), _seed(rng)
    dataset = read_request(
        formula,
        data,
        *more_groups,
        subject=subject,
        repeated=repeated,
        missing=missing,
        order=order,
        decimals=decimals,
    )
    design, outcomes = dataset.design, [outcome.name for outcome in dataset.outcomes]
    terms = terms_of(design, len(outcomes)) if hypothesis is None else own_terms(hypothesis, design, outcomes)
    analysis = Analysis(dataset, dataset.sample(), terms, procedure, seed, threads, progress)
    statistics, pvalues = analysis.test(analysis.projections)
    warnings = (*dataset.warnings, *doubtful_terms(terms, design), *_idle(procedure), *analysis.caveats)
    warn(warnings)
    return RankManovaResult(
        analysis, formula if isinstance(formula, str) else None, statistics, pvalues, warnings
    )


def _idle(procedure: Procedure) -> list[str]:
    if procedure.multipliers == Procedure.multipliers or procedure.definition.uses_multipliers:
        return []
    return [
        f"The option 'multipliers' has no effect on tests by the method {procedure.method!r}. "
        "It is for 'wild' and 'wild-studentized'."
    ]


def _seed(rng: object) -> int:
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**_SEED_BITS, dtype=np.uint32))
    if is_whole(rng) and 0 <= int(rng) < 2**64:
        return int(rng)
    raise InputError(
        f"The seed must be a whole number from 0 to 2**64 - 1 or a NumPy Generator, not {rng!r}."
    )
