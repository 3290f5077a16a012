"""Compact letters: two levels share a letter exactly if they were not found to differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_letters
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.followups.family import Pair
from rankmanova.kernels.arrays import Array
from rankmanova.names import without_midnight
from rankmanova.output.printing import Passage, Printable, Table, records_of


@dataclass(frozen=True, eq=False, repr=False)
class Letters(Printable):
    """Levels that share no letter differ significantly. Sharing one does not show that they are equal.

    Attributes
    ----------
    table : DataFrame
        One row per level, in each stratum and on each outcome that was compared on its own: `letters`.
    """

    title: str
    table: pd.DataFrame
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"title": self.title, "letters": records_of(self.table), "warnings": list(self.warnings)}

    def _passages(self) -> list[Passage]:
        flat = self.table.reset_index().map(without_midnight)
        return [
            [self.title],
            Table(list(flat), flat.to_numpy().tolist(), flat.shape[1]),
            ["Levels that share no letter differ. Sharing one does not show that they are equal."],
        ]


def compact_letters(
    title: str, pairs: Sequence[Pair], differing: pd.Series, warnings: tuple[str, ...]
) -> Letters:
    """`differing` is indexed like a table of these pairs. A pair that it lacks did not differ."""
    if not pairs:
        raise InputError("Letters need all pairs of the levels. Compare pairs, and leave out the control.")
    rows = differing.index.to_frame(index=False).to_dict("records")
    found = {
        (row.get("outcome"), row.get("within"), row["pair"])
        for row, differs in zip(rows, differing, strict=True)
        if differs
    }
    strata: dict[str | None, list[Pair]] = {}
    for pair in pairs:
        strata.setdefault(pair.within, []).append(pair)
    records = []
    for outcome in dict.fromkeys(row.get("outcome") for row in rows):
        for within, own in strata.items():
            levels = [own[0].first, *(pair.second for pair in own if pair.first == own[0].first)]
            apart = np.zeros((len(levels), len(levels)), bool)
            apart[np.triu_indices(len(levels), 1)] = [(outcome, within, pair.name) in found for pair in own]
            for level, letters in zip(levels, letters_of(~(apart | apart.T)), strict=True):
                records.append({"outcome": outcome, "within": within, "level": level, "letters": letters})
    table = pd.DataFrame(records).dropna(axis=1)
    return Letters(f"Letters: {title}", table.set_index(list(table)[:-1]), warnings)


def letters_of(alike: Array) -> list[str]:
    """Cover the pairs that are alike by sets in which all are alike, none of which could be left out."""
    sets, covering = [], np.zeros(alike.shape, np.int64)
    for first, second in np.argwhere(np.triu(alike)):
        if not covering[first, second]:
            members = alike[first] & alike[second]
            for level in range(len(alike)):
                if members[level]:
                    members = members & alike[level]
            sets.append(members)
            covering += np.outer(members, members)
    needed = []
    for members in sets:
        if covering[np.ix_(members, members)].min() > 1:
            covering -= np.outer(members, members)
        else:
            needed.append(members)
    needed.sort(key=lambda members: (~members).tolist())
    count = len(ascii_letters)
    names = [ascii_letters[k % count] + str(k // count or "") for k in range(len(needed))]
    separator = " " * (len(needed) > count)
    return [separator.join(np.array(names)[own]) for own in np.array(needed).T]
