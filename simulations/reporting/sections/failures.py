"""The runs in which a method raised, returned NaN or warned."""

import textwrap

from simulations.reporting.arrangement import describe, varying
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable


def failures(summary: Summary) -> Section:
    axes = varying(summary.study.cells)
    troubles = sorted(summary.troubles, key=lambda one: (one.method, one.kind))
    rows = [
        [
            one.method,
            one.kind,
            describe(one.cell, axes),
            f"{one.runs:,}",
            str(one.first_run),
            textwrap.shorten(one.message, 160),
        ]
        for one in troubles
    ]
    note = (
        "A run with an error or NaN is left out of rates and measures, and tables/intervals.csv bounds what "
        "it could have changed in a rate. A run with a warning counts as usual. "
        "rankmanova-sim replay gives back a run's data."
    )
    header = ["method", "kind", "cell", "runs", "first run", "its message"]
    table = CaptionedTable("failures", "Runs that failed or warned", note, header, rows, labels=3, prose=[5])
    verdict = []
    for method in summary.study.methods:
        failed = summary.failed[method]
        warned = sum(one.runs for one in troubles if one.method == method and one.kind == "warning")
        counts = [f"{failed:,} failed (left out of its rates)"] * bool(failed) + [
            f"{warned:,} warned"
        ] * bool(warned)
        verdict += [f"Runs of {method}: {', '.join(counts)}. See tables/failures.md."] * bool(counts)
    return Section("Failures", [table] * bool(rows), verdict=verdict)
