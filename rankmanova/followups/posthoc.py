"""Post-hoc tests in one stage or two, each with a statement of the error rate that it controls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.engine.procedure import Procedure
from rankmanova.errors import InputError
from rankmanova.followups.adjust import require_feasible, run_families
from rankmanova.followups.family import Family
from rankmanova.followups.options import ADJUSTMENTS, require_probability
from rankmanova.model.analysis import Analysis
from rankmanova.notices import warn
from rankmanova.output.printing import (
    Passage,
    Printable,
    format_percent,
    method_fields,
    method_line,
    records_of,
    table_of,
)

_LABELS = ("within", "pair", "outcome")
_ALL = "(all)"
_UNCONTROLLED = "Each test has the level {level} on its own; the family-wise error rate is not controlled."


@dataclass(frozen=True, eq=False, repr=False)
class PostHoc(Printable):
    """Post-hoc tests, by the method and on the resamples of the global test.

    Attributes
    ----------
    table : DataFrame
        One row per hypothesis: `statistic` (T_N), `pvalue`, `adjusted` and `reject`.
    error_rate : str
        What the procedure controls, in words.
    """

    title: str
    table: pd.DataFrame
    adjust: str
    alpha: float
    error_rate: str
    warnings: tuple[str, ...]
    _procedure: Procedure
    _seed: int

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            **method_fields(self._procedure, self._seed),
            "adjust": self.adjust,
            "alpha": self.alpha,
            "error_rate": self.error_rate,
            "tests": records_of(self.table),
            "warnings": list(self.warnings),
        }

    def _passages(self) -> list[Passage]:
        heading = [f"{self.title}, with {ADJUSTMENTS[self.adjust]}", method_line(self._procedure, self._seed)]
        return [heading, table_of(self.table), [self.error_rate]]


def one_stage(analysis: Analysis, title: str, family: Family, adjust: str, alpha: float) -> PostHoc:
    require_probability(alpha, "alpha")
    require_feasible(analysis, family, adjust)
    [table] = run_families(analysis, [family], adjust)
    level, count = format_percent(alpha), len(table)
    if adjust == "none":
        rate = _UNCONTROLLED.format(level=level)
    else:
        rate = (
            f"In large samples, the family-wise error rate over this table is at most {level}, "
            "whichever hypotheses are true."
        )
    return _finish(analysis, title, table, adjust, alpha, rate, _divisor(adjust, count))


def two_stages(
    analysis: Analysis,
    title: str,
    first: Family,
    follow_up: Callable[[int], Family],
    adjust: str,
    alpha: float,
    overall: bool,
) -> PostHoc:
    """Test `first`, then the follow-up family of each hypothesis that fell.

    Spending alpha on every follow-up family controls each but not their union.
    With `overall`, each of the m branches gets alpha / m for both its stages: a branch errs either at its
    true first hypothesis or, if that is false, in its follow-up family. Together they err at most alpha.
    """
    require_probability(alpha, "alpha")
    if overall and adjust == "none":
        raise InputError("Overall control needs an adjustment. Choose 'holm', 'closed' or 'bonferroni'.")
    first_adjust, branches = ("bonferroni", len(first.hypotheses)) if overall else (adjust, 1)
    require_feasible(analysis, follow_up(0), adjust)
    require_feasible(analysis, first, first_adjust)
    [gates] = run_families(analysis, [first], first_adjust)
    opened = np.flatnonzero(_rejected(gates["adjusted"], alpha)).tolist()
    followed = run_families(analysis, [follow_up(h) for h in opened], adjust) if opened else []
    for h, table in zip(opened, followed, strict=True):
        table["adjusted"] = (branches * table["adjusted"]).clip(gates["adjusted"][h], 1)
        table.index = pd.Index([h] * len(table))
    table = pd.concat([gates, *followed]).sort_index(kind="stable")
    labels = list(follow_up(0).labels[0])
    table = table.reindex(columns=list(dict.fromkeys([*first.labels[0], *labels, *table])))
    table[labels] = table[labels].astype(object).fillna(_ALL)

    level = format_percent(alpha)
    if overall:
        rate = (
            f"In large samples, the family-wise error rate over both stages together is at most {level}. "
            "The first stage uses Bonferroni's adjustment."
        )
    elif adjust == "none":
        rate = _UNCONTROLLED.format(level=level)
    else:
        rate = (
            f"In large samples, the family-wise error rate is at most {level} in the first stage, marked "
            f"{_ALL}, and in each follow-up family on its own, but not over all together: overall=True or "
            "--overall gives that."
        )
    divisor = max(
        _divisor(first_adjust, len(gates)), branches * _divisor(adjust, len(follow_up(0).hypotheses))
    )
    return _finish(analysis, title, table, adjust, alpha, rate, divisor)


def _divisor(adjust: str, count: int) -> int:
    """What the smallest p-value of a family is multiplied by."""
    return count if adjust in ("holm", "bonferroni") else 1


def _rejected(adjusted: pd.Series, alpha: float) -> pd.Series:
    return adjusted <= alpha * (1 + 1e-12)  # 3 × (1/60) is 0.05


def _finish(
    analysis: Analysis, title: str, table: pd.DataFrame, adjust: str, alpha: float, rate: str, divisor: int
) -> PostHoc:
    procedure, warnings = analysis.procedure, []
    if procedure.resamples and divisor / (procedure.n_resamples + 1) > alpha * (1 + 1e-12):
        warnings.append(
            f"With {procedure.n_resamples:,} resamples, adjusted p-values cannot get down to {alpha:g}. "
            f"Use at least {divisor / alpha:,.0f} resamples, better ten times that."
        )
    warn(warnings)
    table = table.assign(reject=_rejected(table["adjusted"], alpha))
    table = table.set_index([name for name in table if name in _LABELS])
    return PostHoc(
        title, table, adjust, alpha, rate, (*analysis.caveats, *warnings), procedure, analysis.seed
    )
