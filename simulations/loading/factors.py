"""The axes `design`, `within`, `term` and `contrast`: a scenario's cells and its hypothesis."""

import re
from typing import Any, NamedTuple, Self

from rankmanova.errors import InputError
from simulations.study.scenario import factor_names
from simulations.study.values import as_list, number, require_known, whole

MAX_GROUPS = 100  # and occasions

_TOKEN = re.compile(r"\(\d+(?:\+\d+)+\)|\d+|.")


class Factors(NamedTuple):
    """For each factor those that it is nested in, and for each cell its levels."""

    parents: tuple[tuple[int, ...], ...] = ()
    cells: tuple[tuple[int, ...], ...] = ((),)

    @property
    def levels(self) -> tuple[int, ...]:
        return tuple(max(codes) + 1 for codes in zip(*self.cells, strict=True))

    def join(self, other: "Factors", nested: bool = False) -> Self:
        first = len(self.parents)
        outer = tuple(range(first)) if nested else ()
        parents = tuple((*outer, *(first + factor for factor in own)) for own in other.parents)
        return type(self)(self.parents + parents, tuple(a + b for a in self.cells for b in other.cells))


def between_factors(axes: dict[str, Any], repeated: bool) -> Factors:
    if "design" in axes:
        written = axes["design"]
    elif isinstance(axes.get("n"), list):
        written = len(axes["n"])
    elif numbered := [name for name in axes if re.fullmatch(r"n\d+", name)]:
        written = len(numbered)
    else:
        raise InputError(
            "The number of groups is unclear. Write n: [[10, 20]] for one cell with groups of 10 and 20, "
            "or design: 2 with n: [10, 20] for two cells with equal groups."
        )
    return Factors() if repeated and str(written) == "1" else read_factors(written, "design", "groups")


def read_factors(written: Any, axis: str, counted: str) -> Factors:
    """From 4, 2x3, 2/3 or 2/(2+3). As in a formula, the signs bind from the left, and brackets group."""
    tokens = _TOKEN.findall(re.sub(r"\s*([x×/()+])\s*", r"\1", str(written)).replace("×", "x"))[::-1]
    unreadable = InputError(
        f"{axis} must be a number of {counted} or like 2x3 (crossed), 2/3 or 2/(2+3) (nested), "
        f"not {written!r}."
    )

    def count(token: str) -> int:
        return whole(int(token), f"The number of {counted}, and of a factor's levels,", 2, MAX_GROUPS)

    def operand() -> Factors:
        token = tokens.pop() if tokens else ""
        if token.isdecimal():
            return Factors(((),), tuple((level,) for level in range(count(token))))
        if token == "(":
            inner = expression()
            if tokens and tokens.pop() == ")":
                return inner
        raise unreadable

    def expression() -> Factors:
        factors = operand()
        while tokens and tokens[-1] in "x/":
            nested = tokens.pop() == "/"
            if nested and tokens and "+" in tokens[-1][1:]:
                factors = _branched(factors, [int(one) for one in re.findall(r"\d+", tokens.pop())])
            else:
                factors = factors.join(operand(), nested)
            whole(len(factors.cells), f"The number of {counted}", 2, MAX_GROUPS)
        return factors

    if len(tokens) > 4 * MAX_GROUPS or tokens.count("(") > 10:
        raise unreadable
    factors = expression()
    if tokens:
        raise unreadable
    return factors


def read_term(axes: dict[str, Any], factors: Factors, within: int) -> tuple[int, ...]:
    """A nested factor brings those that it is nested in, so B and A:B mean the same in the design 2/3."""
    names = factor_names(len(factors.parents), within)
    if "term" not in axes and len(names) > 1:
        raise InputError(
            "A design of several factors needs the term to test. Add an axis such as "
            f"term: [{names[0]}, {names[-1]}, '{names[0]}:{names[-1]}'], or a contrast."
        )
    given = [name.strip() for name in str(axes.get("term", names[0])).split(":")]
    require_known(given, names, "factor")
    places = {names.index(name) for name in given}
    return tuple(sorted(places.union(*(factors.parents[place] for place in places))))


def read_contrast(value: Any, n_cells: int, d: int) -> tuple[tuple[float, ...], ...]:
    rows = as_list(value, "contrast")
    rows = rows if all(isinstance(row, list) for row in rows) else [rows]
    if {len(row) for row in rows} not in ({n_cells}, {n_cells * d}):
        raise InputError(
            f"Each row of a contrast needs one weight a cell ({n_cells}) or one an effect ({n_cells * d}). "
            "Write contrast: [[1, -1, 0]] for one row, and [[[1, -1, 0], [0, 1, -1]]] for a matrix."
        )
    return tuple(tuple(number(weight, "A contrast's weight") for weight in row) for row in rows)


def _branched(outer: Factors, counts: list[int]) -> Factors:
    """A nested factor with its own number of levels in each cell of `outer`."""
    if (
        len(counts) != len(outer.cells)
        or not 1 <= min(counts) <= max(counts)
        or not 2 <= max(counts) <= MAX_GROUPS
    ):
        raise InputError(
            f"A nested factor needs {len(outer.cells)} numbers of levels here, from 1 to {MAX_GROUPS} and "
            f"not all 1, but has {'+'.join(map(str, counts))}."
        )
    cells = tuple(
        (*cell, level) for cell, count in zip(outer.cells, counts, strict=True) for level in range(count)
    )
    return Factors((*outer.parents, tuple(range(len(outer.parents)))), cells)
