"""What a method said in some runs: p-values, further numbers by target, and what went wrong."""

from typing import NamedTuple

import numpy as np

Columns = dict[tuple[str, str], np.ndarray]  # by target and field; NaN in a run that gave none
SECONDS = ("", "seconds")


class Note(NamedTuple):
    """What went wrong in a run. `kind` is "error" or "nan", which are failures, or "warning"."""

    run: int
    kind: str
    message: str


class Answers(NamedTuple):
    """Each array has an entry a run."""

    pvalues: np.ndarray
    notes: list[Note]
    columns: Columns


def chained(parts: list[Answers]) -> Answers:
    """Those of consecutive stretches of runs, as one."""
    if len(parts) == 1:
        return parts[0]
    columns = {
        key: np.concatenate([part.columns.get(key, np.full(len(part.pvalues), np.nan)) for part in parts])
        for key in dict.fromkeys(key for part in parts for key in part.columns)
    }
    notes = [note for part in parts for note in part.notes]
    return Answers(np.concatenate([part.pvalues for part in parts]), notes, columns)
