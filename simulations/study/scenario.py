"""All that determines a cell's data and hypothesis, free of the names that a study gives it."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from rankmanova.core.projection import Projection


@dataclass(frozen=True)
class Spec:
    """A law or a covariance structure: its kind and its numbers."""

    kind: str
    numbers: tuple[float, ...] = ()


@dataclass(frozen=True)
class Population:
    """X = shift + sqrt(variance) V^(1/2) ε, or shift + categories that correlate as V."""

    law: Spec
    covariance: Spec
    variance: float
    shift: tuple[float, ...]  # one number for all outcomes, or one each


@dataclass(frozen=True)
class Scenario:
    """Groups are the cells of crossed factors with these `levels`, the last factor changing fastest.

    The data come from `populations`, or else from the user's `generator` with `arguments` (JSON).
    """

    levels: tuple[int, ...]
    term: tuple[int, ...]
    sizes: tuple[int, ...]
    d: int
    populations: tuple[Population, ...] = ()
    generator: str = ""
    arguments: str = "{}"

    @cached_property
    def key(self) -> str:
        """Names the scenario's files and seeds its runs."""
        return digest(asdict(self))

    @property
    def n_values(self) -> int:
        return sum(self.sizes) * self.d

    def contrasts(self) -> Any:
        """The tested term as a projection matrix over the groups."""
        from rankmanova.core.projection import factorial_contrasts

        return factorial_contrasts(self.levels, self.term)

    def projection(self) -> "Projection":
        from rankmanova.core.projection import Projection

        return Projection.across_groups(self.contrasts(), self.d)

    def unshifted(self) -> Self:
        return replace(self, populations=tuple(replace(group, shift=(0.0,)) for group in self.populations))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        def spec(part: dict[str, Any]) -> Spec:
            return Spec(part["kind"], tuple(part["numbers"]))

        populations = tuple(
            Population(
                spec(group["law"]), spec(group["covariance"]), group["variance"], tuple(group["shift"])
            )
            for group in stored["populations"]
        )
        levels, term, sizes = (tuple(stored[name]) for name in ("levels", "term", "sizes"))
        return cls(levels, term, sizes, stored["d"], populations, stored["generator"], stored["arguments"])


def digest(value: Any) -> str:
    """Sixteen hexadecimal digits that depend on a JSON value alone."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
