"""Call a function that may raise, warn or return anything, and keep what happened as notes."""

import math
import random
import threading
import traceback
import warnings
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from simulations.own.answers import Note
from simulations.study.scenario import Scenario

Value = TypeVar("Value")

_LONGEST_MESSAGE = 300
_GLOBAL_STATE = threading.Lock()  # a Dask worker may have threads, and they share warnings and global seeds


class Unusable(Exception):
    """A function returned something other than what it should."""


def guarded(
    call: Callable[[np.random.Generator], Value], rng: np.random.Generator, run: int, file: Path | None
) -> tuple[Value | None, list[Note]]:
    """The value, or None after an error, whose note names the last line reached in `file`."""
    value, errors = None, []
    with _GLOBAL_STATE, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if file:
            _seed_global_generators(rng)
        try:
            value = call(rng)
        except Unusable as error:
            errors = [str(error)]
        except (Exception, SystemExit) as error:
            lines = [
                step.lineno
                for step in traceback.extract_tb(error.__traceback__)
                if step.filename == str(file)
            ]
            place = f"{file.name}, line {lines[-1]}: " if file and lines else ""
            errors = [f"{place}{type(error).__name__}: {error}"]
    # Whether a ResourceWarning falls into this run is up to the garbage collector.
    warned = [
        f"{one.category.__name__}: {one.message}" for one in caught if one.category is not ResourceWarning
    ]
    found = [("warning", message) for message in dict.fromkeys(warned)] + [("error", one) for one in errors]
    return value, [Note(run, kind, _brief(message)) for kind, message in found]


def as_pvalue(returned: Any) -> float:
    """A number from 0 to 1 or NaN, also from a result that has it as `pvalue`."""
    value = getattr(returned, "pvalue", returned)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        found = f"{value.size} values" if isinstance(value, np.ndarray) else type(value).__name__
        raise Unusable(f"Returned {found} instead of one p-value.")
    if math.isnan(value):
        return math.nan
    if not 0 <= float(value) <= 1:
        raise Unusable(f"Returned {float(value):g}, which is not between 0 and 1.")
    return float(value)


def as_data(returned: Any, scenario: Scenario) -> np.ndarray:
    """The groups one below the other, from one (n, d) array a group."""
    wanted = [(size, scenario.d) for size in scenario.sizes]
    try:
        groups = [np.asarray(group, dtype=float) for group in returned]
    except (TypeError, ValueError):
        raise Unusable(
            f"Returned {type(returned).__name__} instead of one array of numbers a group."
        ) from None
    groups = [group[:, None] if group.ndim == 1 and scenario.d == 1 else group for group in groups]
    if (shapes := [group.shape for group in groups]) != wanted:
        raise Unusable(f"Should return arrays of the shapes {wanted}, not {shapes}.")
    return np.vstack(groups)


def _seed_global_generators(rng: np.random.Generator) -> None:
    """So that a function that ignores its rng, as SciPy's `rvs` does by default, is still reproducible."""
    state = rng.spawn(1)[0].integers(2**32, size=4)
    np.random.seed(state)  # noqa: NPY002
    random.seed(state.tobytes())


def _brief(message: str) -> str:
    text = " ".join(message.split()).encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_MESSAGE else text[: _LONGEST_MESSAGE - 3] + "..."
