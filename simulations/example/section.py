"""One table of the report, with what a reader should know about it."""

from typing import NamedTuple

from rankmanova.output.report import Block, Table


class Section(NamedTuple):
    name: str  # of its CSV file
    title: str
    table: Table
    remarks: list[str]

    @property
    def blocks(self) -> list[Block]:
        return [self.table, *([remark] for remark in self.remarks)]
