"""Pictures show the result's numbers, stay readable, and behave wherever they are made."""

import io
import os
import subprocess
import sys
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager

from rankmanova import InputError, RankManovaWarning, rank_manova
from tests.analysis.tables import factorial

ODD = {"b1": "<b>x</b> & y", "b2": r"$\frac{ 50%_#", "b3": "_a|b *c*"}
LONG = [f"{dose} dose of the experimental compound, daily" for dose in ("Low", "Mid", "High", "Top")]


def analyse(frame, formula="y1 + y2 ~ A * B", **options):
    return rank_manova(formula, frame, method="wild", n_resamples=199, rng=1, **options)


def texts(labels):
    return [each.get_text().replace("\n", " ") for each in labels]


def run_python(script, backend):
    environment = os.environ | {"MPLBACKEND": backend}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_effects_plot_shows_the_intervals(trial):
    result = analyse(trial)
    table, axes = result.intervals(term="B").table.xs("y2", level="outcome"), result.plot_effects("B").axes[1]
    dots, _, [bars] = axes.containers[0]
    assert [label.get_text() for label in axes.figure.axes[0].get_yticklabels()] == list(table.index)
    np.testing.assert_allclose(dots.get_xdata().astype(float), table["estimate"])
    np.testing.assert_allclose(np.array(bars.get_segments())[:, :, 0], table[["lower", "upper"]])


def test_the_interaction_plot_has_a_line_per_level(trial):
    result = analyse(trial)
    figure = result.plot_interaction()
    lines = dict(zip(figure.legends[0].get_texts(), figure.axes[0].containers, strict=True))
    assert len(lines) == 2
    for label, line in lines.items():
        np.testing.assert_allclose(
            line[0].get_ydata().astype(float), result.effects.loc[label.get_text(), "y1"]
        )
    assert len(result.plot_interaction("A").axes[0].containers) == 3


def test_the_distribution_functions_are_the_empirical_ones(trial):
    axes = analyse(trial, "y1 + y2 ~ A").plot_distributions().axes[0]
    for line, (_, values) in zip(axes.lines, trial.groupby("A")["y1"], strict=True):
        np.testing.assert_allclose(line.get_ydata(), [(values <= x).mean() for x in line.get_xdata()])
        assert set(values) < set(line.get_xdata())


def test_the_region_is_drawn_with_its_centre_and_radius(trial):
    region = analyse(trial).region("A")
    [disc] = region.plot().axes[0].patches
    assert [*disc.center, disc.radius] == [*region.table["estimate"], region.table["radius"].iloc[0]]
    with pytest.raises(InputError, match="exactly two outcomes"):
        analyse(trial).region("A", outcomes="y1").plot()


def test_odd_labels_and_infinities_can_be_drawn(trial):
    result = analyse(trial.replace(ODD).assign(y1=trial["y1"].mask(trial.index < 2, np.inf)))
    for figure in (result.plot_interaction("A"), result.plot_distributions(), result.region("B").plot()):
        figure.savefig(io.BytesIO(), format="png", dpi=30)
        assert any("_a|b" in text.get_text() for text in figure.legends[0].get_texts())


def test_the_axis_is_the_factor_typed_last(trial):
    result = analyse(trial)
    for term, last in (("B:A", "A"), (["B", "A"], "A"), ("A:B", "B"), (None, "B")):
        assert result.plot_interaction(term, outcomes="y1").axes[0].get_xlabel() == last


@pytest.mark.parametrize(
    ("levels", "draw"),
    [
        (LONG, lambda result: result.plot_interaction()),
        (LONG, lambda result: result.plot_distributions()),
        (LONG, lambda result: result.intervals("wins", term="B").plot()),
        (list("abcd"), lambda result: result.region("B").plot()),
    ],
)
def test_long_labels_and_many_levels_leave_the_panels_their_room(levels, draw):
    figure = draw(analyse(factorial({"A": LONG[:2], "B": levels}, size=5)))
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert min(axes.get_window_extent().size) > 1.5 * figure.dpi
        assert len(axes.patches) <= 3
    parts = [each.get_tightbbox() for each in (*figure.axes, *figure.legends, *figure.texts)]
    assert not any(one.overlaps(other) for one, other in combinations(parts, 2))
    assert all(figure.bbox.padded(1).contains(*corner) for part in parts for corner in part.corners())
    ticks = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert not any(one.overlaps(other) for one, other in combinations(ticks, 2))


