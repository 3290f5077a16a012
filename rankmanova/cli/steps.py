"""Carry out what the flags ask for, through the Python interface."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rankmanova.api import rank_manova
from rankmanova.choices import DEFAULT_RESAMPLES
from rankmanova.cli.flag_values import Matrix
from rankmanova.cli.takers import TAKES, options_for
from rankmanova.errors import InputError
from rankmanova.files.reader import Hints, read_file
from rankmanova.model.roles import columns_needed
from rankmanova.notices import warn
from rankmanova.output.printing import Printable, dump_json
from rankmanova.result import RankManovaResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 200


def run(given: Namespace, remarks: list[str]) -> None:
    """`remarks` are the warnings so far, which belong in the JSON too."""
    frame, on_reading = read_data(given.file, given.formula, given)
    result = _analyse(frame, given)
    follows_up = given.intervals or given.region or given.plot  # these may resample where the test does not
    if given.resamples is not None and result.n_resamples is None and not follows_up:
        warn(idle := [f"--resamples has no effect on tests by the method {result.method!r}."])
        remarks = remarks + idle
    extras: dict[str, list[Printable]] = {}
    reports: list[Printable] = [result]
    for name, report in _follow_ups(result, given):
        extras.setdefault(name, []).append(report)
        reports.append(report)
    if given.format == "json":
        content = result.to_dict() | {"warnings": [*remarks, *on_reading, *result.warnings]}
        content |= {name: [each.to_dict() for each in found] for name, found in extras.items()}
        print(dump_json(content), flush=True)
    else:
        print("\n\n".join(each.to_text(given.format, warnings=False) for each in reports), flush=True)
    for kind, path in given.plot:  # last, so that a picture that fails does not cost the result
        save_figure(_draw(result, kind, given), path)


def read_data(file: str, formula: str, given: Namespace) -> tuple[pd.DataFrame, list[str]]:
    """The columns that the formula needs, read as the data flags say; and the warnings that this gave."""
    hints = Hints(
        given.na, given.encoding, given.separator, given.decimal, set(given.skip_lines), given.sheet
    )
    frame, remarks = read_file(file, columns_needed(formula, given.subject, given.repeated), hints)
    warn(remarks)
    return frame, remarks


def save_figure(figure: "Figure", path: Path) -> None:
    try:
        figure.savefig(path, dpi=_DOTS_PER_INCH)
    except OSError as error:
        raise InputError(
            f"The plot cannot be written to {path}: {error.strerror}. Close it, or choose another place."
        ) from None


def _analyse(frame: pd.DataFrame, given: Namespace) -> RankManovaResult:
    return rank_manova(
        given.formula,
        frame,
        subject=given.subject,
        repeated=given.repeated,
        method=given.method,
        statistic=given.statistic,
        n_resamples=DEFAULT_RESAMPLES if given.resamples is None else given.resamples,
        rng=given.seed,
        multipliers=given.multipliers,
        hypothesis=_hypotheses(given.hypothesis),
        order=dict(given.order),
        missing=given.missing,
        decimals=given.round,
        threads=given.threads,
        progress=given.progress,
    )


def _hypotheses(named: list[tuple[str, Matrix]]) -> Any:
    if len(named) == 1 and not named[0][0]:
        return named[0][1]
    return {name or f"hypothesis {k}": rows for k, (name, rows) in enumerate(named, start=1)} or None


def _follow_ups(result: RankManovaResult, given: Namespace) -> Iterator[tuple[str, Printable]]:
    """Each report, with its key in the JSON."""
    for request, name, kinds, make in (
        ("posthoc", "posthoc", given.posthoc, _posthoc),
        ("intervals", "intervals", given.intervals, _intervals),
        ("region", "regions", [""] * given.region, lambda result, _, **options: result.region(**options)),
    ):
        for kind in kinds:
            options = options_for(request, kind, given)
            for term in dict.fromkeys(options.pop("term", [None])):
                chosen = _hypotheses(given.hypothesis) if kind == "hypothesis" else kind
                yield name, (report := make(result, chosen, term=term, **options))
                if given.letters and "letters" in TAKES[request][kind]:
                    yield "letters", report.letters()


def _posthoc(result: RankManovaResult, kind: str, **options: Any) -> Any:
    first, staged, _ = kind.partition("-")
    if staged:
        return result.compare_hierarchically(first=first, **options)  # type: ignore[arg-type]
    compare: dict[str, Any] = {"outcomes": result.compare_outcomes, "pairs": result.compare_pairs}
    return compare.get(kind, result.simple_effects)(**options)


def _intervals(result: RankManovaResult, of: Any, **options: Any) -> Any:
    return result.intervals(of, **options)


def _draw(result: RankManovaResult, kind: str, given: Namespace) -> "Figure":
    options = options_for("plot", kind, given)
    if "term" in options:
        options["term"] = options["term"][0]
    if kind not in ("pairs", "wins", "region"):
        return getattr(result, f"plot_{kind}")(**options)
    font = options.pop("font", None)
    return (result.region(**options) if kind == "region" else result.intervals(kind, **options)).plot(
        font=font
    )
