"""How long each method takes, in a study with `timing`."""

from simulations.reporting.measured import measures_table, ranges
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary


def run_time(summary: Summary) -> Section:
    note = "Times depend on the machine and on what else ran there."
    tables = measures_table(summary, "time", "Time a run", ["seconds"], note)
    return Section("Time", tables, verdict=ranges(summary, "Time a run", ["seconds"]))
