"""The flags of the `rankmanova` command."""

import argparse
import csv
import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from rankmanova.choices import DEFAULT_METHOD, DEFAULT_RESAMPLES, METHODS, MULTIPLIERS
from rankmanova.cli.exits import Parser, Version
from rankmanova.errors import InputError
from rankmanova.followups.options import ADJUSTMENTS, DEFAULT_ADJUSTMENT, require_probability

POSTHOC = ("outcomes", "pairs", "outcomes-pairs", "pairs-outcomes", "simple")
PLOTS = ("effects", "pairs", "interaction", "distributions", "region")
_FORMATS = ("plain", "markdown", "latex", "html", "json")
_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")
_MAX_SKIPPED = 1_000_000

_METHOD_LIST = "\n".join(f"  {name:18}{description}" for name, description in METHODS.items())
_EPILOG = f"""methods:
{_METHOD_LIST}

examples:
  rankmanova trial.csv 'pain + sleep ~ arm * sex' --seed 1
  rankmanova trial.csv '`pain score` ~ clinic / ward' --json
  rankmanova trial.xlsx 'pain + sleep ~ arm' --posthoc pairs --adjust closed
  rankmanova trial.csv 'pain + sleep ~ arm' --plot effects=effects.png"""


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = Parser(
        prog="rankmanova",
        usage="%(prog)s FILE FORMULA [options]",
        description="Nonparametric MANOVA in Mann-Whitney effects.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, xlsx, R, SPSS or Stata file; - is standard input"
    )
    parser.add_argument(
        "formula", type=_text, metavar="FORMULA", help="such as 'y1 + y2 ~ A * B' or 'y ~ A / B'"
    )
    parser.add_argument("--version", action=Version, nargs=0, help="show the version and exit")
    for add_group in (_add_test, _add_follow_up, _add_output, _add_data):
        add_group(parser)
    arguments = parser.parse_args(argv)
    _require_consistent(arguments)
    return arguments


