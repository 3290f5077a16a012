"""Sort rows into the cells of a design, and refuse layouts that cannot be tested."""

import difflib
from collections.abc import Collection, Sequence
from numbers import Real

import numpy as np

from rankmanova.core.limits import MAX_GROUPS, require_at_most
from rankmanova.errors import InputError
from rankmanova.files.numbers import MISSING
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Factor, combine
from rankmanova.model.design import Design
from rankmanova.model.formula import Formula
from rankmanova.names import key

_FEW_LEVELS = 12


def lay_out_cells(
    formula: Formula, factors: Sequence[Factor], within: Collection[str], subject_of_row: Array | None
) -> tuple[Design, Array]:
    """The design, and each row's cell."""
    for factor in factors:
        _require_levels(factor, declared=factor.name in formula.declared)
    cell = combine(factors, len(factors[0].codes))
    a = int(cell.max()) + 1
    require_at_most(a, MAX_GROUPS, "cells", "Merge levels, or leave out a factor.")
    cells = np.empty((a, len(factors)), np.int64)
    for f, factor in enumerate(factors):
        cells[cell, f] = factor.codes
    design = Design(
        factors=formula.factors,
        levels=tuple(factor.levels for factor in factors),
        cells=cells,
        terms=tuple(tuple(map(formula.factors.index, term)) for term in formula.terms),
        within=tuple(f for f, name in enumerate(formula.factors) if name in within),
    )
    _require_full_cells(design, subjects_by_cell(cell, subject_of_row, a))
    _require_every_occasion(design)
    return design, cell


def subjects_by_cell(cell_of_row: Array, subject_of_row: Array | None, n_cells: int) -> Array:
    if subject_of_row is not None:
        cell_of_row = np.unique(subject_of_row * n_cells + cell_of_row) % n_cells
    return np.bincount(cell_of_row, minlength=n_cells)


def _require_levels(factor: Factor, declared: bool) -> None:
    name, levels = factor.name, factor.levels
    if len(levels) == 1:
        raise InputError(
            f"The factor {name!r} has only the level {str(levels[0])!r} in the rows analysed. "
            "Leave it out of the formula."
        )
    if declared or not all(isinstance(level, Real) for level in levels):
        return
    alone = np.mean(np.bincount(factor.codes) == 1)
    fractional = any(isinstance(level, float) for level in levels)
    if (len(levels) > _FEW_LEVELS and (fractional or alone > 0.1)) or (fractional and alone > 0.5):
        raise InputError(
            f"The factor {name!r} looks continuous: it has {len(levels):,} different numbers in "
            f"{len(factor.codes):,} rows. Cut it into a few classes, or write factor({name}) if each number "
            "is a group."
        )


def _require_full_cells(design: Design, sizes: Array) -> None:
    missing = _cure_for_missing(design)
    if sizes.min() < 2:
        cell = int(sizes.argmin())
        raise InputError(
            f"The cell {design.describe(cell, design.everything)} has only one "
            f"subject, and a variance needs 2. {missing}{_cure_for_lone(design, sizes, cell)}"
        )
    if empty := design.first_empty_cell():
        raise InputError(
            f"The cell {empty} is empty, and crossed factors need subjects in every combination. "
            f"{missing}Merge or leave out levels; or, if one factor is nested in another, "
            "write 'outer / inner'."
        )
    for f, parents in enumerate(design.parents):
        if design.most_siblings(f) < 2:
            raise InputError(
                f"The factor {design.factors[f]!r} has only one level within each {design.name(parents)!r}. "
                "Leave it out, or write the outer factor first: 'outer / inner'."
            )


def _require_every_occasion(design: Design) -> None:
    """Crossed factors have passed this already; nested ones need not."""
    if design.within and design.grid.min() < 0:
        group, occasion = np.argwhere(design.grid < 0)[0]
        raise InputError(
            f"The group {design.describe(design.grid[group].max(), design.between)} was never measured at "
            f"{design.describe(design.grid[:, occasion].max(), design.within)}. Repeated measures need the "
            "same occasions in every group: leave out the others, or give them common labels."
        )


def _cure_for_missing(design: Design) -> str:
    """A level such as NA is rare, so it leaves cells empty or with one subject."""
    for name, levels in zip(design.factors, design.levels, strict=True):
        for level in levels:
            if key(level) in MISSING and "+" not in levels:
                return (
                    f"If {level!r} in {name!r} means missing, say so: --na {level}, or NaN in a DataFrame. "
                )
    return ""


def _cure_for_lone(design: Design, sizes: Array, cell: int) -> str:
    """A level that occurs once is often a slip of the pen."""
    if sizes.max() == 1 and len(design.between) > 1:
        return "If a factor names subjects or blocks, take it out of the formula and give it as subject=."
    for f, level in enumerate(design.values(cell, design.everything)):
        if isinstance(level, str) and sizes[design.cells[:, f] == design.cells[cell, f]].sum() == 1:
            others = {key(other): other for other in design.levels[f] if other != level}
            if close := difflib.get_close_matches(key(level), others, n=1, cutoff=0.75):
                return f"If {level!r} means {others[close[0]]!r}, correct it."
    return "Merge levels, or leave that row out."
