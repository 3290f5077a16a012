"""The picture of power against size."""

import itertools
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from rankmanova.output.palette import COLOURS
from rankmanova.text import escape_label
from simulations.planning.plans import Plan, scenario_name, varying_axes


def draw_curves(plans: Sequence[Plan]) -> Figure:
    figure = Figure(figsize=(6.4, 4.2 + 0.22 * len(plans)), layout="constrained")
    panel, axes = figure.subplots(), varying_axes(plans)
    styles = itertools.cycle(itertools.product(("-", "--", ":"), COLOURS))
    for plan, (line, colour) in zip(plans, styles, strict=False):
        curve, name = plan.curve, scenario_name({axis: plan.axes.get(axis, "") for axis in axes})
        label = f"{name}{': ' * bool(name)}{sum(plan.n):,} subjects ({' + '.join(map(str, plan.n))})"
        panel.errorbar(
            curve["total"],
            100 * curve["power"],
            196 * curve["mcse"],
            fmt=f".{line}",
            color=colour,
            label=escape_label(label if 1 < len(plan.n) < 7 else label.rpartition(" (")[0]),
        )
        panel.vlines(sum(plan.n), 0, 100 * plan.target, colour, linewidth=0.8, linestyle=":")
    panel.axhline(100 * plans[0].target, color="grey", linewidth=0.8, zorder=0)
    totals = [sum(plan.n) for plan in plans]
    if max(totals) > 4 * min(totals):
        panel.set_xscale("log")
        panel.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)),
            major_formatter=ScalarFormatter(),
            minor_formatter=NullFormatter(),
        )
    else:
        panel.set_xlim(left=0)
    title = f"Power of {plans[0].method} at α = {plans[0].alpha:g}, with 95 % Monte Carlo intervals"
    panel.set(xlabel="Subjects in all groups", ylabel="Power, %", ylim=(0, 101))
    panel.set_title(escape_label(title), fontsize="medium", loc="left", wrap=True)
    panel.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", frameon=False)
    return figure
