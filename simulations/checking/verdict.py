"""Judge the evidence, and say why."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from rankmanova.text import one_line, render_table
from simulations.checking.criteria import FEWEST_RUNS, POWER
from simulations.checking.drift import Budget, Comparison, Count, detectable, pvalue
from simulations.checking.evidence import Evidence
from simulations.checking.shifts import Shift
from simulations.measures.quantities import Quantity
from simulations.study.definition import GridCell

_WORST, _EXAMPLES = 5, 3


class Verdict(NamedTuple):
    passed: bool
    text: str


class _Tested(NamedTuple):
    pvalue: float
    series: str
    cell: GridCell
    comparison: Comparison

    @property
    def value(self) -> float:
        one = self.comparison
        return one.value if isinstance(one, Shift) else one.expected + one.difference


def judge(evidence: Evidence, heading: Sequence[str], false_alarm: float) -> Verdict:
    blocks, reasons = ["\n".join(map(one_line, heading))], []
    every: list[Sequence[tuple[GridCell, Comparison]]] = [
        *evidence.rates.values(),
        *evidence.measures.values(),
    ]
    budget = Budget([[comparison for _, comparison in own] for own in every], false_alarm)
    if evidence.rates:
        tested = _tested(evidence.rates)
        series = {name: [comparison for _, comparison in own] for name, own in evidence.rates.items()}
        text, found = _of_rates(series, budget, tested)
        blocks += [text, _worst(tested, budget, "rate %", lambda share: f"{100 * share:.2f}")]
        reasons += found
    if evidence.measures:
        tested = _tested(
            {f"{method}: {quantity}": own for (method, quantity), own in evidence.measures.items()}
        )
        text, found = _of_measures(evidence, budget, tested)
        blocks += [text, _worst(tested, budget, "value", "{:z.4g}".format)]
        reasons += found
    reasons += [kind.lower() for kind in evidence.gaps]
    places = [*evidence.gaps.items(), *((f"{kind}, allowed", own) for kind, own in evidence.remarks.items())]
    blocks += [_places(kind, own) for kind, own in places]
    if reasons:
        blocks.append(f"FAILED: {one_line('; '.join(reasons))}.")
    else:
        blocks.append(f"PASSED: no drift, at a false-alarm rate of {100 * false_alarm:g} %.")
    return Verdict(not reasons, "\n\n".join(blocks))


def _tested(series: Mapping[str, Sequence[tuple[GridCell, Comparison]]]) -> list[_Tested]:
    """Each comparison by itself, the worst first."""
    tested = [_Tested(pvalue([one]), name, cell, one) for name, own in series.items() for cell, one in own]
    return sorted(tested, key=lambda one: (one.pvalue, -abs(one.value - one.comparison.expected)))


def _of_rates(series: dict[str, list[Count]], budget: Budget, tested: list[_Tested]) -> tuple[str, list[str]]:
    rows, reasons = [], []
    for name, own in series.items():
        pooled = pvalue(own)
        drifting = sum(one.series == name and one.pvalue <= budget.cell_threshold for one in tested)
        alone = sorted(detectable([one], budget.cell_threshold) for one in own)[len(own) // 2]
        shared = detectable(own, budget.pooled_threshold)
        mean = f"{100 * sum(one.difference for one in own) / len(own):+z.2f}"
        rows.append([name, str(len(own)), str(drifting), mean, _p(pooled), _points(alone), _points(shared)])
        reasons += _reasons(name, drifting, len(own), pooled <= budget.pooled_threshold, math.isinf(shared))
    header = [
        "method",
        "cells",
        "drifting",
        "mean difference",
        "pooled p",
        "visible in one",
        "visible in all",
    ]
    note = (
        f"Differences are in points. {_rule(budget)}\nVisible: the drift, in one typical cell "
        f"or shared by all, that would be found {100 * POWER:g} % of the time."
    )
    return f"{render_table(header, rows)}\n{note}", reasons


def _of_measures(evidence: Evidence, budget: Budget, tested: list[_Tested]) -> tuple[str, list[str]]:
    """A row for each method and measure. Its targets depend on each other, so each is pooled by itself."""
    drifts = Counter(one.series for one in tested if one.pvalue <= budget.cell_threshold)
    groups: dict[tuple[str, str], dict[Quantity, list[Comparison]]] = defaultdict(dict)
    for (method, quantity), own in evidence.measures.items():
        groups[method, quantity.measure][quantity] = [comparison for _, comparison in own]
    rows, reasons = [], []
    for (method, measure), series in groups.items():
        count, pooled = sum(map(len, series.values())), min(map(pvalue, series.values()))
        drifting = sum(drifts[f"{method}: {quantity}"] for quantity in series)
        blind = max(one.runs for own in series.values() for one in own) < FEWEST_RUNS
        rows.append([method, measure, str(count), str(drifting), _p(pooled)])
        reasons += _reasons(
            f"{measure} of {method}", drifting, count, pooled <= budget.pooled_threshold, blind
        )
    table = render_table(["method", "measure", "cells", "drifting", "pooled p"], rows, align="llrrr")
    note = f"A cell counts once a target, and the pooled p is that of the worst target.\n{_rule(budget)}"
    return f"{table}\n{note}", reasons


def _rule(budget: Budget) -> str:
    alone, pooled = budget.cell_threshold, budget.pooled_threshold
    return f"Drift is p <= {alone:.2g} in a cell, or a pooled p <= {pooled:.2g}."


def _reasons(name: str, drifting: int, cells: int, pooled: bool, blind: bool) -> list[str]:
    found = [f"in {drifting} of {cells} cells"] * bool(drifting) + ["when pooled"] * pooled
    if found:
        return [f"{name} drifts {' and '.join(found)}"]
    return [f"{name} has too few runs to show any drift"] * blind


def _worst(tested: list[_Tested], budget: Budget, heading: str, show: Callable[[float], str]) -> str:
    rows = [
        [
            one.series,
            show(one.value),
            show(one.comparison.expected),
            _p(one.pvalue),
            "drift" * (one.pvalue <= budget.cell_threshold),
            str(one.cell),
        ]
        for one in tested[:_WORST]
        if one.value != one.comparison.expected
    ]
    if not rows:
        return "No cell differs from what is expected."
    return render_table(["Worst cells", heading, "expected", "p", "", "cell"], rows, align="lrrrll")


def _places(kind: str, places: list[str]) -> str:
    more = [f"and {len(places) - _EXAMPLES:,} more"] * (len(places) > _EXAMPLES)
    return "\n  ".join([f"{kind}:", *map(one_line, places[:_EXAMPLES]), *more])


def _p(value: float) -> str:
    return "<1e-15" if value < 1e-15 else f"{value:.2g}"


def _points(drift: float) -> str:
    return "none" if math.isinf(drift) else f"{100 * drift:.2g}"
