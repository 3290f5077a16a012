"""Methods compared on the same data sets, which cancels most of the Monte Carlo error."""

import itertools
import math

from simulations.measures.rates import Disagreement
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable


def pairs(summary: Summary) -> Section:
    rows = []
    for holds, kind in ((True, "null"), (False, "other")):
        for first, second in itertools.combinations(summary.tests, 2):
            alike = (c for c in summary.cells if summary.holds(c, first) == summary.holds(c, second) == holds)
            if found := [
                pair for cell in alike if (pair := summary.pairs[cell.scenario.key, first, second]).runs
            ]:
                rows.append([kind, first, second, *_figures(found)])
    header = ["kind of cell", "first", "second", "cells", "mean", "error", "lowest", "highest", "disagree"]
    note = (
        "The first method's rate minus the second's on the same data sets, in points: the mean over cells, "
        "its Monte Carlo error, and the extremes. Disagree: % of data sets with different decisions. "
        "Each cell is in tables/paired.csv."
    )
    table = CaptionedTable("paired", "Paired differences between methods", note, header, rows, labels=3)
    return Section("Paired comparisons", [table] * bool(rows))


def _figures(found: list[Disagreement]) -> list[str]:
    differences = [100 * pair.difference for pair in found]
    error = 100 * math.hypot(*(pair.mcse for pair in found)) / len(found)
    disagree = (
        100 * sum(pair.only_first + pair.only_second for pair in found) / sum(pair.runs for pair in found)
    )
    mean, lowest, highest = (
        f"{one:+z.2f}" for one in (sum(differences) / len(found), min(differences), max(differences))
    )
    return [str(len(found)), mean, f"{error:.2f}", lowest, highest, f"{disagree:.2f}"]
