"""All that determines a cell's data and hypothesis, free of the names that a study gives it."""

import hashlib
import itertools
import json
import math
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from rankmanova.core.projection import Projection
    from rankmanova.model.design import Design


def _optional(default: Any) -> Any:
    """A field that enters the key only where it is used, so that it changes no other scenario's data."""
    return field(default=default, metadata={"optional": True})


@dataclass(frozen=True)
class Spec:
    """A law or a covariance structure: its kind, its numbers, and a law's shares at its bounds."""

    kind: str
    numbers: tuple[float, ...] = ()
    floor: float = _optional(0.0)
    ceiling: float = _optional(0.0)
    zeros: float = _optional(0.0)


@dataclass(frozen=True)
class Population:
    """What a cell's values are drawn from. `data.generators` says how."""

    law: Spec
    covariance: Spec
    variance: float
    shift: tuple[float, ...]  # one number for all outcomes, or one each


@dataclass(frozen=True)
class Gaps:
    """How a group loses values: each with the chance `share`, and `dropout` of its subjects by the end.

    The urge to leave has the correlation `informative` with the first outcome, `lag` occasions earlier.
    """

    share: float = 0.0
    dropout: float = 0.0
    informative: float = 0.0
    lag: int = 0


@dataclass(frozen=True)
class Scenario:
    """Cells combine factors with these `levels`, the last changing fastest; `sizes` has one entry a group.

    The data come from `populations`, one a cell, or else from the user's `generator` with `arguments` (JSON).
    The hypothesis is `contrast` if there is one, and otherwise `term`.
    """

    levels: tuple[int, ...]
    term: tuple[int, ...]
    sizes: tuple[int, ...]
    d: int
    populations: tuple[Population, ...] = ()
    generator: str = ""
    arguments: str = "{}"
    parents: tuple[tuple[int, ...], ...] = _optional(())  # of each factor, if any is nested
    nested_cells: tuple[tuple[int, ...], ...] = _optional(())  # then: each cell's levels
    contrast: tuple[tuple[float, ...], ...] = _optional(())  # a column a cell, or one an effect
    within: int = _optional(0)  # so many of the last factors vary within subjects
    serial: tuple[Spec, ...] = _optional(())  # each group's correlation over the occasions
    latent: bool = _optional(False)  # shift, variance and covariance are those of a latent normal vector
    gaps: tuple[Gaps, ...] = _optional(())  # by group

    @cached_property
    def key(self) -> str:
        """Names the scenario's files and seeds its runs."""
        return digest(self.to_json())

    @property
    def n_cells(self) -> int:
        return len(self.nested_cells) or math.prod(self.levels)

    @property
    def occasions(self) -> int:
        return self.n_cells // len(self.sizes)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of a data set: (subjects, d), or (subjects, occasions, d) with repeated measures."""
        return (sum(self.sizes), self.occasions, self.d) if self.within else (sum(self.sizes), self.d)

    @property
    def n_values(self) -> int:
        return math.prod(self.shape)

    @property
    def factors(self) -> tuple[str, ...]:
        return factor_names(len(self.levels), self.within)

    @property
    def cells(self) -> tuple[tuple[int, ...], ...]:
        """Each cell's level of each factor, counted from 0."""
        return self.nested_cells or tuple(itertools.product(*map(range, self.levels)))

    @property
    def treats_outcomes_alike(self) -> bool:
        """Whether the hypothesis is one matrix over the cells, applied to every outcome."""
        return not self.contrast or len(self.contrast[0]) == self.n_cells

    def design(self) -> "Design":
        """As `rank_manova` would find it, with every term that the nesting allows and levels 1, 2, ..."""
        import numpy as np

        from rankmanova.model.design import Design

        places = range(len(self.levels))
        parents = self.parents or ((),) * len(places)
        terms = tuple(
            term
            for order in places
            for term in itertools.combinations(places, order + 1)
            if all(set(parents[factor]) <= set(term) for factor in term)
        )
        levels = tuple(tuple(range(1, count + 1)) for count in self.levels)
        return Design(self.factors, levels, np.array(self.cells), terms)

    def contrasts(self) -> Any:
        """The hypothesis as a projection matrix over the cells or, if outcomes differ, the effects."""
        from rankmanova.core.projection import factorial_contrasts

        if not self.contrast and not self.parents:
            return factorial_contrasts(self.levels, self.term)
        rows = self.projection().rows
        return rows.reshape(len(rows), -1).T @ rows.reshape(len(rows), -1)

    def projection(self) -> "Projection":
        from rankmanova.core.projection import Projection

        if not self.treats_outcomes_alike:
            return Projection.from_matrix(self.contrast, self.n_cells, self.d)
        matrix = self.contrast or (self.design().matrix(self.term) if self.parents else self.contrasts())
        return Projection.across_groups(matrix, self.d)

    def unshifted(self) -> Self:
        return replace(self, populations=tuple(replace(cell, shift=(0.0,)) for cell in self.populations))

    def to_json(self) -> dict[str, Any]:
        return dict(_plain(self))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        def spec(part: dict[str, Any]) -> Spec:
            return Spec(**_tuples(part))

        parts = _tuples(stored)
        parts["populations"] = tuple(
            Population(**cell | {"law": spec(cell["law"]), "covariance": spec(cell["covariance"])})
            for cell in parts["populations"]
        )
        parts["serial"] = tuple(map(spec, parts.get("serial", ())))
        parts["gaps"] = tuple(Gaps(**group) for group in parts.get("gaps", ()))
        return cls(**parts)


def factor_names(count: int, within: int) -> tuple[str, ...]:
    """A, B, ... between subjects, then T, U, ... within them."""
    return (*ascii_uppercase[: count - within], *"TUVWXYZ"[:within])


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {
            one.name: _plain(getattr(value, one.name))
            for one in fields(value)
            if not one.metadata or getattr(value, one.name) != one.default
        }
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tuples(part) for key, part in value.items()}
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value


def digest(value: Any) -> str:
    """Sixteen hexadecimal digits that depend on a JSON value alone."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
