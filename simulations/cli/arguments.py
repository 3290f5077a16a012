"""The arguments of `rankmanova-sim`."""

import argparse
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from rankmanova.cli.exits import Parser, Version
from simulations.catalog.offered import PACKAGED
from simulations.cli import commands, planning_command
from simulations.cli.check_flags import add_arguments as add_check_arguments
from simulations.study.places import packaged_studies

PROGRAM = "rankmanova-sim"

_EXAMPLES = """\
examples:
  rankmanova-sim run study=quick
  rankmanova-sim run study=mine.yaml runs=2000
  rankmanova-sim status results/mine

Exit status: 0 for success, 1 when a check finds a difference, 2 for bad input."""

_SETTINGS = """\
settings:
  study=NAME        FILE.yaml, or a packaged study (default: paper):
{studies}
  out=DIR           the results folder (default: results/NAME)
  runs=N            data sets a cell
  resamples=B       resamples a test
  alpha=A           the level, or several as [0.01,0.05]
  seed=S            a whole number
  methods=[M1,M2]   FILE.py:FUNCTION, or a packaged method:
{methods}
  pvalues=true      keep p-values above alpha too, which is slower
  timeout=S         seconds that a run of your function may take
  depends=[F1,F2]   further files that its results rest on
  timing=true       store the time that each method takes
  jobs=N            workers (default: all cores)
  backend=dask      in place of loky; with scheduler=ADDRESS, on a cluster
  shard=K/N         compute the K-th of N parts, to be merged later

The same command resumes, and more runs, methods or cells compute only what is missing."""


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = Parser(prog=PROGRAM, description="Simulation studies of tests.", epilog=_EXAMPLES, **style)
    parser.add_argument("--version", action=Version, nargs=0, help="show the version and exit")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(command: Callable[..., int | None], summary: str, epilog: str = "") -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        one = choices.add_parser(
            command.__name__, help=summary, description=description, epilog=epilog, **style
        )
        one.set_defaults(command=command)
        return one

    _add_run(add(commands.run, "run or resume a study, and write its report", _settings()))
    _add_folder(add(commands.status, "list what is done, missing and failed"))
    _add_folder(add(commands.report, "rebuild tables and figures from what is stored"))
    add_check_arguments(add(commands.check, "compare rates with published, stored or nominal ones"))
    planning_command.add_arguments(
        add(planning_command.plan, "find the smallest groups that reach a power", planning_command.EXAMPLES)
    )
    _add_replay(add(commands.replay, "give back the data and results of one run"))
    _add_merge(add(commands.merge, "combine the shards or other folders of one study"))
    _add_discard(add(commands.discard, "drop some results, so that the next run computes them anew"))
    _add_example(add(commands.example, "rebuild the paper's data example"))

    arguments, rest = parser.parse_known_args(argv)
    if hasattr(arguments, "settings") and not any(word.startswith("-") for word in rest):
        arguments.settings += rest  # those that follow a flag
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _settings() -> str:
    indent = " " * 20
    listed = {"studies": packaged_studies(), "methods": PACKAGED}
    options: dict[str, Any] = {
        "initial_indent": indent,
        "subsequent_indent": indent,
        "break_on_hyphens": False,
    }
    return _SETTINGS.format(
        **{key: textwrap.fill(", ".join(names), 96, **options) for key, names in listed.items()}
    )


def _add_run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE", help="see below")
    _add_only(parser)
    _add_keep_stale(parser)


def _add_replay(parser: argparse.ArgumentParser) -> None:
    _add_folder(parser)
    parser.add_argument("--run", type=int, required=True, metavar="N", help="the run's number, from 0")
    _add_only(parser)
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    parser.add_argument("--method", metavar="M", help="the methods to repeat (default: all)", **several)
    parser.add_argument(
        "--code", type=Path, metavar="FILE.py", help="where your own functions are", **several
    )
    parser.add_argument(
        "--data", type=Path, metavar="FILE.csv", help="save the data instead of printing them"
    )


def _add_merge(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sources", nargs="+", type=Path, metavar="DIR", help="these stay as they are")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="new, or of the same study")
    _add_keep_stale(parser)


def _add_discard(parser: argparse.ArgumentParser) -> None:
    _add_folder(parser)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a method or a generator")
    _add_only(parser)


def _add_example(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the marketing data")
    parser.add_argument(
        "--out", type=Path, default="results/example", metavar="DIR", help="default: %(default)s"
    )
    parser.add_argument("--resamples", type=int, default=10_000, metavar="B", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="default: %(default)s")


def _add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a results folder")


def _add_only(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        nargs="+",
        action="extend",
        default=[],
        metavar="AXIS=V1,V2",
        help="just the cells with these values",
    )


def _add_keep_stale(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--keep-stale", action="store_true", help="mix in results of code that has since changed"
    )