def _add_test(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the test").add_argument
    add("--method", default=DEFAULT_METHOD, metavar="M", help="see below (default: %(default)s)")
    add("--resamples", type=int, default=DEFAULT_RESAMPLES, metavar="B", help="default: %(default)s")
    add("--seed", type=int, metavar="S", help="default: drawn, and reported")
    add("--multipliers", choices=MULTIPLIERS, default=MULTIPLIERS[0], help="of the wild bootstraps")
    add("--hypothesis", type=_matrix, metavar="ROWS", help="test this matrix instead, like '1 -1 0; 0 1 -1'")
    add("--threads", type=int, metavar="N", help="default: all cores; the result is the same")


def _add_follow_up(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("post-hoc tests and confidence").add_argument
    add("--posthoc", choices=POSTHOC, action="append", default=[], metavar="KIND", help=", ".join(POSTHOC))
    add("--adjust", choices=ADJUSTMENTS, help=f"default: {DEFAULT_ADJUSTMENT}")
    add(
        "--alpha",
        type=float,
        default=0.05,
        metavar="A",
        help="error rate of post-hoc tests (default: %(default)s)",
    )
    add("--overall", action="store_true", help="control the error rate over both stages together")
    add(
        "--intervals",
        choices=("effects", "pairs", "hypothesis"),
        action="append",
        default=[],
        metavar="KIND",
        help="simultaneous intervals of effects, pairs, or the rows of the hypothesis",
    )
    add("--region", action="store_true", help="the confidence region that inverts the test")
    add("--level", type=float, default=0.95, metavar="L", help="confidence level (default: %(default)s)")
    add("--term", type=_text, metavar="TERM", help="the term to follow up, if there are several")
    add("--within", type=_text, metavar="FACTOR", help="compare within each level of this factor, or of A:B")
    add("--control", type=_text, metavar="LEVEL", help="compare each level with this one, not all pairs")
    add("--outcomes", type=_items, metavar="Y1,Y2", help="limit pairs, intervals, regions and plots to these")


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "--json",
        action="store_const",
        const="json",
        dest="format",
        default="plain",
        help="same as --format json",
    )
    add("--format", choices=_FORMATS, default="plain", metavar="F", help=", ".join(_FORMATS))
    add("--plot", type=_plot, action="append", default=[], metavar="KIND=FILE", help=", ".join(PLOTS))
    add("--no-progress", action="store_false", dest="progress", help="never show a progress bar")


def _add_data(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the data").add_argument
    add(
        "--order",
        type=_order,
        action="append",
        default=[],
        metavar="COLUMN=V1,V2",
        help="from lowest to highest",
    )
    add("--missing", choices=("drop", "raise"), default="drop", help="incomplete rows (default: %(default)s)")
    add(
        "--na",
        type=_text,
        action="append",
        default=[],
        metavar="TEXT",
        help="one more spelling of a missing value",
    )
    add("--round", type=int, metavar="DECIMALS", help="round the outcomes before ranking")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--separator", metavar="CHAR", help="a character, 'tab' or 'space'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, '.' or ','")
    add("--skip-lines", type=_lines, default=(), metavar="1,3-5", help="lines of the file to ignore")
    add("--sheet", type=_text, metavar="NAME", help="the sheet of a workbook, or the data frame of an R file")


def _require_consistent(given: argparse.Namespace) -> None:
    """A flag that nothing would use is a misunderstanding, and its result would be misread."""
    require_probability(given.alpha, "--alpha")
    require_probability(given.level, "--level")
    tests, plots = set(given.posthoc), {kind for kind, _ in given.plot}
    staged = tests & {"outcomes-pairs", "pairs-outcomes"}
    pairs = staged or "pairs" in {*tests, *plots, *given.intervals}
    confidence = given.intervals or given.region or plots
    needs = {
        "adjust": (tests, "--posthoc"),
        "overall": (staged, "--posthoc outcomes-pairs or pairs-outcomes"),
        "term": (tests or confidence, "--posthoc, --intervals, --region or --plot"),
        "within": (
            tests or pairs or "interaction" in plots,
            "--posthoc, --intervals pairs or an interaction plot",
        ),
        "control": (pairs, "--posthoc pairs or --intervals pairs"),
        "outcomes": ("pairs" in tests or confidence, "--posthoc pairs, --intervals, --region or --plot"),
    }
    for flag, (used, partner) in needs.items():
        if getattr(given, flag) and not used:
            raise InputError(f"--{flag} has no effect on its own. Use it with {partner}.")
    if "hypothesis" in given.intervals and not given.hypothesis:
        raise InputError("--intervals hypothesis needs the contrasts: --hypothesis '1 -1 0; 0 1 -1'.")
    if "simple" in tests and not (given.term and given.within):
        raise InputError("Simple effects need the term and the other factor: --term A --within B.")


def _text(text: str) -> str:
    """Under an ASCII locale, other letters arrive as undecoded bytes. Take them for UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _items(text: str) -> list[str]:
    """Split at commas; an item that has one goes in double quotes."""
    rows = csv.reader(_text(text).splitlines(), skipinitialspace=True)
    return [item.strip() for row in rows for item in row]


def _order(text: str) -> tuple[str, list[str]]:
    column, equals, values = text.partition("=")
    if not (equals and values):
        raise argparse.ArgumentTypeError(f"write it like 'pain=low,medium,high', not {text!r}")
    return _text(column).strip().strip("`"), _items(values)


def _matrix(text: str) -> list[list[float]]:
    try:
        return [
            [float(Fraction(entry)) for entry in row.replace(",", " ").split()]
            for row in text.strip("; ").split(";")
        ]
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"write it like '1 -1 0; 1/2 1/2 -1', not {text!r}") from None


def _lines(text: str) -> set[int]:
    spans = [re.fullmatch(r"(\d+)(?:-(\d+))?", item) for item in _items(text)]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]
    if None in spans or not all(ranges) or any(each.stop - each.start > _MAX_SKIPPED for each in ranges):
        raise argparse.ArgumentTypeError(f"write it like 1,3-5, not {text!r}")
    return set().union(*ranges)


def _plot(text: str) -> tuple[str, Path]:
    kind, _, name = text.partition("=")
    path = Path(name).expanduser()
    if kind not in PLOTS or path.suffix.lower() not in _PICTURES:
        raise argparse.ArgumentTypeError(
            f"write it like effects=effects.png, with one of {', '.join(PLOTS)} "
            f"and a png, pdf or svg file, not {text!r}"
        )
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {str(path.parent)!r}; create it first")
    return kind, path
