"""Data, method and seed together: what the global tests and everything after them share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.engine.reliability import reliability_warnings
from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.dataset import Dataset
from rankmanova.model.design import Design, Places
from rankmanova.model.hypothesis import Term
from rankmanova.names import listing, locate

Names = str | Sequence[str]


@dataclass(frozen=True, eq=False)
class Analysis:
    dataset: Dataset
    sample: Sample
    terms: tuple[Term, ...]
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
    def projections(self) -> list[Projection]:
        return [term.hypothesis.projection(self.sample.n_outcomes) for term in self.terms]

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        """What the tests of the terms must carry."""
        return self.caveats_for(self.projections)

    def caveats_for(self, projections: Sequence[Projection], alpha: float = 0.05) -> tuple[str, ...]:
        """What tests of these hypotheses must carry, by the cells and outcomes that they compare."""
        return tuple(reliability_warnings(self.sample, self.procedure, projections, alpha))

    def test(self, projections: Sequence[Projection]) -> tuple[Array, Array]:
        """The statistic and the p-value of each hypothesis."""
        return run_tests(self.sample, projections, self.procedure, **self.resampling)

    def term(self, name: str | None) -> Term:
        """The row of the table of tests that has this name; it may be left out if there is only one."""
        names = [tested.name for tested in self.terms]
        if name is None:
            if len(names) > 1:
                raise InputError(f"Say which term is meant (--term): {listing(names)}.")
            return self.terms[0]
        if name not in names and self.terms[0].factors:
            places = self.design.find(name)
            compared, fixed = self.design.split(places)
            name = self.design.name(tuple(sorted(compared + fixed)))
        return self.terms[locate([name], names, "term")[0]]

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
        is_list = isinstance(names, Iterable) and not isinstance(names, str)
        places = locate(names if is_list else [names], self.outcome_names, "outcome")
        if not places:
            raise InputError("The list of outcomes is empty. Name at least one, or leave it out for all.")
        return tuple(dict.fromkeys(places))
