"""Run a study from Python. The command `run` is this function."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rankmanova.errors import InputError
from rankmanova.notices import warn
from simulations.loading.request import load_request
from simulations.own.naming import named_functions
from simulations.own.sandbox import close_idle
from simulations.results import StudyResults
from simulations.running.runner import run_request
from simulations.store.disk import FileInUse
from simulations.store.growth import quoted
from simulations.study.definition import conditions_of


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    *overrides: str,
    only: Mapping[str, Any] | Sequence[str] = (),
    keep_stale: bool = False,
    **settings: Any,
) -> StudyResults:
    """Compute what a study's folder lacks, write its report, and return the results.

    Parameters
    ----------
    study
        A YAML file, a packaged study's name, or a dict with the YAML's keys. Wherever the YAML names a
        method or a generator, a dict may hold the function itself.
    *overrides
        As on the command line, such as `"sizes.m=[0,5]"`.
    only
        Just the cells with these values, as `{"d": [2, 4]}` or `["d=2,4"]`.
    keep_stale
        Go on with stored results although their code has changed.
    **settings
        Keys that replace the study's, such as `runs`, `methods`, `out` and `jobs`. `methods` may also map
        names to functions.

    Examples
    --------
    >>> import tempfile
    >>> study = {"grids": {"main": {"n": [[10, 10]], "d": 2, "shift": [0, 1]}}}
    >>> methods = {"coin": lambda groups, rng: rng.random()}
    >>> results = run_study(study, methods=methods, runs=100, out=tempfile.mkdtemp(), jobs=1)
    >>> results.rates["runs"].tolist()
    [100, 100]
    """
    if isinstance(study, str | os.PathLike):
        overrides, study = (f"study={os.fspath(study)}", *overrides), None
    elif not isinstance(study, Mapping | None):
        raise InputError(f"A study is a file, a name or a dict, not a {type(study).__name__}.")
    elif study is None and "grids" in settings:
        study = {}
    (study, settings), functions = named_functions(study, settings)
    try:
        request = load_request(overrides, study, settings, functions)
        if request.study.published:
            from simulations.checking.own_table import own_table

            own_table(request.study)  # a fault in it should not wait for the report
        try:
            results = StudyResults(**vars(run_request(request, conditions_of(only), keep_stale)))
        except KeyboardInterrupt:
            print(f"The same command resumes from what is in {request.config.folder}.", file=sys.stderr)
            raise
    finally:
        close_idle()
    if request.config.part != (1, 1):
        verdict = f"Shard {request.config.shard} is in {results.folder}. Combine the shards with `merge`."
        return replace(results, verdict=verdict)
    from simulations.reporting import write_report

    try:
        return replace(results, verdict=write_report(results))
    except FileInUse as error:
        cure = f"Then: rankmanova-sim report {quoted(str(results.folder))}"
        warn([f"The study is finished, but its report is not. {error.cause} {cure}"])
        return results
