"""The HTML report: one file with no script and no link to another."""

import base64
from importlib.resources import files
from string import Template

from rankmanova.text import escape_html
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable

_FOLDED_ROWS = 50


def page(summary: Summary, state: str, sections: list[Section], images: dict[str, bytes]) -> str:
    """`images` has each picture as figures/NAME.png."""
    versions = sorted(summary.results.versions.items())
    template = Template((files(__package__) / "page.html").read_text("utf-8"))
    return template.substitute(
        name=escape_html(summary.study.name),
        state=escape_html(state),
        state_class="state" if summary.finished else "state unfinished",
        links=" ".join(f'<a href="#part{i}">{escape_html(one.title)}</a>' for i, one in enumerate(sections)),
        sections="\n".join(_section(i, one, images) for i, one in enumerate(sections)),
        facts=escape_html(", ".join(f"{name} {version}" for name, version in versions)),
    )


def framed(document: str) -> str:
    """In such a frame, a link to #part would load the notebook's own address."""
    source = escape_html(document.replace('<a href="#', '<a href="about:srcdoc#'))
    style = "width: 100%; height: 44rem; border: 1px solid #ccc; resize: vertical"
    return f'<iframe title="Simulation report" sandbox style="{style}" srcdoc="{source}"></iframe>'


def _section(number: int, section: Section, images: dict[str, bytes]) -> str:
    parts = [
        f'<h2 id="part{number}">{escape_html(section.title)}</h2>',
        *(f"<p><b>{escape_html(lead)}:</b> {escape_html(text)}</p>" for lead, text in section.paragraphs),
        *[f'<p class="key">{section.key}</p>'] * bool(section.key),
        *(_picture(picture, images[f"figures/{picture.name}.png"]) for picture in section.pictures),
        *(_table(table, bool(section.key) or len(table.rows) <= _FOLDED_ROWS) for table in section.tables),
    ]
    return "\n".join(parts)


def _picture(picture: Picture, png: bytes) -> str:
    source, caption = base64.b64encode(png).decode(), escape_html(picture.caption)
    image = f'<img alt="{escape_html(picture.name)}" src="data:image/png;base64,{source}">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _table(table: CaptionedTable, shown: bool) -> str:
    title = escape_html(table.title) + f" ({len(table.rows):,} rows)" * (not shown)
    body = f'<div class="scroll">{table.html()}</div>\n<p class="note">{escape_html(table.note)}</p>'
    return f"<details{' open' * shown}><summary>{title}</summary>\n{body}</details>"
