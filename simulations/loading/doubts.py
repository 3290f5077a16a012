"""Warnings about a study that will run, but may not answer what was asked."""

from collections.abc import Iterator, Sequence

from simulations.study.definition import GridCell


def doubts(cells: Sequence[GridCell], packaged: bool) -> Iterator[str]:
    if unknown := dict.fromkeys(cell.scenario.generator for cell in cells if cell.basis == "unknown"):
        yield (
            f"Nothing says whether the hypothesis is true for the data of {', '.join(unknown)}, so no "
            "rate there is judged as a level. Add the axis holds: true or holds: false."
        )
    if not packaged and (cell := next(filter(_shifts_categories, cells), None)):
        yield (
            f"In the cell {cell}, the shift is added to the categories 1, 2, ..., so all shifts between "
            "0 and 1 give the same ranks. Add latent: true to shift the latent variable, or latent: false to "
            "keep this."
        )


def _shifts_categories(cell: GridCell) -> bool:
    if cell.scenario.latent or cell.axes.get("latent"):
        return False
    return any(
        one.law.kind == "ordinal" and any(shift % 1 for shift in one.shift)
        for one in cell.scenario.populations
    )
