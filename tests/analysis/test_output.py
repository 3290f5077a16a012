"""Text and pictures show the result's numbers, and keep users' labels as text."""

import io
import json
import shutil
import subprocess

import numpy as np
import pytest

from rankmanova import InputError, rank_manova
from rankmanova.output.printing import format_pvalue
from rankmanova.text import escape_csv, render_table

ODD = {"b1": "<b>x</b> & y", "b2": r"$\frac{ 50%_#", "b3": "_a|b *c*"}


def analyse(frame, formula="y1 + y2 ~ A * B"):
    return rank_manova(formula, frame, method="wild", n_resamples=199, rng=1)


def reports(result):
    return [result, result.compare_pairs("B"), result.intervals(), result.region("B")]


def test_a_pvalue_is_never_shown_as_zero():
    assert [format_pvalue(p) for p in (1e-300, 0.00004, 0.0001, 1)] == ["<0.0001"] * 2 + ["0.0001", "1.0000"]


def test_labels_stay_text_in_html_markdown_and_json(trial):
    for report in reports(analyse(trial.replace(ODD))):
        assert "&lt;b&gt;x&lt;/b&gt; &amp; y" in report._repr_html_()
        assert r"\_a\|b \*c\*" in report.to_text("markdown")
        assert json.loads(report.to_json()) == report.to_dict()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(trial, tmp_path):
    body = "\n\n".join(report.to_text("latex") for report in reports(analyse(trial.replace(ODD))))
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "report.tex").write_text(document, encoding="utf-8")
    run = subprocess.run(["pdflatex", "-halt-on-error", "report.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-500:]


def test_spreadsheets_run_no_label():
    assert [escape_csv(text) for text in ("=1+1", "@x", "-1.5", "a")] == ["'=1+1", "'@x", "-1.5", "a"]


def test_wide_letters_line_up():
    assert render_table(["a", "n"], [["漢字", "1"], ["x", "22"]]) == "a      n\n漢字   1\nx     22"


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
