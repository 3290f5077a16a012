"""What a method said in some runs: p-values, further numbers by target, and what went wrong."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

Columns = dict[tuple[str, str], np.ndarray]  # by target and field; NaN in a run that gave none
PVALUE, SECONDS = ("", "pvalue"), ("", "seconds")
_LONGEST_MESSAGE = 300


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

    def scattered(self, places: np.ndarray, count: int) -> "Answers":
        """At these places among so many runs, with NaN in the others."""

        def spread(values: np.ndarray) -> np.ndarray:
            every = np.full(count, np.nan)
            every[places] = values
            return every

        return Answers(
            spread(self.pvalues), self.notes, {key: spread(one) for key, one in self.columns.items()}
        )


def brief(message: str) -> str:
    text = " ".join(message.split()).encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_MESSAGE else text[: _LONGEST_MESSAGE - 3] + "..."


def collected(rows: Sequence[dict[tuple[str, str], float] | None], notes: list[Note]) -> Answers:
    """From each run's numbers by target and field, or None where it failed."""
    columns: Columns = defaultdict(lambda: np.full(len(rows), np.nan))
    for index, row in enumerate(rows):
        for key, number in row.items() if row else ():
            if number == number:  # a column's place is decided by its first number, not by a NaN
                columns[key][index] = number
    pvalues = columns[PVALUE]
    return Answers(pvalues, notes, {key: column for key, column in columns.items() if key != PVALUE})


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
