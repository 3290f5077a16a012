"""From stored p-values to rates, tables, figures and the HTML report."""

from simulations.reporting.report import write_report

__all__ = ["write_report"]
