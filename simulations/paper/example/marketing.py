"""The marketing data, and the analysis that every table of the example makes of them."""

import os
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rankmanova import InputError, RankManovaResult, rank_manova, read_table
from rankmanova.notices import warn
from simulations.paper.example import published_values

OUTCOMES = ["Income", "Edu"]
LABELS = {"Sex": ["Male", "Female"], "Language": ["English", "Spanish", "Other"]}  # of the codes 1, 2, ...
ORDERED = [*OUTCOMES, "Age", "Lived", "Household", "Householdu18"]
NOMINAL = [*LABELS, "Marital", "Occupation", "Dual_Income", "Status", "Home_Type", "Ethnic"]

_WANTED = "The example needs the data set 'marketing' of the R package ElemStatLearn, with its numeric codes."


def read_marketing(file: str | os.PathLike[str]) -> pd.DataFrame:
    """The survey's 14 columns of codes, with NaN for no answer."""
    names = ORDERED + NOMINAL
    try:
        frame = read_table(file, columns=names, na=["NA"])
    except InputError as error:
        raise InputError(f"{error} {_WANTED}") from None
    try:
        codes = frame.astype(float).set_axis(names, axis=1).reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError(f"{file}: It holds text in place of codes. {_WANTED}") from None
    for name, labels in LABELS.items():
        if set(codes[name].dropna()) != set(range(1, len(labels) + 1)):
            raise InputError(f"{file}: {name} must have the codes 1 to {len(labels)}. {_WANTED}")
    if len(codes) != (printed := published_values.ROWS):
        warn([f"The file has {len(codes):,} rows and the paper's {printed:,}, so results will differ."])
    return codes


def labelled(codes: pd.DataFrame) -> pd.DataFrame:
    factors = {
        name: pd.Categorical(codes[name].map(dict(enumerate(labels, start=1))), labels)
        for name, labels in LABELS.items()
    }
    return codes.assign(**factors)


@dataclass(frozen=True, eq=False)
class Example:
    codes: pd.DataFrame
    n_resamples: int
    seed: int

    @property
    def data(self) -> pd.DataFrame:
        return labelled(self.codes)

    def analyse(self, terms: str, data: pd.DataFrame, method: str = "wild", **more: Any) -> RankManovaResult:
        formula = f"{' + '.join(OUTCOMES)} ~ {terms}"
        return rank_manova(formula, data, method=method, n_resamples=self.n_resamples, rng=self.seed, **more)
