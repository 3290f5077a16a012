"""What planning returns, and how it prints."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from rankmanova.output.printing import Passage, Printable, Table, dump_json, format_percent
from simulations.planning.search import Sizes, Tally

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PilotRange(NamedTuple):
    """The sizes needed at the confidence limits of the pilot's effect, and at its median-unbiased estimate.

    None stands for an effect of 0, which no size detects.
    """

    level: float
    low: Sizes | None
    median: Sizes | None
    high: Sizes | None


@dataclass(frozen=True, repr=False)
class Plan(Printable):
    """The smallest groups that reach a power.

    Attributes
    ----------
    n : tuple of int
        The subjects to recruit for each of `groups`.
    power, mcse : float
        The power there, and its Monte Carlo standard error.
    n_low, n_high : tuple of int
        The sizes that Monte Carlo error leaves possible, with 95 % confidence.
    pilot : PilotRange or None
        The sizes that the pilot leaves possible: `low`, `median` and `high`, at the confidence `level`.
    axes : dict
        The scenario, if it is a study's.
    """

    n: Sizes
    power: float
    mcse: float
    n_low: Sizes
    n_high: Sizes
    groups: tuple[str, ...]
    target: float
    alpha: float
    hypothesis: str
    method: str
    resamples: int | None
    seed: int
    gaps: str
    tallies: dict[Sizes, Tally]
    warnings: tuple[str, ...]
    pilot: PilotRange | None = None
    axes: dict[str, str] = field(default_factory=dict)

    @property
    def curve(self) -> pd.DataFrame:
        """The simulated power at a quarter to twice the planned sizes."""
        return pd.DataFrame(self._points())

    def plot(self) -> "Figure":
        """The power curve, with 95 % Monte Carlo intervals."""
        from simulations.planning.curves import draw_curves

        return draw_curves([self])

    def to_dict(self) -> dict[str, Any]:
        named = ("n", "power", "mcse", "n_low", "n_high", "groups", "target", "alpha", "hypothesis", "method")
        content = {name: getattr(self, name) for name in (*named, "resamples", "seed", "axes", "warnings")}
        pilot = self.pilot and _lists(self.pilot._asdict())
        return _lists(content) | {"pilot": pilot, "curve": list(map(_lists, self._points()))}

    def _points(self) -> list[dict[str, Any]]:
        return [
            {"n": sizes, "total": sum(sizes), "power": tally.power, "mcse": tally.mcse, "runs": tally.runs}
            for sizes, tally in self.tallies.items()
        ]

    def _passages(self) -> list[Passage]:
        resamples = f", B = {self.resamples:,}" if self.resamples else ""
        heading = [
            f"Sample size for a power of {format_percent(self.target)} at α = {self.alpha:g}",
            *([f"Scenario: {scenario_name(self.axes)}"] if self.axes else []),
            f"Tested: {self.hypothesis}",
            f"Method: {self.method}{resamples}, seed = {self.seed}",
            *([self.gaps] if self.gaps else []),
        ]
        answer = [
            f"Power at these sizes: {_percent(self.power)} % (Monte Carlo SE {_percent(self.mcse)}).",
            f"Monte Carlo error leaves {_between(self.n_low, self.n_high)} (95 % confidence).",
            *self._pilot_lines(),
        ]
        rows = [[group, f"{size:,}"] for group, size in zip(self.groups, self.n, strict=True)]
        points = [
            [_sizes(sizes), f"{sum(sizes):,}", _percent(tally.power), _percent(tally.mcse), f"{tally.runs:,}"]
            for sizes, tally in self.tallies.items()
        ]
        return [
            heading,
            Table(["group", "n"], rows + [["total", f"{sum(self.n):,}"]] * (len(rows) > 1)),
            answer,
            Table(["n a group", "total", "power, %", "SE", "runs"], points),
        ]

    def _pilot_lines(self) -> list[str]:
        if self.pilot is None:
            return []
        level, low, median, high = self.pilot
        if low is None:
            return ["The pilot's effect is smaller than noise alone would make it, so it supports no size."]
        span = _between(low, high) if high else f"{_sizes(low)} a group or any number more"
        lines = [f"The pilot leaves {span} ({format_percent(level)} confidence)."]
        return lines + (
            [f"Without the part of its effect that noise explains: {_sizes(median)} a group."]
            if median
            else []
        )


@dataclass(frozen=True, repr=False)
class Refusal(Printable):
    """In place of a plan, for a scenario in which the power cannot be reached."""

    axes: dict[str, str]
    reason: str
    n = power = mcse = None
    warnings = ()

    def to_dict(self) -> dict[str, Any]:
        return {"n": None, "power": None, "mcse": None, "axes": self.axes, "reason": self.reason}

    def _passages(self) -> list[Passage]:
        return [[f"Scenario: {scenario_name(self.axes)}", self.reason]]


class Plans(Printable, Sequence[Plan | Refusal]):
    """One entry a scenario: a `Plan`, or a `Refusal` whose `n` is None."""

    def __init__(self, entries: Sequence[Plan | Refusal]) -> None:
        self._entries = tuple(entries)
        self.warnings = tuple(dict.fromkeys(warning for entry in entries for warning in entry.warnings))

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, index: Any) -> Any:
        return self._entries[index]

    def plot(self) -> "Figure":
        """The power curves, with 95 % Monte Carlo intervals."""
        from simulations.planning.curves import draw_curves

        return draw_curves([entry for entry in self if isinstance(entry, Plan)])

    def to_dict(self) -> dict[str, Any]:
        return {"plans": [entry.to_dict() for entry in self]}

    def to_json(self) -> str:
        """A list with one entry a scenario."""
        return dump_json(self.to_dict()["plans"])

    def _passages(self) -> list[Passage]:
        passages = [passage for entry in self for passage in entry._passages()]
        if len(self) == 1:
            return passages
        axes = varying_axes(self)
        rows = [
            [entry.axes.get(axis, "") for axis in axes]
            + ([_sizes(entry.n), f"{sum(entry.n):,}"] if isinstance(entry, Plan) else ["none", ""])
            for entry in self
        ]
        return [*passages, ["All scenarios"], Table([*axes, "n a group", "total"], rows, len(axes))]


def varying_axes(entries: Sequence[Plan | Refusal]) -> list[str]:
    axes = dict.fromkeys(axis for entry in entries for axis in entry.axes)
    return [axis for axis in axes if len({entry.axes.get(axis) for entry in entries}) > 1]


def scenario_name(axes: dict[str, str]) -> str:
    return " ".join(f"{axis}={text}" for axis, text in axes.items())


def _lists(content: dict[str, Any]) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in content.items()}


def _percent(share: float) -> str:
    return f"{100 * share:.1f}"


def _sizes(sizes: Sizes) -> str:
    return f"{sizes[0]:,}" if len(set(sizes)) == 1 else f"({', '.join(map(str, sizes))})"


def _between(low: Sizes, high: Sizes) -> str:
    return f"only {_sizes(low)} a group" if low == high else f"{_sizes(low)} to {_sizes(high)} a group"
