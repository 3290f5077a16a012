"""The paper's data example, rebuilt beside the published values."""

import io
import os
from pathlib import Path

from rankmanova.output.printing import Passage, render
from rankmanova.text import render_table
from simulations.paper.example import one_way, two_way
from simulations.paper.example.annotated import AnnotatedTable
from simulations.paper.example.marketing import Example, read_marketing
from simulations.store.disk import write_file

__all__ = ["run_example"]

_FIGURE = "distributions.png"


def run_example(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] = "results/example",
    *,
    n_resamples: int = 10_000,
    seed: int = 1,
) -> str:
    """Write example.md, its tables as CSV and its figure to the folder `out`; return the report as text."""
    example, out = Example(read_marketing(file), n_resamples, seed), Path(out)
    sections = [*one_way.sections(example), *two_way.sections(example)]
    opening: list[Passage] = [
        [
            "The marketing data (Impact Resources, Inc., 1987), as analysed by Dobler, Friedrich and Pauly "
            "in arXiv:1712.06983v2."
        ],
        [f"Method: wild, as in the paper, unless another is named. B = {n_resamples:,}, seed = {seed}."],
    ]
    picture = io.BytesIO()
    one_way.figure(example).savefig(picture, format="png", dpi=130)
    write_file(out / _FIGURE, picture.getvalue())
    for section in sections:
        table = render_table(section.table.header, section.table.rows, "csv")
        write_file(out / "tables" / f"{section.name}.csv", f"{table}\n".encode())
    write_file(out / "example.md", _markdown(opening, sections).encode())
    blocks = [block for section in sections for block in ([f"== {section.title} =="], *section.blocks)]
    return render([*opening, *blocks, [f"The report, its tables and the figure are in {out}."]], "plain")


def _markdown(opening: list[Passage], sections: list[AnnotatedTable]) -> str:
    parts = ["# The paper's data example", render(opening, "markdown")]
    parts.append(f"![Empirical distribution functions of income and education, by sex]({_FIGURE})")
    for section in sections:
        parts += [f"## {section.title}", render(section.blocks, "markdown")]
    return "\n\n".join(parts) + "\n"
