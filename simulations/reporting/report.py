"""Put the sections of a report together."""

from dataclasses import replace

from rankmanova.text import one_line
from simulations.reporting.canvas import plain_style
from simulations.reporting.csv_files import intervals_sheet, pairs_sheet, rates_sheet
from simulations.reporting.failures import failures
from simulations.reporting.grid import grid
from simulations.reporting.levels import levels
from simulations.reporting.page import page
from simulations.reporting.pairs import pairs
from simulations.reporting.power import power
from simulations.reporting.reproduction import reproduction
from simulations.reporting.saving import publish
from simulations.reporting.section import Section
from simulations.reporting.summary import Summary, summarize
from simulations.reporting.uniformity import pvalues
from simulations.store.disk import write_file
from simulations.store.folder import Results
from simulations.store.growth import MIXED


def write_report(results: Results) -> str:
    """Write rates.csv, tables/, figures/ and report.html into the results' folder. Returns the verdict."""
    summaries = summarize(results)
    write_file(results.folder / "rates.csv", rates_sheet(summaries).encode())  # first: it matters most
    first, state = summaries[0], _state(summaries[0])
    topics = (reproduction, levels, power, grid, pairs)
    with plain_style():
        by_alpha = [_for_alpha(topic(summary), summary) for topic in topics for summary in summaries]
        sections = [one for one in (*by_alpha, pvalues(first), failures(first)) if one.tables or one.pictures]

    contents = _files(sections, first) | {"tables/intervals.csv": intervals_sheet(summaries).encode()}
    if len(results.study.methods) > 1:
        contents["tables/paired.csv"] = pairs_sheet(summaries).encode()
    contents["report.html"] = page(first, state, sections, results.versions).encode(errors="replace")
    publish(results.folder, contents)

    figures = " and figures/" * any(one.pictures for one in sections)
    where = f"Report: {results.folder / 'report.html'}, beside rates.csv, tables/{figures}"
    lines = [f"{results.study.name}: {state}", *(line for one in sections for line in one.verdict), where]
    return "\n".join(map(one_line, lines))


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
    if failed := sum(rate.failures for rate in summary.rates.values()):
        state += f" Failed runs: {failed:,}."
    if mixed := [name for name, fingerprint in study.code.items() if MIXED in fingerprint]:
        state += f" Results of several versions of the code are mixed: {', '.join(mixed)}."
    return state


def _for_alpha(section: Section, summary: Summary) -> Section:
    """Where a study has several alphas, titles and file names say which is meant."""
    if len(summary.study.alphas) == 1:
        return section
    in_name, in_title = f"-alpha-{summary.alpha:g}", f", α = {summary.alpha:g}"
    tables = [replace(one, name=one.name + in_name, title=one.title + in_title) for one in section.tables]
    pictures = [one._replace(name=one.name + in_name) for one in section.pictures]
    return Section(section.title + in_title, tables, pictures, section.verdict)


def _files(sections: list[Section], summary: Summary) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}

    def add(stem: str, suffix: str, content: bytes) -> None:
        while (stem + suffix).casefold() in map(str.casefold, contents):  # a layout may have any name
            stem += "-2"
        contents[stem + suffix] = content

    for section in sections:
        for table in section.tables:
            table = replace(table, title=summary.marked(table.title))
            add(f"tables/{table.name}", ".md", table.markdown().encode(errors="replace"))
            add(f"tables/{table.name}", ".tex", table.latex().encode(errors="replace"))
        for picture in section.pictures:
            add(f"figures/{picture.name}", ".png", picture.png)
    return contents
