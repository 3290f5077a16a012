"""For a manuscript: each table and text in Markdown and LaTeX, and report.tex, which joins them."""

import re
from dataclasses import replace
from pathlib import Path

from rankmanova.text import escape_latex, escape_markdown
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary

_MARK = "% Every new report overwrites this file. To keep your changes, delete this line."
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}\setlength{\parskip}{6pt}\sloppy
\begin{document}"""


def with_unique_names(sections: list[Section]) -> list[Section]:
    """A layout may have any name, also that of another table or figure."""
    taken: set[tuple[str, str]] = set()

    def free(kind: str, name: str) -> str:
        while (kind, name.casefold()) in taken:
            name += "-2"
        taken.add((kind, name.casefold()))
        return name

    return [
        replace(
            section,
            tables=[replace(one, name=free("table", one.name)) for one in section.tables],
            pictures=[one._replace(name=free("figure", one.name)) for one in section.pictures],
        )
        for section in sections
    ]


def documents(summary: Summary, state: str, sections: list[Section]) -> dict[str, bytes]:
    texts: dict[str, str] = {}
    whole = [
        f"{_MARK}\n{_PREAMBLE}",
        rf"\section*{{{escape_latex(summary.study.name)}}}",
        escape_latex(state),
    ]
    for section in sections:
        whole.append(rf"\subsection*{{{escape_latex(section.title)}}}")
        if section.paragraphs:
            stem = "text/" + re.sub(r"\W+", "-", section.title.lower())
            prose = section.paragraphs
            markdown = (f"**{escape_markdown(lead)}:** {escape_markdown(text)}\n" for lead, text in prose)
            latex = (f"\\textbf{{{escape_latex(lead)}:}} {escape_latex(text)}\n" for lead, text in prose)
            texts[f"{stem}.md"], texts[f"{stem}.tex"] = "\n".join(markdown), "\n".join(latex)
            whole.append(rf"\input{{{stem}.tex}}")
        whole += map(_figure, section.pictures)
        for table in section.tables:
            marked, stem = replace(table, title=summary.marked(table.title)), f"tables/{table.name}"
            texts[f"{stem}.md"], texts[f"{stem}.tex"] = marked.markdown(), marked.latex()
            whole.append(rf"\input{{{stem}.tex}}")
        whole.append(r"\clearpage")
    if not _is_the_users(summary.results.folder / "report.tex"):
        texts["report.tex"] = "\n\n".join([*whole, "\\end{document}\n"])
    return {name: text.encode(errors="replace") for name, text in texts.items()}


def _is_the_users(file: Path) -> bool:
    try:
        return not file.read_bytes().startswith(_MARK.encode())
    except OSError:
        return False


def _figure(picture: Picture) -> str:
    width = min(picture.figure.get_figwidth() / 10, 1)  # so that all figures have about one size of type
    size = rf"width={width:.2f}\linewidth,height=0.85\textheight,keepaspectratio"
    lines = [
        r"\begin{figure}[!htbp]\centering",
        rf"\includegraphics[{size}]{{figures/{picture.name}.pdf}}",
        rf"\caption{{{escape_latex(picture.caption)}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)
