"""Simulation studies of tests.

The names in `__all__` are the public interface. They load on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simulations.checking.check import assert_no_drift
    from simulations.launch import run_study
    from simulations.planning.assumed import plan_from_study
    from simulations.planning.pilot import plan_from_pilot
    from simulations.results import StudyResults, open_results

__all__ = [
    "StudyResults",
    "assert_no_drift",
    "open_results",
    "plan_from_pilot",
    "plan_from_study",
    "run_study",
]

_HOMES = {
    "StudyResults": "results",
    "assert_no_drift": "checking.check",
    "open_results": "results",
    "plan_from_pilot": "planning.pilot",
    "plan_from_study": "planning.assumed",
    "run_study": "launch",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
