"""Data, method and seed together: what the global tests and everything after them share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rankmanova.core import Hypothesis, Procedure, Sample, reliability_warnings, run_tests
from rankmanova.errors import InputError
from rankmanova.kernels.layout import Array
from rankmanova.model.dataset import Dataset
from rankmanova.model.design import Design, Places
from rankmanova.model.hypotheses import Question
from rankmanova.names import listing, locate

Names = str | Sequence[str]


@dataclass(frozen=True, eq=False)
class Analysis:
    dataset: Dataset
    sample: Sample
    questions: tuple[Question, ...]
    procedure: Procedure
    seed: int
    threads: int | None
    progress: bool

    @property
    def design(self) -> Design:
        return self.dataset.design

    @property
    def outcome_names(self) -> list[str]:
        return [outcome.name for outcome in self.dataset.outcomes]

    @property
    def resampling(self) -> dict[str, Any]:
        """The keywords of the core's functions. One seed gives every later step the same resamples."""
        return {"seed": self.seed, "threads": self.threads, "progress": self.progress}

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        """What every result by this method on these data must carry."""
        return tuple(reliability_warnings(self.sample, self.procedure))

    def test(self, hypotheses: Sequence[Hypothesis]) -> tuple[Array, Array]:
        """T_N and the p-value of each hypothesis."""
        pvalues = run_tests(self.sample, hypotheses, self.procedure, **self.resampling)
        statistics = np.array([hypothesis.statistic(self.sample) for hypothesis in hypotheses])
        return statistics, pvalues

    def question(self, name: str | None) -> Question:
        """The row of the table of tests that has this name; it may be left out if there is only one."""
        names = [question.name for question in self.questions]
        if name is None:
            if len(names) > 1:
                raise InputError(f"Say which term is meant (--term): {listing(names)}.")
            return self.questions[0]
        if name not in names and self.questions[0].term:
            places = self.design.find(name)
            compared, fixed = self.design.split(places)
            name = self.design.name(tuple(sorted(compared + fixed)))
        return self.questions[locate([name], names, "term")[0]]

    def factors(self, names: Names | None) -> Places:
        """The factors that a term names; it may be left out if there is only one."""
        if names is None and len(self.design.factors) > 1:
            terms = map(self.design.name, self.design.terms)
            raise InputError(f"Say whose levels are meant (--term): {listing(terms)}.")
        return (0,) if names is None else self.design.find(names)

    def strata(self, within: Names | None) -> Places:
        return () if within is None else self.design.find(within)

    def outcomes(self, names: Names | None) -> tuple[int, ...]:
        """The places of these outcomes, or of all."""
        if names is None:
            return tuple(range(self.sample.n_outcomes))
        places = locate([names] if isinstance(names, str) else names, self.outcome_names, "outcome")
        if not places:
            raise InputError("The list of outcomes is empty. Name at least one, or leave it out for all.")
        return tuple(dict.fromkeys(places))
