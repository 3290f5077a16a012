"""Carry out what the flags ask for, through the Python interface."""

import warnings
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rankmanova.api import rank_manova
from rankmanova.errors import InputError
from rankmanova.files.reader import read_table
from rankmanova.followups.intervals import Intervals
from rankmanova.followups.options import DEFAULT_ADJUSTMENT
from rankmanova.followups.posthoc import PostHoc
from rankmanova.followups.region import Region
from rankmanova.model.formula import parse_formula
from rankmanova.output.printing import Printable, dump_json
from rankmanova.result import RankManovaResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 200


def run(given: Namespace) -> None:
    result, remarks = _analyse(given)
    extras: dict[str, list[Printable]] = {
        "posthoc": [_posthoc(result, kind, given) for kind in given.posthoc],
        "intervals": [_intervals(result, kind, given) for kind in given.intervals],
        "regions": [_region(result, given)] if given.region else [],
    }
    if given.format == "json":
        content = result.to_dict() | {"warnings": [*remarks, *result.warnings]}
        content |= {name: [each.to_dict() for each in reports] for name, reports in extras.items() if reports}
        print(dump_json(content), flush=True)
    else:
        reports = [result, *(each for reports in extras.values() for each in reports)]
        print("\n\n".join(each.to_text(given.format, warnings=False) for each in reports), flush=True)
    for kind, path in given.plot:  # last, so that a picture that fails does not cost the result
        _save(_draw(result, kind, given), path)


def _analyse(given: Namespace) -> tuple[RankManovaResult, list[str]]:
    """The result, and the warnings that reading the file gave."""
    formula = parse_formula(given.formula)
    with warnings.catch_warnings(record=True) as remarks:
        frame = read_table(
            given.file,
            columns=formula.outcomes and formula.outcomes + formula.factors,
            factors=formula.factors,
            na=given.na,
            encoding=given.encoding,
            separator=given.separator,
            decimal=given.decimal,
            skip_lines=given.skip_lines,
            sheet=given.sheet,
        )
    for remark in remarks:
        warnings.warn(remark.message, stacklevel=1)
    result = rank_manova(
        given.formula,
        frame,
        method=given.method,
        n_resamples=given.resamples,
        rng=given.seed,
        multipliers=given.multipliers,
        hypothesis=given.hypothesis,
        order=dict(given.order),
        missing=given.missing,
        decimals=given.round,
        threads=given.threads,
        progress=given.progress,
    )
    return result, [str(remark.message) for remark in remarks]


def _posthoc(result: RankManovaResult, kind: str, given: Namespace) -> PostHoc:
    shared: dict[str, Any] = {
        "within": given.within,
        "adjust": given.adjust or DEFAULT_ADJUSTMENT,
        "alpha": given.alpha,
    }
    if kind == "outcomes":
        return result.compare_outcomes(given.term, **shared)
    if kind == "pairs":
        return result.compare_pairs(given.term, control=given.control, outcomes=given.outcomes, **shared)
    if kind == "simple":
        return result.simple_effects(given.term, **shared)
    shared["first"] = kind.partition("-")[0]
    return result.compare_hierarchically(given.term, control=given.control, overall=given.overall, **shared)


def _intervals(result: RankManovaResult, kind: str, given: Namespace) -> Intervals:
    if kind == "hypothesis":
        return result.intervals(given.hypothesis, outcomes=given.outcomes, level=given.level)
    pairing = {"control": given.control, "within": given.within} if kind == "pairs" else {}
    return result.intervals(kind, term=given.term, outcomes=given.outcomes, level=given.level, **pairing)


def _region(result: RankManovaResult, given: Namespace) -> Region:
    return result.region(given.term, outcomes=given.outcomes, level=given.level)


def _draw(result: RankManovaResult, kind: str, given: Namespace) -> "Figure":
    if kind == "interaction":
        return result.plot_interaction(
            given.term, within=given.within, outcomes=given.outcomes, level=given.level
        )
    if kind == "distributions":
        return result.plot_distributions(outcomes=given.outcomes)
    return _region(result, given).plot() if kind == "region" else _intervals(result, kind, given).plot()


def _save(figure: "Figure", path: Path) -> None:
    try:
        figure.savefig(path, dpi=_DOTS_PER_INCH)
    except OSError as error:
        raise InputError(
            f"The plot cannot be written to {path}: {error.strerror}. Choose another place."
        ) from None
