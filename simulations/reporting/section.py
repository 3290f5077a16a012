"""What one topic contributes to a report."""

from dataclasses import dataclass, field
from typing import NamedTuple

from simulations.reporting.table import CaptionedTable


class Picture(NamedTuple):
    name: str
    caption: str
    png: bytes


@dataclass(frozen=True)
class Section:
    """`verdict` has the lines to print when a run ends."""

    title: str
    tables: list[CaptionedTable] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    verdict: list[str] = field(default_factory=list)
