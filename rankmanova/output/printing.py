"""What all results share: paragraphs and tables that print in a terminal, a notebook or a manuscript."""

import json
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import pandas as pd

from rankmanova.choices import DEFAULT_STATISTIC, METHODS, STATISTICS
from rankmanova.engine.procedure import Procedure
from rankmanova.errors import InputError
from rankmanova.names import without_midnight
from rankmanova.text import ESCAPES, render_table

Style = Literal["plain", "markdown", "latex", "html"]

_ROWS_IN_REPR = 60
_WIDTH = 110
_HEADINGS = {
    "pvalue": "p-value",
    "adjusted": "adjusted p",
    "se": "SE",
    "odds_lower": "odds lower",
    "odds_upper": "odds upper",
}
_LINE_BREAKS = {"plain": "\n", "markdown": "  \n", "latex": "\\\\\n", "html": "<br>\n"}


class Table(NamedTuple):
    """Formatted cells; the first `n_labels` columns are text, the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    n_labels: int = 1


Passage = Table | list[str]  # a list is a paragraph, one item a line


class Printable(ABC):
    """A result that can be printed and stored."""

    warnings: tuple[str, ...]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Everything in the result, as plain lists, dicts, numbers and text."""

    @abstractmethod
    def _passages(self) -> list[Passage]: ...

    def to_json(self) -> str:
        """`to_dict` as JSON."""
        return dump_json(self.to_dict())

    def to_text(self, style: Style = "plain", *, warnings: bool = True) -> str:
        """The whole result as plain text, Markdown, LaTeX (needs booktabs) or HTML."""
        return render(self._passages() + (self._warning_passages() if warnings else []), style)

    def __repr__(self) -> str:
        return self._abridged("plain")

    def _repr_html_(self) -> str:
        return self._abridged("html")

    def _abridged(self, style: Style) -> str:
        passages: list[Passage] = []
        for passage in self._passages() + self._warning_passages():
            if isinstance(passage, Table) and (more := len(passage.rows) - _ROWS_IN_REPR) > 0:
                passages += [
                    passage._replace(rows=passage.rows[:-more]),
                    [f"{more:,} more rows: see to_text()."],
                ]
            else:
                passages.append(passage)
        return render(passages, style)

    def _warning_passages(self) -> list[Passage]:
        return [[f"Warning: {text}"] for text in self.warnings]


def render(passages: Iterable[Passage], style: Style) -> str:
    if style not in _LINE_BREAKS:
        raise InputError(f"Unknown style {style!r}. Choose from: {', '.join(_LINE_BREAKS)}.")

    def lay_out(passage: Passage) -> str:
        if isinstance(passage, Table):
            align = ("l" * passage.n_labels).ljust(len(passage.header), "r")
            return render_table(passage.header, passage.rows, style, align=align)
        lines = (
            [part for line in passage for part in textwrap.wrap(line, _WIDTH)]
            if style == "plain"
            else passage
        )
        text = _LINE_BREAKS[style].join(map(ESCAPES[style], lines))
        return f"<p>{text}</p>" if style == "html" else text

    return "\n\n".join(map(lay_out, passages))


def format_pvalue(pvalue: float) -> str:
    """Four decimals, and never 0."""
    return "<0.0001" if pvalue < 0.0001 else f"{pvalue:.4f}"


def format_number(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:z.3f}"


def format_percent(share: float) -> str:
    return f"{100 * share:g} %"


def table_of(frame: pd.DataFrame, statistic: str = DEFAULT_STATISTIC) -> Table:
    """A result's DataFrame, whose index holds the labels."""
    headings = _HEADINGS | {"statistic": STATISTICS[statistic]}
    columns = [headings.get(name, name) for name in frame.columns]
    formats: dict[str, Callable[[Any], str]] = {"reject": lambda yes: "yes" if yes else "no"}
    formats |= dict.fromkeys(("p-value", "adjusted p", STATISTICS["omnibus"]), format_pvalue)
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    labels = [map(without_midnight, level.astype(str)) for level in levels]
    numbers = [map(formats.get(name, format_number), frame.iloc[:, k]) for k, name in enumerate(columns)]
    return Table([*frame.index.names, *columns], list(zip(*labels, *numbers, strict=True)), len(labels))


def records_of(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Its rows as JSON can hold them: a number that is not finite becomes None."""
    return [
        {name: finite_or_none(value) if isinstance(value, float) else value for name, value in row.items()}
        for row in frame.reset_index().to_dict("records")
    ]


def method_line(procedure: Procedure, seed: int) -> str:
    line = f"Method: {procedure.method} ({METHODS[procedure.method]}"
    if procedure.definition.uses_multipliers:
        line += f", {procedure.multipliers} multipliers"
    line += ")" if procedure.statistic == DEFAULT_STATISTIC else f"), statistic {procedure.statistic}"
    return f"{line}, B = {procedure.n_resamples:,}, seed = {seed}" if procedure.resamples else line


def method_fields(procedure: Procedure, seed: int) -> dict[str, Any]:
    return {
        "method": procedure.method,
        "n_resamples": procedure.n_resamples if procedure.resamples else None,
        "multipliers": procedure.multipliers if procedure.definition.uses_multipliers else None,
        "seed": seed,
        **({} if procedure.statistic == DEFAULT_STATISTIC else {"statistic": procedure.statistic}),
    }


def plain_value(value: Any) -> Any:
    """A level or a number as JSON can hold it."""
    finite = isinstance(value, float) and math.isfinite(value)
    return value if finite or isinstance(value, str | int) else str(value)


def dump_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def finite_or_none(value: float) -> float | None:
    return value if math.isfinite(value) else None
