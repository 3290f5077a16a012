"""Read the values of flags. Each function is an argparse `type`."""

import csv
import re
from argparse import ArgumentTypeError
from fractions import Fraction
from pathlib import Path

Matrix = list[list[float]]

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")
_MAX_SKIPPED = 1_000_000


def text(typed: str) -> str:
    """Under an ASCII locale, other letters arrive as undecoded bytes. Take them for UTF-8."""
    return typed.encode(errors="surrogateescape").decode(errors="replace")


def items(typed: str) -> list[str]:
    """Split at commas; an item that has one goes in double quotes."""
    rows = csv.reader(text(typed).splitlines(), skipinitialspace=True)
    return [item.strip() for row in rows for item in row]


def order(typed: str) -> tuple[str, list[str]]:
    column, equals, values = typed.partition("=")
    if not (equals and values):
        raise ArgumentTypeError(f'write it like "pain=low,medium,high", not {typed!r}')
    return text(column).strip().strip("`"), items(values)


def matrix(typed: str) -> Matrix:
    try:
        return [
            [float(Fraction(entry) if "/" in entry else entry) for entry in row.replace(",", " ").split()]
            for row in typed.strip("; ").split(";")
        ]
    except (ValueError, ArithmeticError):
        raise ArgumentTypeError(f'write it like "1 -1 0; 1/2 1/2 -1", not {typed!r}') from None


def named_matrix(typed: str) -> tuple[str, Matrix]:
    """The name is empty unless it is given, as in trend=-1,0,1."""
    name, _, rows = text(typed).rpartition("=")
    return name.strip(), matrix(rows)


def lines(typed: str) -> set[int]:
    spans = [re.fullmatch(r"([1-9]\d{0,17})(?:-(\d{1,18}))?", item) for item in items(typed)]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]
    if None in spans or not all(ranges) or any(len(each) > _MAX_SKIPPED for each in ranges):
        raise ArgumentTypeError(f"write it like 1,3-5, not {typed!r}")
    return set().union(*ranges)


def picture(typed: str) -> Path:
    path = Path(typed).expanduser()
    if path.suffix.lower() not in _PICTURES:
        raise ArgumentTypeError(f"name a png, pdf or svg file, not {typed!r}")
    if not path.parent.is_dir():
        raise ArgumentTypeError(f"there is no folder {str(path.parent)!r}; create it first")
    return path