def test_dates_and_durations_are_shown_as_such(trial):
    days = pd.to_timedelta(np.arange(len(trial)) * 20, unit="D")
    visits = dict(zip(("b1", "b2", "b3"), pd.date_range("2024-03-01", periods=3), strict=True))
    result = analyse(trial.assign(y1=pd.Timestamp("2020-01-01") + days, y2=days, B=trial["B"].map(visits)))
    figure = result.plot_distributions()
    figure.draw_without_rendering()
    assert "2022" in texts(figure.axes[0].get_xticklabels())
    assert (figure.axes[1].get_xlabel(), figure.axes[1].lines[-1].get_xdata()[-2]) == ("Days", days[-1].days)
    assert texts(result.plot_interaction().axes[0].get_xticklabels())[0] == "2024-03-01"


def test_a_font_is_named_found_or_missed(trial):
    result, serif = analyse(trial), font_manager.findfont("DejaVu Serif")
    for font in ("dejavu serif", serif):
        figure = result.plot_effects("B", outcomes="y1", font=font)
        assert figure.axes[0].get_yticklabels()[0].get_fontfamily()[0] == "DejaVu Serif"
    with pytest.raises(InputError, match="neither an installed font"):
        result.plot_effects(font="no such font")
    figure = analyse(trial.replace({"b1": "\N{CIRCLED LATIN SMALL LETTER A}"})).plot_effects("B")
    assert len(figure.axes[0].get_yticklabels()[0].get_fontfamily()) == 2  # Matplotlib's STIX has it
    with warnings.catch_warnings(action="error"):
        figure.savefig(io.BytesIO(), format="png", dpi=30)
    with pytest.warns(RankManovaWarning, match="No installed font"):
        analyse(trial.replace({"b1": "\N{NUSHU CHARACTER-1B170}"})).plot_effects("B")


def test_a_figure_shows_without_pyplot_and_once_in_a_notebook():
    pytest.importorskip("matplotlib_inline")
    script = """
import sys
from IPython.core.interactiveshell import InteractiveShell
from rankmanova import rank_manova

class Notebook(InteractiveShell):
    def enable_gui(self, gui=None): ...

result, shown = rank_manova(range(20), range(3, 23), method="f"), []
shell = Notebook.instance(user_ns={"draw": result.plot_distributions})
shell.displayhook.write_output_prompt = lambda: None
shell.displayhook.write_format_data = shell.display_pub.publish = lambda data, *_, **__: shown.append(data)
for cell in ("draw()", "draw().show()", "draw()", "figure = draw()", "figure", "draw().show()"):
    shell.run_cell(cell).raise_error()
    print(sum("image/png" in data for data in shown), "matplotlib.pyplot" in sys.modules)
    shown.clear()
"""
    lines = run_python(script, "module://matplotlib_inline.backend_inline").splitlines()
    assert lines == ["1 False"] + ["1 True"] * 5


@pytest.fixture
def visits():
    rng = np.random.default_rng(2)
    rows = [(i, "ab"[i % 2], week, rng.normal(week / 8)) for i in range(24) for week in (0, 2, 8)]
    return pd.DataFrame(rows, columns=["id", "arm", "week", "y"])


def test_profiles_run_over_the_occasions_to_scale(visits, trial):
    result = analyse(visits, "y ~ week * arm", subject="id")
    axes = result.plot_profiles().axes[0]
    assert list(axes.get_xticks()) == [0, 2, 8]
    for line, arm in zip(axes.containers, "ab", strict=True):
        np.testing.assert_allclose(
            line[0].get_ydata().astype(float), result.effects["y"].xs(arm, level="arm")
        )
    assert len(analyse(visits, "y ~ week", subject="id").plot_profiles().axes[0].containers) == 1
    with pytest.raises(InputError, match="within subjects"):
        analyse(trial).plot_profiles()


def test_gaps_are_not_drawn(visits):
    visits["y"] = (visits["y"] + 10).mask(visits.index % 7 == 0)
    result = analyse(visits.assign(z=visits.index % 5), "y + z ~ arm", missing="keep")
    for line, (_, values) in zip(
        result.plot_distributions().axes[0].lines, visits.groupby("arm")["y"], strict=True
    ):
        np.testing.assert_allclose(
            line.get_ydata(), [(values.dropna() <= x).mean() for x in line.get_xdata()]
        )


@pytest.mark.parametrize("kind", ["effects", "pairs"])
@pytest.mark.parametrize("n", [30, 100, 300, 1000, 3000, 30_000])
def test_the_numbers_below_intervals_stand_apart(n, kind):
    frame = pd.DataFrame({"y": np.random.default_rng(n).normal(size=n), "g": np.arange(n) % 2})
    figure = analyse(frame, "y ~ g").intervals(kind).plot()
    figure.draw_without_rendering()
    ticks = [tick.get_window_extent().padded(0.05 * figure.dpi) for tick in figure.axes[0].get_xticklabels()]
    assert not any(one.overlaps(other) for one, other in combinations(ticks, 2))
