"""Post-hoc tests in one stage or two, each with a statement of the error rate that it controls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.engine.procedure import Procedure
from rankmanova.errors import InputError
from rankmanova.followups.adjust import adjusted_tests, divisor, rejected, require_feasible
from rankmanova.followups.family import Family, Pair
from rankmanova.followups.letters import Letters, compact_letters
from rankmanova.followups.options import ADJUSTMENTS, FAMILY_WISE, require_probability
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
    """Post-hoc tests, by the method, the statistic and the seed of the global test.

    Attributes
    ----------
    table : DataFrame
        One row per hypothesis: `statistic`, `pvalue`, `adjusted` and `reject`.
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
    _all_pairs: tuple[Pair, ...]

    def letters(self) -> Letters:
        """Compact letters for the levels, if all their pairs were compared."""
        title = f"{self._heading} at {format_percent(self.alpha)}"
        return compact_letters(title, self._all_pairs, self.table["reject"], self.warnings)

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

    @property
    def _heading(self) -> str:
        return f"{self.title}, with {ADJUSTMENTS[self.adjust]}"

    def _passages(self) -> list[Passage]:
        heading = [self._heading, method_line(self._procedure, self._seed)]
        return [heading, table_of(self.table, self._procedure.statistic), [self.error_rate]]


def one_stage(analysis: Analysis, title: str, family: Family, adjust: str, alpha: float) -> PostHoc:
    require_probability(alpha, "alpha")
    require_feasible(analysis.sample, family, analysis.procedure, adjust)
    [table] = _tables(analysis, [family], adjust)
    level = format_percent(alpha)
    if adjust == "none":
        rate = _UNCONTROLLED.format(level=level)
    else:
        name, proviso = _rate_and_proviso(adjust)
        rate = f"In large samples, the {name} over this table is at most {level}, {proviso}."
    warnings = _warnings(analysis, [family], alpha, divisor(adjust, len(table)))
    return _finish(analysis, title, table, adjust, alpha, rate, warnings, family.all_pairs)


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
    first_adjust, branches = ("bonferroni", len(first.hypotheses)) if overall else (adjust, 1)
    typical = follow_up(0)
    require_feasible(analysis.sample, typical, analysis.procedure, adjust)
    require_feasible(analysis.sample, first, analysis.procedure, first_adjust)
    if overall and adjust not in FAMILY_WISE:
        raise InputError(
            "Overall control needs a family-wise adjustment. Choose 'holm', 'closed' or 'bonferroni'."
        )
    [gates] = _tables(analysis, [first], first_adjust)
    opened = np.flatnonzero(rejected(gates["adjusted"].to_numpy(), alpha)).tolist()
    second = [follow_up(h) for h in opened]
    followed = _tables(analysis, second, adjust) if second else []
    for h, table in zip(opened, followed, strict=True):
        table["adjusted"] = (branches * table["adjusted"]).clip(gates["adjusted"][h], 1)
        table.index = pd.Index([h] * len(table))
    table = pd.concat([gates, *followed]).sort_index(kind="stable")
    labels = list(typical.labels[0])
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
        name, proviso = _rate_and_proviso(adjust)
        rate = (
            f"In large samples, the {name} is at most {level} in the first stage, marked {_ALL}, and in each "
            "follow-up family on its own, "
        ) + (
            "but not over all together: overall=True or --overall gives that."
            if adjust in FAMILY_WISE
            else f"{proviso}."
        )
    divided = max(divisor(first_adjust, len(gates)), branches * divisor(adjust, len(typical.hypotheses)))
    warnings = _warnings(analysis, [first, *second], alpha, divided)
    all_pairs = first.all_pairs or typical.all_pairs
    return _finish(analysis, title, table, adjust, alpha, rate, warnings, all_pairs)


def _tables(analysis: Analysis, families: Sequence[Family], adjust: str) -> list[pd.DataFrame]:
    found = adjusted_tests(analysis.sample, families, analysis.procedure, adjust, **analysis.resampling)
    return [
        pd.DataFrame(family.labels).assign(**tests._asdict())
        for family, tests in zip(families, found, strict=True)
    ]


def _rate_and_proviso(adjust: str) -> tuple[str, str]:
    if adjust in FAMILY_WISE:
        return "family-wise error rate", "whichever hypotheses are true"
    if adjust == "fdr_bh":
        return "false discovery rate", "if the tests are independent or positively dependent"
    return "false discovery rate", "however the tests depend on one another"


def _warnings(analysis: Analysis, families: Sequence[Family], alpha: float, divided: float) -> list[str]:
    """For the hypotheses that were tested, whose p-values must reach alpha / `divided`."""
    procedure, d = analysis.procedure, analysis.sample.n_outcomes
    projections = [hypothesis.projection(d) for family in families for hypothesis in family.hypotheses]
    warnings = list(analysis.caveats_for(projections, alpha / divided))
    if procedure.resamples and procedure.most_reaching(alpha / divided) < 0:
        warnings.append(
            f"With {procedure.n_resamples:,} resamples, adjusted p-values cannot get down to {alpha:g}. "
            f"Use at least {divided / alpha:,.0f} resamples, better ten times that."
        )
    return warnings


def _finish(
    analysis: Analysis,
    title: str,
    table: pd.DataFrame,
    adjust: str,
    alpha: float,
    rate: str,
    warnings: list[str],
    all_pairs: tuple[Pair, ...],
) -> PostHoc:
    warn(text for text in warnings if text not in analysis.caveats)
    table = table.assign(reject=rejected(table["adjusted"].to_numpy(), alpha))
    table = table.set_index([name for name in table if name in _LABELS])
    return PostHoc(
        title, table, adjust, alpha, rate, tuple(warnings), analysis.procedure, analysis.seed, all_pairs
    )
