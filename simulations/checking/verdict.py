"""Judge the evidence, and say why."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rankmanova.text import one_line, render_table
from simulations.checking.criteria import POWER
from simulations.checking.drift import Comparison, Pool, detectable, pvalue
from simulations.checking.evidence import Evidence
from simulations.study.definition import GridCell

_WORST, _EXAMPLES = 5, 3


class Finding(NamedTuple):
    passed: bool
    text: str


class _Tested(NamedTuple):
    pvalue: float
    series: str
    cell: GridCell
    comparison: Comparison


def judge(evidence: Evidence, heading: Sequence[str], false_alarm: float) -> Finding:
    reasons = [kind.lower() for kind in evidence.gaps]
    blocks = ["\n".join(map(one_line, heading))]
    if evidence.series:
        series = {name: [comparison for _, comparison in own] for name, own in evidence.series.items()}
        family = Pool(list(series.values()), false_alarm)
        tested = [
            _Tested(pvalue([one]), name, cell, one)
            for name, own in evidence.series.items()
            for cell, one in own
        ]
        tested.sort(key=lambda one: (one.pvalue, -abs(one.comparison.difference)))
        pooled_text, pooled_reasons = _pooled(series, family, tested)
        blocks += [pooled_text, _worst(tested, family)]
        reasons = pooled_reasons + reasons
    places = [*evidence.gaps.items(), *((f"{kind}, allowed", own) for kind, own in evidence.remarks.items())]
    blocks += [_places(kind, own) for kind, own in places]
    if reasons:
        blocks.append(f"FAILED: {one_line('; '.join(reasons))}.")
    else:
        blocks.append(f"PASSED: no drift, at a false-alarm rate of {100 * false_alarm:g} %.")
    return Finding(not reasons, "\n\n".join(blocks))


def _pooled(
    series: dict[str, list[Comparison]], family: Pool, tested: list[_Tested]
) -> tuple[str, list[str]]:
    rows, reasons = [], []
    for name, own in series.items():
        pooled = pvalue(own)
        drifting = sum(one.series == name and one.pvalue <= family.cell_threshold for one in tested)
        alone = sorted(detectable([one], family.cell_threshold) for one in own)[len(own) // 2]
        shared = detectable(own, family.pooled_threshold)
        mean = f"{100 * sum(one.difference for one in own) / len(own):+z.2f}"
        rows.append([name, str(len(own)), str(drifting), mean, _p(pooled), _points(alone), _points(shared)])
        found = [f"in {drifting} of {len(own)} cells"] if drifting else []
        if pooled <= family.pooled_threshold:
            found.append("when pooled")
        if found:
            reasons.append(f"{name} drifts {' and '.join(found)}")
        elif math.isinf(shared):
            reasons.append(f"{name} has too few runs to show any drift")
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
        f"Differences are in points. Drift is p <= {family.cell_threshold:.2g} in a cell, or a pooled "
        f"p <= {family.pooled_threshold:.2g}.\nVisible: the drift, in one typical cell or shared by all, "
        f"that would be found {100 * POWER:g} % of the time."
    )
    return f"{render_table(header, rows)}\n{note}", reasons


def _worst(tested: list[_Tested], family: Pool) -> str:
    shown = [one for one in tested[:_WORST] if one.comparison.difference]
    if not shown:
        return "No cell differs from what is expected."
    rows = [
        [
            one.series,
            f"{100 * (one.comparison.expected + one.comparison.difference):.2f}",
            f"{100 * one.comparison.expected:.2f}",
            _p(one.pvalue),
            "drift" * (one.pvalue <= family.cell_threshold),
            str(one.cell),
        ]
        for one in shown
    ]
    return render_table(["Worst cells", "rate %", "expected", "p", "", "cell"], rows, align="lrrrll")


def _places(kind: str, places: list[str]) -> str:
    more = [f"and {len(places) - _EXAMPLES:,} more"] * (len(places) > _EXAMPLES)
    return "\n  ".join([f"{kind}:", *map(one_line, places[:_EXAMPLES]), *more])


def _p(value: float) -> str:
    return "<1e-15" if value < 1e-15 else f"{value:.2g}"


def _points(drift: float) -> str:
    return "none" if math.isinf(drift) else f"{100 * drift:.2g}"
