"""The sections of a report, in their order. A new one is a file here and a line in this list."""

from simulations.reporting.section import each_alpha, once
from simulations.reporting.sections.description import description
from simulations.reporting.sections.estimation import estimation
from simulations.reporting.sections.failures import failures
from simulations.reporting.sections.grid import grid
from simulations.reporting.sections.levels import levels
from simulations.reporting.sections.multiplicity import multiplicity
from simulations.reporting.sections.pairs import pairs
from simulations.reporting.sections.power import power
from simulations.reporting.sections.reproduction import reproduction
from simulations.reporting.sections.run_time import run_time
from simulations.reporting.sections.size_adjusted import size_adjusted
from simulations.reporting.sections.uniformity import uniformity
from simulations.reporting.sections.zip_plot import zip_plot

SECTIONS = [
    once(description),
    each_alpha(reproduction),
    each_alpha(levels),
    each_alpha(power),
    each_alpha(size_adjusted),
    once(estimation),
    once(zip_plot),
    each_alpha(multiplicity),
    each_alpha(grid),
    each_alpha(pairs),
    once(uniformity),
    once(run_time),
    once(failures),
]
