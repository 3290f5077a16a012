"""An order of rows and subjects that follows from their values.

A seed then gives one result, however the table's rows were shuffled and its subjects named.
"""

import numpy as np

from rankmanova.kernels.arrays import Array


def canonical_rows(cell: Array, ranks: Array) -> Array:
    """The order by cell, then by each outcome in turn."""
    return np.argsort(_row_keys(cell, ranks))


def canonical_subjects(group: Array, subject: Array, occasion: Array, ranks: Array) -> tuple[Array, Array]:
    """The order of the rows, and each row's new subject. `group` has an entry for each subject."""
    keys = _row_keys(occasion, ranks)
    mixed = (keys.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    profiles = np.zeros(len(group), np.uint64)
    np.add.at(profiles, subject, (mixed ^ (mixed >> np.uint64(31))) * mixed)
    renamed = np.argsort(np.lexsort((profiles, group)))[subject]
    return np.lexsort((keys, renamed)), renamed


def _row_keys(first: Array, ranks: Array) -> Array:
    keys = first
    for column in ranks:
        distinct, keys = np.unique(keys * 2**32 + column, return_inverse=True)
        if len(distinct) == len(keys):
            break
    return keys
