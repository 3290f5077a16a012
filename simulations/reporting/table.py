"""A table with a caption, in Markdown, LaTeX and HTML."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from rankmanova.text import escape_html, escape_latex, escape_markdown, render_table

_PAGE_ROWS, _PAGE_CHARACTERS = 48, 80
_SHRINK = r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi"


class Mark(NamedTuple):
    """An entry's class in page.html, and what shows under the pointer."""

    shade: str
    tip: str


@dataclass(frozen=True)
class CaptionedTable:
    """The first `labels` columns name the rows. Each of `groups` spans an equal share of the others."""

    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    groups: Sequence[str] = ()
    marks: dict[tuple[int, int], Mark] = field(default_factory=dict)
    prose: Sequence[int] = ()  # further columns to align left

    @cached_property
    def align(self) -> str:
        return "".join("l" if j < self.labels or j in self.prose else "r" for j in range(len(self.header)))

    @cached_property
    def span(self) -> int:
        return (len(self.header) - self.labels) // len(self.groups)

    def markdown(self) -> str:
        header = list(self.header)
        for i, group in enumerate(self.groups):
            header[self.labels + i * self.span] = f"{group}: {header[self.labels + i * self.span]}"
        body = render_table(header, _without_repeats(self.rows, self.labels), "markdown", align=self.align)
        return f"### {escape_markdown(self.title)}\n\n{body}\n\n{escape_markdown(self.note)}".rstrip() + "\n"

    def latex(self) -> str:
        """One float a page. It needs booktabs; with graphicx, a table that is too wide shrinks to fit."""
        floats = []
        for start in range(0, len(self.rows), _PAGE_ROWS):
            rows = _without_repeats(self.rows[start : start + _PAGE_ROWS], self.labels)
            tabular = self._tabular(rows)
            if (
                sum(max(map(len, column)) + 2 for column in zip(self.header, *rows, strict=True))
                > _PAGE_CHARACTERS
            ):
                tabular = f"\\sbox0{{{tabular}}}\n{_SHRINK}\n\\usebox0"
            lines = [
                r"\begin{table}[!htbp]",
                r"\centering\footnotesize\setlength{\tabcolsep}{3.5pt}",
                rf"\caption{{{escape_latex(self.title)}{' (continued)' * bool(start)}}}\smallskip",
                tabular,
                rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {escape_latex(self.note)}}}",
                r"\end{table}",
            ]
            floats.append("\n".join(lines) + "\n")
        return "\\clearpage\n".join(floats)

    def _tabular(self, rows: list[list[str]]) -> str:
        opening, top, header, rule, *body = render_table(self.header, rows, "latex", align=self.align).split(
            "\n"
        )
        for i, row in enumerate(rows):
            if i and self._opens_block(rows, i):
                body[i] = "\\midrule\n" + body[i]
            elif (
                i
                and self.labels > 2
                and any(row[: self.labels - 1])
                and not any(rows[i - 1][: self.labels - 1])
            ):
                body[i] = "\\addlinespace[2pt]\n" + body[i]
        if self.groups:
            spans = [rf"\multicolumn{{{self.span}}}{{c}}{{{escape_latex(group)}}}" for group in self.groups]
            starts = range(self.labels + 1, len(self.header) + 1, self.span)
            rules = " ".join(rf"\cmidrule(lr){{{start}-{start + self.span - 1}}}" for start in starts)
            top += "\n" + " & ".join([""] * self.labels + spans) + f" \\\\\n{rules}"
        return "\n".join([opening, top, header, rule, *body])

    def _opens_block(self, rows: list[list[str]], i: int) -> bool:
        return self.labels > 1 and bool(rows[i][0]) and not rows[i - 1][0]

    def html(self) -> str:
        def entry(tag: str, column: int, text: str, mark: Mark | None = None) -> str:
            starts_group = self.groups and column >= self.labels and (column - self.labels) % self.span == 0
            classes = [*["l"] * (self.align[column] == "l"), *["first"] * bool(starts_group)]
            classes += [mark.shade] if mark and mark.shade else []
            attributes = f' class="{" ".join(classes)}"' * bool(classes)
            attributes += f' title="{escape_html(mark.tip)}"' if mark else ""
            return f"<{tag}{attributes}>{escape_html(text)}</{tag}>"

        head = "<tr>" + "".join(entry("th", j, text) for j, text in enumerate(self.header)) + "</tr>"
        if self.groups:
            spans = (
                f'<th class="group" colspan="{self.span}">{escape_html(name)}</th>' for name in self.groups
            )
            head = f"<tr>{'<td></td>' * self.labels}{''.join(spans)}</tr>\n{head}"
        rows = _without_repeats(self.rows, self.labels)
        body = "\n".join(
            ('<tr class="block">' if i and self._opens_block(rows, i) else "<tr>")
            + "".join(entry("td", j, text, self.marks.get((i, j))) for j, text in enumerate(row))
            + "</tr>"
            for i, row in enumerate(rows)
        )
        return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def _without_repeats(rows: list[list[str]], labels: int) -> list[list[str]]:
    """Show a label only where it, or one to its left, changes."""
    shown = rows[:1]
    for above, row in pairwise(rows):
        same = next((j for j in range(labels - 1) if row[j] != above[j]), max(labels - 1, 0))
        shown.append([""] * same + row[same:])
    return shown
