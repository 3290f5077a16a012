"""What one topic contributes to a report."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    name: str
    caption: str
    figure: "Figure"


class Paragraph(NamedTuple):
    lead: str  # its first words, in bold
    text: str


@dataclass(frozen=True)
class Section:
    """`verdict` has the lines to print when a run ends. `key` is HTML that explains the tables' shades."""

    title: str
    tables: list[CaptionedTable] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    verdict: list[str] = field(default_factory=list)
    paragraphs: list[Paragraph] = field(default_factory=list)
    key: str = ""

    @property
    def is_empty(self) -> bool:
        return not (self.tables or self.pictures or self.paragraphs)


Topic = Callable[[list[Summary]], list[Section]]


def once(section: Callable[[Summary], Section]) -> Topic:
    """For what does not depend on alpha."""
    return lambda summaries: [section(summaries[0])]


def each_alpha(section: Callable[[Summary], Section]) -> Topic:
    """Where a study has several alphas, titles and file names say which is meant."""

    def marked(summary: Summary) -> Section:
        own, in_name, in_title = section(summary), f"-alpha-{summary.alpha:g}", f", α = {summary.alpha:g}"
        tables = [replace(one, name=one.name + in_name, title=one.title + in_title) for one in own.tables]
        pictures = [one._replace(name=one.name + in_name) for one in own.pictures]
        return replace(own, title=own.title + in_title, tables=tables, pictures=pictures)

    return lambda summaries: list(map(marked if len(summaries) > 1 else section, summaries))
