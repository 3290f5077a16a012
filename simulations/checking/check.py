"""The check, for the command line and for a test suite."""

import re
from collections.abc import Sequence
from pathlib import Path

from rankmanova.errors import InputError
from simulations.checking.criteria import BANDS, FALSE_ALARM
from simulations.checking.evidence import RATE, Evidence, gather
from simulations.checking.own_table import own_table, read_published
from simulations.checking.published import packaged_tables
from simulations.checking.references import Baseline, Nominal, Published, Reference
from simulations.checking.verdict import Verdict, judge
from simulations.measures.claims import advice, assumptions
from simulations.measures.performance import MEASURES
from simulations.store.folder import Results, open_results
from simulations.study.definition import GridCell, Study, select
from simulations.study.values import number, require_known

_CHECKED = [RATE, *(name for name in MEASURES if name != "seconds")]  # time is the machine's
_TABLES = (".csv", ".tsv", ".txt")


def assert_no_drift(
    folder: Results | Path | str,
    *,
    against: Results | Path | str | None = None,
    nominal: str | None = None,
    methods: Sequence[str] | None = None,
    measures: Sequence[str] | None = None,
    only: Sequence[str] = (),
    false_alarm: float = FALSE_ALARM,
    max_failures: float = 0.0,
) -> str:
    """Do what `rankmanova-sim check` does, and raise AssertionError with its text where it would fail.

    Parameters
    ----------
    folder
        The results to check, or their folder. By default they are compared with the study's published
        table, or else with the paper's.
    against
        Other results or their folder, or a published table as a CSV file.
    nominal
        Compare with the nominal level, in the band "liberal", "moderate", "stringent" or "exact".
    methods, measures, only
        Narrow the check, as in `["wild"]`, `["rate", "cover"]` and `["m=0,10"]`.
    false_alarm
        The most often that the whole check may fail by chance.
    max_failures
        The share of a cell's runs that may have failed.

    Returns
    -------
    str
        The text of a check that passes.

    Examples
    --------
    >>> from simulations import assert_no_drift, run_study
    >>> study = {"grids": {"main": {"d": 2, "n": [[20, 20]]}}}
    >>> results = run_study(study, methods=["f"], runs=500, out="results/level", jobs=1)
    >>> assert_no_drift(results, nominal="liberal").splitlines()[-1]
    'PASSED: no drift, at a false-alarm rate of 1 %.'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    folder = folder.folder if isinstance(folder, Results) else folder
    against = against.folder if isinstance(against, Results) else against
    verdict = check(folder, against, nominal, methods, measures, only, false_alarm, max_failures)
    if not verdict.passed:
        raise AssertionError(verdict.text)
    return verdict.text


def check(
    folder: Path | str,
    against: Path | str | None,
    nominal: str | None,
    methods: Sequence[str] | None,
    measures: Sequence[str] | None,
    only: Sequence[str],
    false_alarm: float,
    max_failures: float,
) -> Verdict:
    if not 1e-9 <= number(false_alarm, "The false-alarm rate") < 1:
        raise InputError(
            f"The false-alarm rate must lie between 1e-9 and 1, such as 0.01, not {false_alarm:g}."
        )
    if not 0 <= number(max_failures, "The share of failures") < 1:
        raise InputError(f"The share of failures must be at least 0 and below 1, not {max_failures:g}.")
    results = open_results(folder)
    study = results.study
    cells = select(study.cells, [only] if isinstance(only, str) else only)
    chosen = _chosen(measures, _CHECKED, "measure")
    reference = _reference(results, cells, against, nominal, chosen if measures else ())

    methods = _chosen(methods, study.methods, "method")
    evidence = gather(results, reference, cells, methods, chosen, max_failures)
    if not evidence.covered and not evidence.measures:
        raise InputError(f"{folder} has nothing to compare. {reference.scope}. {reference.cure}")
    compared = {*(quantity.measure for _, quantity in evidence.measures), *[RATE] * bool(evidence.covered)}
    if measures and (absent := [name for name in chosen if name not in compared]):
        raise InputError(
            f"{folder} has no {absent[0]} to compare. Choose from: {', '.join(sorted(compared))}."
        )
    heading = [f"{folder} against {reference.title}", *_extent(study, reference, evidence)]
    return judge(evidence, heading, false_alarm)


def _chosen(given: Sequence[str] | None, known: Sequence[str], what: str) -> list[str]:
    if isinstance(given, str):
        given = [name.strip() for name in re.split(r",(?![^(]*\))", given.strip("[]"))]
    names = list(dict.fromkeys(known if given is None else given))
    require_known(names, known, what)
    return names


def _reference(
    results: Results,
    cells: Sequence[GridCell],
    against: Path | str | None,
    nominal: str | None,
    asked: Sequence[str],
) -> Reference:
    study = results.study
    if against is not None and nominal is not None:
        raise InputError("Compare with a baseline or with the nominal level, not both at once.")
    if nominal is not None:
        require_known([nominal], BANDS, "band")
        return Nominal(study, nominal, asked)
    if against is None:
        return Published(own_table(study) or packaged_tables()[0])
    path = Path(against)
    if path.is_file() or (path.suffix.lower() in _TABLES and not path.is_dir()):
        return Published(read_published(path, study, cells))
    return Baseline.open(against, results)


def _extent(study: Study, reference: Reference, evidence: Evidence) -> list[str]:
    """What was left out is said, also where that is no fault."""
    rates, measures = (sum(map(len, series.values())) for series in (evidence.rates, evidence.measures))
    total = len(study.scenarios) * (len(study.methods) - len(evidence.estimators)) * len(study.alphas)
    parts = [f"{rates:,} of its {total:,} rates"] * bool(evidence.tests)
    parts += [f"{measures:,} values of measures"] * bool(measures)
    lines = [f"{' and '.join(parts)} are compared."]
    if isinstance(reference, Baseline) or evidence.covered < evidence.tests:
        lines[0] += f" {reference.scope}."
    if isinstance(reference, Published):
        lines += reference.table.remarks
    if isinstance(reference, Nominal) and evidence.rates:
        tested = {name.partition(", alpha")[0] for name in evidence.rates}
        methods = [name for name in study.methods if name in tested]
        lines += assumptions(study, methods) + advice(study, methods)
    if isinstance(reference, Baseline) and reference.study.resamples != study.resamples:
        lines.append(
            f"It has {study.resamples:,} resamples and the baseline {reference.study.resamples:,}, "
            "which can itself move a rate."
        )
    return lines
