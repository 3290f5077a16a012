"""Keep users' text as text in every output format, and lay out tables of it.

Imports no numerical library.
"""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

Style = Literal["plain", "markdown", "latex", "html", "csv"]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
# An underscore between two letters or digits cannot start emphasis, and reads better unescaped.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|~$&#]|(?<![^\W_])_|_(?![^\W_])")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|inf)")
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: "{" + char + "}" for char in "[]*"}  # after \\ or \midrule these would be read as options
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "−": "$-$",
        "≠": r"$\ne$",
        "≈": r"$\approx$",
        "√": r"$\surd$",
        "∞": r"$\infty$",
        "′": "$'$",
    }
    | {
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    }
    | {
        letter: f"$\\{unicodedata.name(letter).split()[-1].title().replace('Lamda', 'Lambda')}$"
        for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
    }
)


def one_line(text: str) -> str:
    """Replace line breaks and terminal control codes by spaces."""
    return _CONTROL.sub(" ", text)


def escape_markdown(text: str) -> str:
    """Make text safe in a Markdown paragraph or table cell."""
    return _MARKDOWN.sub(r"\\\g<0>", one_line(text))


def escape_latex(text: str) -> str:
    """Make text safe in LaTeX's text mode."""
    return one_line(text).translate(_LATEX)


def escape_html(text: str) -> str:
    """Make text safe in an HTML element or attribute, also where a notebook typesets `$...$`."""
    return html.escape(text).replace("$", "&#36;")


def escape_csv(text: str) -> str:
    """Keep a spreadsheet from running a cell as a formula. Numbers stay numbers."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" + text if runs and not _NUMBER.fullmatch(text) else text


def escape_label(text: str) -> str:
    """Make text safe as a Matplotlib label: `$` starts no mathtext, a leading `_` hides no legend entry."""
    text = one_line(text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def render_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], style: Style = "plain", *, align: str | None = None
) -> str:
    """Lay out cells of raw text, escaped for `style`; the result has no final line break.

    `align` has one letter a column, `l` or `r`. By default the first column is left, the others right.
    LaTeX tables need the package booktabs.
    """
    escape = ESCAPES[style]
    table = [[escape(cell) for cell in row] for row in (header, *rows)]
    align = align or "l".ljust(len(header), "r")
    if style == "csv":
        return _csv(table)
    if style == "html":
        return _html(table, align)
    head, *body = _pad(table, align)
    if style == "plain":
        return "\n".join("  ".join(row).rstrip() for row in (head, *body))
    if style == "markdown":
        dashes = ["-" * max(text_width(cell) - 1, 1) for cell in head]
        rule = [f"{line}:" if side == "r" else f":{line}" for line, side in zip(dashes, align, strict=True)]
        return "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))
    first, *rest = (" & ".join(row) + r" \\" for row in (head, *body))
    opening = rf"\begin{{tabular}}{{{align}}}"
    return "\n".join([opening, r"\toprule", first, r"\midrule", *rest, r"\bottomrule", r"\end{tabular}"])


ESCAPES = {
    "plain": one_line,
    "markdown": escape_markdown,
    "latex": escape_latex,
    "html": escape_html,
    "csv": escape_csv,
}


def text_width(text: str) -> int:
    """Count the columns that text takes in a terminal."""
    if text.isascii():
        return len(text)
    spacing = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)


def _pad(table: list[list[str]], align: str) -> list[list[str]]:
    widths = [max(map(text_width, column)) for column in zip(*table, strict=True)]

    def pad(cell: str, width: int, side: str) -> str:
        gap = " " * (width - text_width(cell))
        return gap + cell if side == "r" else cell + gap

    return [[pad(*column) for column in zip(row, widths, align, strict=True)] for row in table]


def _csv(table: list[list[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(table)
    return buffer.getvalue().removesuffix("\n")


def _html(table: list[list[str]], align: str) -> str:
    sides = ["right" if side == "r" else "left" for side in align]

    def line(row: list[str], tag: str) -> str:
        pairs = zip(row, sides, strict=True)
        cells = "".join(f'<{tag} style="text-align: {side}">{cell}</{tag}>' for cell, side in pairs)
        return f"<tr>{cells}</tr>"

    body = "\n".join(line(row, "td") for row in table[1:])
    return f"<table>\n<thead>{line(table[0], 'th')}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
