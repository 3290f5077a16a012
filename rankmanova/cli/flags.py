"""The flags of the `rankmanova` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rankmanova.choices import (
    DEFAULT_METHOD,
    DEFAULT_RESAMPLES,
    DEFAULT_STATISTIC,
    METHODS,
    MULTIPLIERS,
    STATISTICS,
)
from rankmanova.cli import flag_values as values
from rankmanova.cli.exits import Parser, Version
from rankmanova.cli.takers import TAKES
from rankmanova.followups.options import ADJUSTMENTS, DEFAULT_ADJUSTMENT

_FORMATS = ("plain", "markdown", "latex", "html", "json")
_SEVERAL: dict[str, Any] = {"action": "append", "default": []}
_JOINED: dict[str, Any] = {"action": "extend", "default": []}

_METHOD_LIST = "\n".join(f"  {name:18}{description}" for name, description in METHODS.items())
_EPILOG = f"""methods:
{_METHOD_LIST}

examples:
  rankmanova trial.csv "pain + sleep ~ arm * sex" --seed 1
  rankmanova trial.sav "'pain score' ~ clinic / ward" --na 98,99 --json
  rankmanova trial.xlsx "pain + sleep ~ arm" --posthoc pairs --adjust closed
  rankmanova trial.csv "pain + sleep ~ arm" --plot effects=effects.png
  rankmanova visits.csv "pain ~ arm * week" --subject id --missing keep"""


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = Parser(
        prog="rankmanova",
        usage="%(prog)s FILE FORMULA [options]",
        description="Nonparametric MANOVA in Mann-Whitney effects.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, Excel, R, SPSS, Stata, SAS, Parquet and more; - is standard input")
    add("formula", type=values.text, metavar="FORMULA", help='such as "y1 + y2 ~ A * B" or "y ~ A / B"')
    add("--version", action=Version, nargs=0, help="show the version and exit")
    for add_group in (_add_test, _add_follow_up, _add_output, add_data_flags):
        add_group(parser)
    return parser.parse_args(argv)


def _add_test(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the test").add_argument
    add("--method", default=DEFAULT_METHOD, metavar="M", help="see below (default: %(default)s)")
    add(
        "--statistic",
        choices=STATISTICS,
        default=DEFAULT_STATISTIC,
        help="default: %(default)s, which is T_N",
    )
    add("--resamples", type=int, metavar="B", help=f"default: {DEFAULT_RESAMPLES}")
    add("--seed", type=int, metavar="S", help="default: drawn, and reported")
    add("--multipliers", choices=MULTIPLIERS, default=MULTIPLIERS[0], help="of the wild bootstraps")
    about = 'test this matrix instead, like "1 -1 0; 0 1 -1" or trend=-1,0,1; once for each test'
    add("--hypothesis", type=values.named_matrix, metavar="ROWS", help=about, **_SEVERAL)
    add("--threads", type=int, metavar="N", help="default: all cores; the result is the same")


def _add_follow_up(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("post-hoc tests and confidence").add_argument
    add("--posthoc", choices=TAKES["posthoc"], metavar="KIND", help=", ".join(TAKES["posthoc"]), **_SEVERAL)
    add("--adjust", choices=ADJUSTMENTS, help=f"default: {DEFAULT_ADJUSTMENT}")
    add("--alpha", type=float, metavar="A", help="the error rate (default: 0.05)")
    add("--overall", action="store_true", help="control the error rate over both stages together")
    about = "simultaneous intervals of effects, pairs, wins, or the rows of the hypothesis"
    add("--intervals", choices=TAKES["intervals"], metavar="KIND", help=about, **_SEVERAL)
    add("--pvalues", action="store_true", help="add the adjusted p-values that agree with the intervals")
    add("--letters", action="store_true", help="sum the pairs up: levels that share no letter differ")
    add("--region", action="store_true", help="the confidence region that inverts the test")
    add("--level", type=float, metavar="L", help="the confidence level (default: 1 - alpha)")
    add("--term", type=values.text, metavar="TERM", help="the term to follow up; once for each", **_SEVERAL)
    about = "compare within each level of this factor, or of A:B"
    add("--within", type=values.text, metavar="FACTOR", help=about, **_SEVERAL)
    add(
        "--control", type=values.text, metavar="LEVEL", help="compare each level with this one, not all pairs"
    )
    add("--outcomes", type=values.items, metavar="Y1,Y2", help="follow up and plot only these", **_JOINED)


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=_FORMATS, default="plain", metavar="F", help=", ".join(_FORMATS))
    add("--json", const="json", action="store_const", dest="format", help="same as --format json")
    add("--plot", type=_plot, metavar="KIND=FILE", help=", ".join(TAKES["plot"]), **_SEVERAL)
    add("--font", type=values.text, metavar="NAME", help="the plots' font: a family's name, or a file")
    add("--no-progress", action="store_false", dest="progress", help="never show a progress bar")


def add_data_flags(parser: argparse.ArgumentParser) -> None:
    """Those of every command that reads a user's table."""
    add = parser.add_argument_group("repeated measures and gaps").add_argument
    add("--subject", type=values.text, metavar="COLUMN", help="identifies the subjects of a long table")
    about = 'the factor over the columns of a wide table, or a pattern like "{outcome}_{time}"'
    add("--repeated", type=values.text, metavar="NAME", help=about)
    about = "what to do with incomplete subjects (default: %(default)s)"
    add("--missing", choices=("drop", "keep", "raise"), default="drop", help=about)

    add = parser.add_argument_group("reading the data").add_argument
    add("--order", type=values.order, metavar="COLUMN=V1,V2", help="from lowest to highest", **_SEVERAL)
    add("--na", type=values.text, metavar="V1,V2", help="codes or labels that mean missing", **_SEVERAL)
    add("--round", type=int, metavar="DECIMALS", help="round the outcomes before ranking")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--separator", metavar="CHAR", help="a character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: a point or a comma")
    add("--skip-lines", type=values.lines, metavar="1,3-5", help="lines of the file to ignore", **_JOINED)
    about = "the sheet of a workbook, the data frame of an R file, or the file in a ZIP archive"
    add("--sheet", type=values.text, metavar="NAME", help=about)


def _plot(typed: str) -> tuple[str, Path]:
    kind, _, name = typed.partition("=")
    if kind not in TAKES["plot"]:
        raise argparse.ArgumentTypeError(
            f"write it like effects=effects.png, with one of {', '.join(TAKES['plot'])}, not {typed!r}"
        )
    return kind, values.picture(name)
