"""How good the estimates, their standard errors and their intervals are."""

from simulations.measures.claims import confidence_level
from simulations.reporting.measured import measure_loops, measured, measures_table, ranges, simultaneity
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary

_OF_TARGETS = ("thetamean", "bias", "empse", "modelse", "mse", "cover", "width")
_IN_VERDICT = ("bias", "empse", "modelse", "cover", "cover_all")


def estimation(summary: Summary) -> Section:
    tables = [
        *measures_table(summary, "estimates", "Estimates and intervals", _OF_TARGETS, simultaneity(summary)),
        *measures_table(summary, "simultaneous", "Simultaneous coverage of each family", ["cover_all"]),
    ]
    if not tables:
        return Section("")
    levels = {confidence_level(summary.study, method) for *_, method, _ in measured(summary, "cover")}
    nominal = levels.pop() if len(levels) == 1 else None
    references = {"bias": 0, "mse": None, "cover": nominal, "cover_all": nominal}
    pictures = [one for measure, line in references.items() for one in measure_loops(summary, measure, line)]
    verdict = ranges(summary, "Estimates", _IN_VERDICT)
    if any(measured(summary, "thetamean")):
        verdict.append("Some estimates have no true value. For their bias and coverage, add the axis truth.")
    return Section("Estimates and intervals", tables, pictures, verdict)
