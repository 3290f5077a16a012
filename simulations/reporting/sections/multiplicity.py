"""Methods that test several hypotheses at once: each one's rejections, and the family-wise error."""

from simulations.reporting.measured import measure_loops, measures_table, ranges
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary

_TRUE = (
    "A hypothesis is true where its target says so with holds, and otherwise where the cell's is. "
    "Cells without a true one are left out."
)


def multiplicity(summary: Summary) -> Section:
    tables = [
        *measures_table(summary, "familywise", "Family-wise error of each family", ["fwer"], _TRUE),
        *measures_table(summary, "targets", "Rejections of each target", ["rejection"]),
    ]
    verdict = ranges(summary, f"Families at α = {summary.alpha:g}", ["fwer"])
    return Section("Several hypotheses", tables, measure_loops(summary, "fwer", summary.alpha), verdict)
