"""Inside a sandbox: call a function that may raise, warn or return anything, and keep notes of that."""

import copy
import itertools
import json
import math
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulations.data.gaps import complete_subjects
from simulations.own.answers import PVALUE, SECONDS, Answers, Note, brief, collected
from simulations.own.neighbours import is_library
from simulations.own.randomness import seeding
from simulations.own.returns import Unusable, as_data, as_numbers


@dataclass(frozen=True)
class Testing:
    """How a method is called. `spread` passes the groups as SciPy's tests take them."""

    sizes: tuple[int, ...]
    keywords: dict[str, Any]
    spread: bool
    drop: bool
    timing: bool

    def __call__(self, function: Callable[..., Any], runs: Sequence[int], seeds: Any, values: Any) -> Answers:
        spans, notes = _spans(self.sizes), list[Note]()
        seeded, arguments = seeding(seeds, np.random.PCG64), _afresh(self.keywords)
        has_gaps = np.isnan(values).reshape(len(values), -1).any(axis=1).tolist()

        def test(index: int) -> dict[tuple[str, str], float]:
            data, parts = values[index], spans
            if self.drop:
                data, sizes = complete_subjects(data, self.sizes)
                parts = _spans(sizes)
            groups = [data[part] for part in parts]
            keywords = arguments()
            rng, started = seeded(index), time.perf_counter()
            if self.spread:
                returned = function(
                    *(one[:, 0] if one.shape[1:] == (1,) else one for one in groups), **keywords
                )
            else:
                returned = function(groups, rng, **keywords)
            seconds, numbers = time.perf_counter() - started, as_numbers(returned)
            if any(map(math.isnan, numbers.values())) and _is_failure(numbers):
                cause = "The data hold NaN." if has_gaps[index] else "Returned NaN."
                notes.append(Note(runs[index], "nan", cause))
            return numbers | {SECONDS: seconds} if self.timing else numbers

        return collected(list(_each(test, runs, notes)), notes)


@dataclass(frozen=True)
class Generating:
    """How a generator is called. `arguments` is JSON, and `shape` is that of a data set."""

    sizes: tuple[int, ...]
    shape: tuple[int, ...]
    arguments: str

    def __call__(
        self, function: Callable[..., Any], runs: Sequence[int], seeds: Any
    ) -> tuple[np.ndarray, list[Note]]:
        seeded, arguments = seeding(seeds, np.random.SFC64), _afresh(json.loads(self.arguments))

        def draw(index: int) -> np.ndarray:
            returned = function(self.sizes, self.shape[-1], seeded(index), **arguments())
            return as_data(returned, self.sizes, self.shape[1:])

        values, notes = np.empty((len(runs), *self.shape)), list[Note]()
        for index, data in enumerate(_each(draw, runs, notes)):
            values[index] = np.nan if data is None else data
        return values, notes


def explained(error: BaseException) -> str:
    """With the last line that was reached in the user's code."""
    steps = [step for step in traceback.extract_tb(error.__traceback__) if not step.filename.startswith("<")]
    steps = [step for step in steps if not is_library(step.filename)]
    if not steps:
        return f"{type(error).__name__}: {error}"
    # A notebook's cell has a made-up file, which differs from one kernel to the next.
    place = steps[-1].name if "ipykernel" in steps[-1].filename else Path(steps[-1].filename).name
    return f"{place}, line {steps[-1].lineno}: {type(error).__name__}: {error}"


def _each(call: Callable[[int], Any], runs: Sequence[int], notes: list[Note]) -> Iterator[Any]:
    """Each run's value, or None after an error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.resetwarnings()
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        for index, run in enumerate(runs):
            value, failure = None, ""
            try:
                value = call(index)
            except Unusable as error:
                failure = str(error)
            except BaseException as error:  # Ctrl-C does not reach a sandbox
                failure = explained(error)
            if caught:
                # Whether a ResourceWarning falls into this run is up to the garbage collector.
                kept = [one for one in caught if one.category is not ResourceWarning]
                messages = dict.fromkeys(f"{one.category.__name__}: {one.message}" for one in kept)
                notes += [Note(run, "warning", brief(message)) for message in messages]
                caught.clear()
            if failure:
                notes.append(Note(run, "error", brief(failure)))
            if warnings.filters != filters:  # what one run silences, the next must still show
                warnings.resetwarnings()
                warnings.simplefilter("always")
            yield value


def _afresh(keywords: dict[str, Any]) -> Callable[[], dict[str, Any]]:
    """Copies of what a function could change in place, so that no run affects the next."""
    changeable = {key: one for key, one in keywords.items() if isinstance(one, list | dict | np.ndarray)}
    return lambda: keywords | copy.deepcopy(changeable) if changeable else keywords


def _is_failure(numbers: dict[tuple[str, str], float]) -> bool:
    """Whether the p-value is NaN or, for a method without one, everything."""
    return all(map(math.isnan, [numbers[PVALUE]] if PVALUE in numbers else numbers.values()))


def _spans(sizes: Sequence[int]) -> list[slice]:
    return list(itertools.starmap(slice, itertools.pairwise(itertools.accumulate(sizes, initial=0))))
