"""The values that an analysis uses, in their cells, and an account of the rows that it does not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rankmanova.core.sample import Sample
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Outcome
from rankmanova.model.design import Design


@dataclass(frozen=True, eq=False)
class Dataset:
    """Always long: a row is a subject in a cell, and has a value on at least one outcome."""

    design: Design
    outcomes: tuple[Outcome, ...]
    cell_of_row: Array
    subject_of_row: Array | None  # None if every row is a subject of its own
    keeps_gaps: bool
    dropped: pd.DataFrame  # the table's rows that are left out, by the columns in which they lack a value
    dropped_subjects: int
    warnings: tuple[str, ...]

    @property
    def has_gaps(self) -> bool:
        """Whether a row lacks a value. An occasion that a subject missed altogether has no row."""
        return any(outcome.missing.any() for outcome in self.outcomes)

    def count_gaps(self) -> tuple[int, int]:
        """How many values the subjects lack, and how many a full set has: one an outcome and occasion."""
        subject = np.arange(len(self.cell_of_row)) if self.subject_of_row is None else self.subject_of_row
        full = (int(subject.max()) + 1) * self.design.grid.shape[1] * len(self.outcomes)
        visit = subject * len(self.design.cells) + self.cell_of_row
        return full - sum(len(np.unique(visit[~outcome.missing])) for outcome in self.outcomes), full

    def sample(self) -> Sample:
        return Sample.from_columns(
            [outcome.values for outcome in self.outcomes],
            self.cell_of_row,
            missing=[outcome.missing for outcome in self.outcomes] if self.has_gaps else None,
            subject=self.subject_of_row,
            cells=None if self.subject_of_row is None else self.design.grid,
        )
