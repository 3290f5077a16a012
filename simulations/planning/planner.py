"""From a goal and a simulated test to a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from rankmanova.engine.reliability import level_warnings
from rankmanova.errors import InputError
from simulations.catalog.packaged import find_packaged
from simulations.data.words import gap_words
from simulations.loading.axes import MAX_VALUES
from simulations.planning.plans import Plan
from simulations.planning.search import SMALLEST, Allocation, OutOfReach, Search
from simulations.planning.simulator import Simulator, progress_bar
from simulations.study.scenario import Gaps, Scenario
from simulations.study.values import number, whole


class Unreachable(InputError):
    """No size gives this scenario the power."""


@dataclass(frozen=True)
class Goal:
    """The options that a pilot and a study share, as plain Python numbers."""

    power: float
    ratios: Sequence[float] | None
    dropout: float
    gaps: float
    runs: int
    max_n: int
    threads: int | None
    progress: bool

    def __post_init__(self) -> None:
        if not 0 < number(self.power, "power") <= 0.999:
            raise InputError(f"power must lie between alpha and 0.999, such as 0.8, not {self.power}.")
        if not all(0 <= number(getattr(self, name), name) < 1 for name in ("dropout", "gaps")):
            raise InputError("gaps and dropout are shares from 0 to under 1, such as 0.2.")
        object.__setattr__(self, "runs", whole(self.runs, "runs", 100, 10**7))
        object.__setattr__(self, "max_n", whole(self.max_n, "max_n", SMALLEST, 10**7))
        if self.runs * (1 - self.power) < 9.99:
            raise InputError(f"A power of {self.power} needs runs={round(10 / (1 - self.power))} or more.")
        if self.threads is not None:
            whole(self.threads, "threads", 1, 4096)

    def allocation(self, otherwise: Sequence[int]) -> Allocation:
        ratios = otherwise if self.ratios is None else self.ratios
        if not isinstance(ratios, Sequence) or len(ratios) != len(otherwise):
            raise InputError(
                f"Give one allocation ratio for each of the {len(otherwise)} groups, not {ratios}."
            )
        if min(number(ratio, "An allocation ratio") for ratio in ratios) <= 0:
            raise InputError("Allocation ratios must be positive, such as 1 and 2.")
        exact = [Fraction(str(ratio)) for ratio in ratios]
        return Allocation(tuple((ratio / min(exact)).limit_denominator(10_000) for ratio in exact))

    def with_gaps(self, scenario: Scenario) -> Scenario:
        if self.dropout and not scenario.within:
            raise InputError(
                "dropout needs repeated measures. For subjects who give no value at all, divide the planned "
                "sizes by the share that stays."
            )
        gaps = (Gaps(float(self.gaps), float(self.dropout)),) * len(scenario.sizes)
        return replace(scenario, gaps=gaps) if self.dropout or self.gaps else scenario


def make_plan(
    simulator: Simulator, goal: Goal, allocation: Allocation, groups: Sequence[str], hypothesis: str
) -> Plan:
    scenario, settings = simulator.scenario, simulator.settings
    variant, alpha = settings.variant(simulator.method), settings.exact_up_to
    _require_possible(simulator, goal)
    subjects = min(goal.max_n, MAX_VALUES // (scenario.occasions * scenario.d))
    if (most := allocation.largest(subjects)) < SMALLEST:
        raise InputError(f"Groups in these ratios need more than {subjects:,} subjects. Even the ratios out.")
    with progress_bar(goal.progress) as bar:
        search = Search(
            partial(simulator.tally, threads=goal.threads, bar=bar), allocation, goal.power, goal.runs, most
        )
        try:
            found = search.find()
        except OutOfReach:
            raise Unreachable(_shortfall(simulator, goal, allocation, search, most)) from None
        curve = search.curve(found.size)

    sizes, warnings = allocation.sizes(found.size), []
    if simulator.method not in settings.functions and (procedure := find_packaged(variant.method).procedure):
        tested = procedure(settings.resamples_of(simulator.method), variant.parameters)
        warnings += level_warnings(tested, min(sizes), max(sizes), scenario.d)
    nearest = curve[min(curve, key=lambda size: abs(size - found.size))]
    if nearest.failures:
        thinned = variant.missing(scenario) and not settings.functions
        cause = "The gaps left a cell too few values." if thinned else simulator.failure
        warnings.append(
            f"Near these sizes the test failed in {nearest.failures:,} of {nearest.runs:,} runs, which "
            f"count as not rejecting. {cause}"
        )
    if any(group.informative for group in scenario.gaps):
        warnings.append(
            "Dropout that depends on the outcome biases the effects, so not every rejection is power."
        )
    return Plan(
        n=sizes,
        power=found.power,
        mcse=found.mcse,
        n_low=allocation.sizes(found.low),
        n_high=allocation.sizes(found.high),
        groups=tuple(groups),
        target=goal.power,
        alpha=alpha,
        hypothesis=hypothesis,
        method=simulator.method,
        resamples=variant.resamples or None,
        seed=settings.seed,
        gaps=_gap_sentence(scenario, variant.missing(scenario)),
        tallies={allocation.sizes(size): tally for size, tally in curve.items()},
        warnings=tuple(warnings),
    )


def _require_possible(simulator: Simulator, goal: Goal) -> None:
    alpha, resamples = simulator.settings.exact_up_to, simulator.settings.variant(simulator.method).resamples
    if goal.power <= alpha:
        raise InputError(f"power must exceed alpha, {alpha:g}. Ask for one such as 0.8.")
    if (
        resamples
        and simulator.method not in simulator.settings.functions
        and alpha * (resamples + 1) < 1 - 1e-12
    ):
        raise InputError(f"With {resamples:,} resamples no p-value is as small as {alpha:g}. Ask for more.")


def _shortfall(simulator: Simulator, goal: Goal, allocation: Allocation, search: Search, most: int) -> str:
    tally, subjects = search.tallies[most], sum(allocation.sizes(most))
    if tally.failures * 2 > tally.runs:
        failed = f"{tally.failures:,} of {tally.runs:,} runs"
        return f"Even with {subjects:,} subjects the test fails in {failed}. {simulator.failure}"
    limited = (
        sum(allocation.sizes(most + 1)) * simulator.scenario.occasions * simulator.scenario.d > MAX_VALUES
    )
    cure = (
        f"A simulated data set has at most {MAX_VALUES:,} values." if limited else "Or raise max_n (--max-n)."
    )
    return (
        f"A power of {100 * goal.power:g} % is out of reach: with {subjects:,} subjects in all, the test "
        f"rejected in {tally.rejections:,} of {tally.runs:,} runs. Plan for a larger effect or a lower "
        f"power. {cure}"
    )


def _gap_sentence(scenario: Scenario, missing: str) -> str:
    if not missing:
        return ""
    lost = "; ".join(dict.fromkeys(map(gap_words, scenario.gaps)))
    used = "uses every observed value" if missing == "keep" else "drops incomplete subjects"
    return f"Gaps: {lost + '. ' if lost else ''}The test {used}, and n counts all who start."
