"""How each cell's values lie on each outcome: enough to judge whether a variance can be trusted."""

from typing import NamedTuple

import numpy as np

from rankmanova.core.sample import Sample
from rankmanova.kernels.arrays import Array

_FEW_OTHER_VALUES = 4  # the usual rule for a normal approximation asks for five


class Profiles(NamedTuple):
    """Each is (cells, outcomes)."""

    subjects: Array
    values: Array
    lowest: Array
    highest: Array
    commonest: Array
    others: Array  # how many values are not the commonest

    @classmethod
    def of(cls, sample: Sample) -> "Profiles":
        columns = []
        for j, values in enumerate(sample.counts.T):
            ranks, cell, subject = sample.values_of(j)
            keys, counts = np.unique(cell.astype(np.int64) << 32 | ranks, return_counts=True)
            starts, distinct = np.searchsorted(keys >> 32, np.arange(sample.n_cells + 1)), keys % 2**32
            most, commonest = np.divmod(np.maximum.reduceat(counts << 32 | distinct, starts[:-1]), 2**32)
            subjects = values
            if sample.rows is not None:
                subjects = np.bincount(np.unique(subject.astype(np.int64) << 16 | cell) % 2**16)
            ends = distinct[starts[:-1]], distinct[starts[1:] - 1]
            columns.append([subjects, values, *ends, commonest, values - most])
        return cls(*np.array(columns).transpose(1, 2, 0))

    def varying(self, cells: Array, outcomes: Array) -> "Profiles":
        """Of these cells, on those of the outcomes that are not constant over them."""
        own = np.ix_(cells, outcomes)
        own = np.ix_(cells, outcomes[self.lowest[own].min(axis=0) < self.highest[own].max(axis=0)])
        return Profiles(*(each[own] for each in self))

    def nearly_constant(self) -> Array:
        return (self.others <= _FEW_OTHER_VALUES) & (self.values > 3 * self.others)

    def separated(self) -> Array:
        """For each outcome, whether any two cells either do not overlap or hold one and the same value."""
        order = np.argsort(self.lowest + self.highest, axis=0)
        low, high = (np.take_along_axis(each, order, 0) for each in (self.lowest, self.highest))
        return np.all((high[:-1] < low[1:]) | ((low[:-1] == high[1:]) & (high[:-1] == low[1:])), axis=0)
