"""Text shows the result's numbers, and keeps users' labels as text."""

import json
import shutil
import subprocess

import pandas as pd
import pytest
from scipy import stats

from rankmanova import rank_manova
from rankmanova.output.printing import format_pvalue
from rankmanova.text import escape_csv, render_table

ODD = {"b1": "<b>x</b> & y", "b2": r"$\frac{ 50%_#", "b3": "_a|b *c*"}


def analyse(frame, formula="y1 + y2 ~ A * B"):
    return rank_manova(formula, frame, method="wild", n_resamples=199, rng=1)


def reports(result):
    return [
        result,
        result.compare_pairs("B"),
        result.intervals(),
        result.region("B"),
        result.intervals("wins", term="B").letters(),
    ]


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


def test_days_are_printed_without_their_midnight(trial):
    days = dict(zip(("b1", "b2", "b3"), pd.date_range("2024-03-01", periods=3), strict=True))
    for report in reports(analyse(trial.assign(B=trial["B"].map(days)))):
        assert "2024-03-02" in str(report)
        assert "00:00" not in str(report)


def test_spreadsheets_run_no_label():
    assert [escape_csv(text) for text in ("=1+1", "@x", "-1.5", "a")] == ["'=1+1", "'@x", "-1.5", "a"]


def test_wide_letters_line_up():
    assert render_table(["a", "n"], [["漢字", "1"], ["x", "22"]]) == "a      n\n漢字   1\nx     22"


def test_the_f_approximation_shows_the_anova_type_statistic(trial):
    x, y = (trial.loc[trial["A"] == level, "y1"] for level in ("a1", "a2"))
    result, expected = rank_manova(x, y, method="f"), stats.brunnermunzel(x, y)
    [(statistic, df1, df2, pvalue)] = result.anova_type().to_numpy()
    assert (statistic, df1, pvalue) == pytest.approx((expected.statistic**2, 1, expected.pvalue))
    assert stats.f.sf(statistic, df1, df2) == pytest.approx(pvalue)
    assert list(result.tests) == ["statistic", "pvalue"]
    assert f"{statistic:.3f}  1.000  {df2:.3f}" in str(result)
    assert result.to_dict()["anova_type"][0]["df2"] == df2
    other = rank_manova(x, y, method="wild", n_resamples=99)
    assert other.anova_type().equals(result.anova_type())
    assert "ATS" not in str(other)


def test_an_infinite_statistic_can_be_stored():
    result = rank_manova(range(5), range(5, 10), method="f")
    assert json.loads(result.to_json())["anova_type"][0]["statistic"] is None
    assert "nan" not in str(result)
