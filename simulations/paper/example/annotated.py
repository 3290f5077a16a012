"""One table of the report, with what a reader should know about it."""

from typing import NamedTuple

from rankmanova.output.printing import Passage, Table


class AnnotatedTable(NamedTuple):
    name: str  # of its CSV file
    title: str
    table: Table
    remarks: list[str]

    @property
    def blocks(self) -> list[Passage]:
        return [self.table, *([remark] for remark in self.remarks)]
