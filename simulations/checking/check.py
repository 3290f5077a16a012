"""The check, for the command line and for a test suite."""

from collections.abc import Sequence
from pathlib import Path

from rankmanova.errors import InputError
from simulations.checking.criteria import BANDS, FALSE_ALARM
from simulations.checking.evidence import Evidence, distinct, gather
from simulations.checking.references import Baseline, Nominal, Published, Reference
from simulations.checking.verdict import Finding, judge
from simulations.store.folder import Results, open_results
from simulations.study.definition import Study, select
from simulations.study.values import number, require_known


def assert_no_drift(
    folder: Path | str,
    *,
    against: Path | str | None = None,
    nominal: str | None = None,
    methods: Sequence[str] | None = None,
    only: Sequence[str] = (),
    false_alarm: float = FALSE_ALARM,
    max_failures: float = 0.0,
) -> str:
    """Do what `rankmanova-sim check` does, and raise AssertionError with its text where it would fail.

    The results in `folder` are compared with the paper's rates, with the folder `against`, or with the
    band `nominal` ("liberal", "moderate", "stringent" or "exact"). `methods` and `only`, such as
    ["m=0,10"], narrow the check. It fails by chance at most `false_alarm` of the time, and allows
    `max_failures` as the share of failed runs in a cell. Returns the text of a check that passes.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    outcome = check(folder, against, nominal, methods, only, false_alarm, max_failures)
    if not outcome.passed:
        raise AssertionError(outcome.text)
    return outcome.text


def check(
    folder: Path | str,
    against: Path | str | None,
    nominal: str | None,
    methods: Sequence[str] | None,
    only: Sequence[str],
    false_alarm: float,
    max_failures: float,
) -> Finding:
    if not 1e-9 <= number(false_alarm, "The false-alarm rate") < 1:
        raise InputError(
            f"The false-alarm rate must lie between 1e-9 and 1, such as 0.01, not {false_alarm:g}."
        )
    if not 0 <= number(max_failures, "The share of failures") < 1:
        raise InputError(f"The share of failures must be at least 0 and below 1, not {max_failures:g}.")
    results = open_results(folder)
    study, reference = results.study, _reference(results, against, nominal)
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.strip("[]").split(",")]
    methods = list(dict.fromkeys(study.methods if methods is None else methods))
    require_known(methods, study.methods, "method")
    cells = select(study.cells, [only] if isinstance(only, str) else only)

    evidence = gather(results, reference, cells, methods, max_failures)
    if not evidence.covered:
        raise InputError(f"{folder} has nothing to compare. {reference.scope}. {reference.cure}")
    heading = [
        f"{folder} against {reference.title}",
        *_coverage(study, reference, evidence, len(distinct(cells)) * len(methods)),
    ]
    return judge(evidence, heading, false_alarm)


def _reference(results: Results, against: Path | str | None, nominal: str | None) -> Reference:
    if against is not None and nominal is not None:
        raise InputError("Compare with a baseline or with the nominal level, not both at once.")
    if nominal is not None:
        require_known([nominal], BANDS, "band")
        return Nominal(nominal)
    return Published() if against is None else Baseline.open(against, results)


def _coverage(study: Study, reference: Reference, evidence: Evidence, chosen: int) -> list[str]:
    """What was left out is said, also where that is no fault."""
    compared = sum(map(len, evidence.series.values()))
    total = len(study.scenarios) * len(study.methods) * len(study.alphas)
    lines = [f"{compared:,} of its {total:,} rates are compared."]
    if isinstance(reference, Baseline) or evidence.covered < chosen * len(study.alphas):
        lines[0] += f" {reference.scope}."
    if isinstance(reference, Baseline) and reference.study.resamples != study.resamples:
        lines.append(
            f"It has {study.resamples:,} resamples and the baseline {reference.study.resamples:,}, "
            "which can itself move a rate."
        )
    return lines
