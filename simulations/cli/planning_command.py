"""`rankmanova-sim plan`: its flags, and the call that they stand for."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rankmanova.choices import METHODS, MULTIPLIERS, STATISTICS
from rankmanova.cli.flag_values import matrix, picture
from rankmanova.cli.flags import add_data_flags
from rankmanova.errors import InputError
from simulations.planning import defaults

if TYPE_CHECKING:
    from simulations.planning.plans import Plans

EXAMPLES = """\
examples:
  rankmanova-sim plan pilot.csv "pain + sleep ~ arm" --power 0.9 --ratios 1:2
  rankmanova-sim plan pilot.csv "pain ~ arm * week" --subject id --term arm:week --dropout 0.2
  rankmanova-sim plan study=mine.yaml --plot power.png"""

_SHARED = (
    *("power", "term", "ratios", "alpha", "method", "statistic", "multipliers", "n_resamples"),
    *("dropout", "gaps", "missing", "runs", "max_n", "seed", "threads", "progress"),
)
_READING = ("na", "encoding", "separator", "decimal", "skip_lines", "sheet")
_OF_A_PILOT = ("hypothesis", "subject", "repeated", "level")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s PILOT_FILE FORMULA [options]\n       %(prog)s study=FILE [KEY=VALUE ...] [options]"
    )
    parser.conflict_handler = "resolve"
    parser.add_argument("settings", nargs="*", metavar="...", help="pilot data and a formula, or a study")

    add = parser.add_argument_group("the goal").add_argument
    add("--power", type=float, metavar="P", help=f"default: {defaults.POWER}")
    add("--term", metavar="TERM", help="the term to plan for, if there are several")
    add("--hypothesis", type=matrix, metavar="ROWS", help='for a pilot: this matrix instead, like "1 -1 0"')
    add(
        "--ratios",
        type=_ratios,
        metavar="1:2",
        help="of the groups' sizes (default: equal, or the study's n)",
    )
    add("--dropout", type=float, metavar="SHARE", help="subjects who leave before the last occasion")
    add("--gaps", type=float, metavar="SHARE", help="single values that go missing")
    add("--only", nargs="+", action="extend", default=[], metavar="AXIS=V1,V2", help="just these scenarios")

    add = parser.add_argument_group("the test").add_argument
    add("--alpha", type=float, metavar="A", help="default: 0.05, or the study's")
    add("--method", metavar="M", help=f"{', '.join(METHODS)} (default: the first, or the study's first)")
    add("--statistic", choices=STATISTICS)
    add("--multipliers", choices=MULTIPLIERS, help="of the wild bootstraps")
    add(
        "--resamples",
        type=int,
        dest="n_resamples",
        metavar="B",
        help=f"default: {defaults.RESAMPLES}, or the study's",
    )

    add = parser.add_argument_group("the simulation").add_argument
    add("--runs", type=int, metavar="N", help=f"data sets near the answer (default: {defaults.RUNS})")
    add("--max-n", type=int, metavar="N", help=f"the most subjects in all (default: {defaults.MAX_N})")
    add(
        "--level",
        type=float,
        metavar="L",
        help=f"of the range that a pilot leaves (default: {defaults.LEVEL})",
    )
    add("--seed", type=int, metavar="S", help=f"default: {defaults.SEED}, or the study's")
    add("--threads", type=int, metavar="N", help="default: all cores; the result is the same")

    add = parser.add_argument_group("output").add_argument
    add(
        "--json",
        action="store_const",
        const="json",
        dest="format",
        default="plain",
        help="a list of scenarios",
    )
    add("--format", choices=("plain", "markdown", "latex", "html", "json"), default="plain")
    add("--plot", type=picture, metavar="FILE", help="the power curve")
    add("--no-progress", action="store_false", dest="progress", help="never show a progress bar")

    add_data_flags(parser)
    parser.add_argument_group("gaps").add_argument(
        "--missing",
        choices=("keep", "drop", "raise"),
        help="in the test (default: keep where gaps are planned)",
    )


def plan(given: argparse.Namespace) -> None:
    options = {name: value for name in _SHARED if (value := getattr(given, name)) is not None}
    is_study = any(word.startswith("study=") for word in given.settings + given.only)
    is_study |= any(Path(word).suffix.lower() in (".yaml", ".yml") for word in given.settings[:1])
    plans = (_from_study if is_study else _from_pilot)(given, options)
    print(
        plans.to_json() if given.format == "json" else plans.to_text(given.format, warnings=False), flush=True
    )
    if given.plot:
        from rankmanova.cli.steps import save_figure

        save_figure(plans.plot(), given.plot)


def _from_study(given: argparse.Namespace, options: dict[str, Any]) -> "Plans":
    from simulations.loading.config import is_setting
    from simulations.planning.assumed import plan_from_study

    for name in (*_OF_A_PILOT, *_READING, "order", "round"):
        if getattr(given, name) not in (None, [], ()):
            raise InputError(f"--{name.replace('_', '-')} is for pilot data. A study says this in its grids.")
    # --only takes every word that follows it, also those that were meant as settings.
    settings = [*given.settings, *filter(is_setting, given.only)]
    only = [word for word in given.only if not is_setting(word)]
    study = next((word for word in settings if word.startswith("study=")), settings[0])
    settings.remove(study)
    for word in settings:
        if (key := word.partition("=")[0]) in ("runs", "jobs"):
            raise InputError(
                f"{word} is for run. To plan, write {'--runs' if key == 'runs' else '--threads'} N."
            )
    return plan_from_study(study.removeprefix("study="), *settings, only=only, **options)


def _from_pilot(given: argparse.Namespace, options: dict[str, Any]) -> "Plans":
    if len(given.settings) != 2 or given.only:
        raise InputError(
            'Give a pilot file and a formula in quotes, as in plan pilot.csv "y ~ arm", or study=FILE.yaml. '
            "Only a study takes KEY=VALUE and --only."
        )
    from rankmanova.cli.steps import read_data
    from simulations.planning.pilot import plan_from_pilot
    from simulations.planning.plans import Plans

    file, formula = given.settings
    frame, _ = read_data(file, formula, given)
    options |= {name: value for name in _OF_A_PILOT if (value := getattr(given, name)) is not None}
    return Plans([plan_from_pilot(formula, frame, order=dict(given.order), decimals=given.round, **options)])


def _ratios(text: str) -> list[float]:
    try:
        return [float(ratio) for ratio in text.replace(":", " ").replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write it like 1:2, with a number for each group, not {text!r}"
        ) from None
