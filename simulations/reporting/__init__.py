"""From stored results to CSV files, tables, figures and the report."""

from simulations.reporting.report import report_html, write_report

__all__ = ["report_html", "write_report"]
