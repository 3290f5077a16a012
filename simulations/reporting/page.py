"""The HTML report: one file with no script and no link to another."""

import base64
from importlib.resources import files
from string import Template

from rankmanova.text import escape_html
from simulations.reporting import grid
from simulations.reporting.section import Picture, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable

_FOLDED_ROWS = 50
_KEY = """<p class="key">Null cells, in multiples of α: <span class="low2">below 0.5</span>
<span class="low1">below 0.8</span> <span>0.8 to 1.2</span> <span class="high1">above 1.2</span>
<span class="high2">above 1.5</span>. Other cells: <span class="power0">0–20 %</span> to
<span class="power4">80–100 %</span>. Point at a rate for its count and interval.</p>"""


def page(summary: Summary, state: str, sections: list[Section], versions: dict[str, str]) -> str:
    study = summary.study
    facts = {"seed": study.seed, "resamples": study.resamples} | dict(sorted(versions.items()))
    template = Template((files(__package__) / "page.html").read_text("utf-8"))
    return template.substitute(
        name=escape_html(study.name),
        state=escape_html(state),
        state_class="state" if summary.finished else "state unfinished",
        links=" ".join(f'<a href="#part{i}">{escape_html(one.title)}</a>' for i, one in enumerate(sections)),
        sections="\n".join(_section(i, one) for i, one in enumerate(sections)),
        facts=escape_html(", ".join(f"{name} {value}" for name, value in facts.items())),
    )


def _section(number: int, section: Section) -> str:
    is_grid = section.title.startswith(grid.TITLE)
    parts = [
        f'<h2 id="part{number}">{escape_html(section.title)}</h2>',
        *[_KEY] * is_grid,
        *map(_picture, section.pictures),
        *(_table(table, is_grid or len(table.rows) <= _FOLDED_ROWS) for table in section.tables),
    ]
    return "\n".join(parts)


def _picture(picture: Picture) -> str:
    source, caption = base64.b64encode(picture.png).decode(), escape_html(picture.caption)
    image = f'<img alt="{escape_html(picture.name)}" src="data:image/png;base64,{source}">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _table(table: CaptionedTable, shown: bool) -> str:
    title = escape_html(table.title) + f" ({len(table.rows):,} rows)" * (not shown)
    body = f'<div class="scroll">{table.html()}</div>\n<p class="note">{escape_html(table.note)}</p>'
    return f"<details{' open' * shown}><summary>{title}</summary>\n{body}</details>"
