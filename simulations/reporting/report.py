"""Put the sections of a report together. Matplotlib loads only when one is drawn."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from rankmanova.text import one_line
from simulations.reporting.csv_files import csv_files, rates_sheet
from simulations.reporting.documents import documents, with_unique_names
from simulations.reporting.page import framed, page
from simulations.reporting.saving import publish
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary, summarize
from simulations.store.disk import write_file
from simulations.store.folder import Results
from simulations.store.growth import MIXED


def write_report(results: Results) -> str:
    """Write the CSV files, tables/, figures/ and the report into the results' folder. Returns the verdict."""
    summaries = summarize(results)
    write_file(results.folder / "rates.csv", rates_sheet(summaries).csv())  # first: it matters most
    first, state = summaries[0], _state(summaries[0])
    sections, images = _drawn(summaries, ("png", "pdf"))
    shown = [one for one in sections if not one.is_empty]
    contents = csv_files(summaries) | documents(first, state, shown) | images
    contents["report.html"] = page(first, state, shown, images).encode(errors="replace")
    publish(results.folder, contents)

    beside = "rates.csv, " + "performance.csv, " * ("performance.csv" in contents) + "tables/"
    where = f"Report: {results.folder / 'report.html'}, beside {beside}{' and figures/' * bool(images)}"
    lines = [f"{results.study.name}: {state}", *(line for one in sections for line in one.verdict), where]
    return "\n".join(map(one_line, lines))


def report_html(results: Results) -> str:
    """The report as an element for a notebook, whose styles and the notebook's stay apart."""
    summaries = summarize(results)
    sections, images = _drawn(summaries, ("png",))
    shown = [one for one in sections if not one.is_empty]
    return framed(page(summaries[0], _state(summaries[0]), shown, images))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Matplotlib makes many objects and little garbage. Searching them takes a tenth of a report's time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def _drawn(summaries: list[Summary], formats: tuple[str, ...]) -> tuple[list[Section], dict[str, bytes]]:
    from simulations.reporting.canvas import encoded, plain_style
    from simulations.reporting.sections import SECTIONS

    with plain_style():
        sections = with_unique_names([section for topic in SECTIONS for section in topic(summaries)])
        images = {
            f"figures/{picture.name}.{suffix}": encoded(picture.figure, suffix)
            for section in sections
            for picture in section.pictures
            for suffix in formats
        }
    return sections, images


def _state(summary: Summary) -> str:
    study = summary.study
    counts = {"cell": len(study.cells), "method": len(study.methods), "run": study.runs}
    state = " × ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    if summary.finished:
        state += ", finished."
    else:
        state += (
            f", UNFINISHED: {summary.done:,} of {summary.planned:,} runs are done "
            f"({100 * summary.done // summary.planned} %), and the rates rest on those."
        )
    if failed := summary.failed.total():
        state += f" Failed runs: {failed:,}."
    if mixed := [name for name, fingerprint in study.code.items() if MIXED in fingerprint]:
        state += f" Results of several versions of the code are mixed: {', '.join(mixed)}."
    return state
