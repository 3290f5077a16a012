"""A user's published table, in `check` and in the report."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from statsmodels.stats.oneway import anova_oneway

from rankmanova.errors import InputError
from simulations import assert_no_drift
from simulations.checking.drift import pvalue
from simulations.checking.published import PrintedRate
from simulations.cli import main
from simulations.reporting import write_report

ROOT = Path(__file__).parents[2]
HEADER = "n,shift,method,rate,runs\n"
TABLE = HEADER + '"(10, 10)",0,wild,0.051,5000\n"(10, 20)",0,wild,0.048,5000\n'


@pytest.fixture(scope="module")
def results(study, store, counted):
    return store(study(), lambda cell, method: counted(50 if cell.holds else 600))


@pytest.fixture
def check(results, tmp_path):
    def against(text, encoding="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return assert_no_drift(results.folder, against=tmp_path / "table.csv", **options)

    return against


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE.replace("\n", "\r\n") + "\r\n,,,,\r\n", "utf-8-sig"),
        (TABLE.replace("(10, 10)", "[10,10]").replace(",0,", ", 0.0, "), "utf-16"),
        ("n;shift;method;rate;runs\n(10, 10);0;wild;0,051;5.000\n(10, 20);0;wild;4,8 %;5000", "cp1252"),
    ],
)
def test_a_table_is_read_however_it_was_saved(check, text, encoding):
    printed = check(text, encoding)
    assert "2 of its 8 rates are compared" in printed
    assert "5.00      5.10" in printed and "5.00      4.80" in printed


def test_a_wrong_rate_fails_and_is_named(check):
    with pytest.raises(AssertionError, match=r"(?s)drift  d=2 n=\(10, 20\).*wild drifts in 1 of 2 cells"):
        check(TABLE.replace("0.048", "0.12"))


def test_rows_that_are_not_used_are_named(check):
    text = check(TABLE + '"(10, 30)",0,wild,0.05,5000\n"(10, 10)",0,other,0.05,5000\n"(10, 10)",1,wild,,5000')
    for reason in ("not compared: line 4.", "the study lacks: line 5.", "no rate: line 6."):
        assert reason in text


def test_a_rates_csv_serves_as_a_table(results):
    write_report(results)
    assert "8 of its 8 rates" in assert_no_drift(results.folder, against=results.folder / "rates.csv")


def test_only_can_stand_in_for_a_column(check):
    assert "1 of its 8" in check('n,method,rate,runs\n"(10, 10)",wild,0.05,1000', only=["shift=0"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a header"),
        (TABLE.replace("runs", "trials"), "column runs is missing"),
        (TABLE.replace("shift", "shfit"), "Did you mean shift?"),
        (TABLE.replace("shift", "n"), "Two columns"),
        (TABLE.replace('"', ""), "Line 2 has 6 entries"),
        (TABLE.replace("0.051", "5.1"), "from 0 to 1"),
        (TABLE.replace("0.051", "nan"), "Write a number"),
        (TABLE.replace("5000", "0"), "whole number of runs"),
        (TABLE.replace("10, 20", "10, 10"), "Line 3 gives a second rate"),
        (TABLE.replace("wild", "tame"), "No row fits"),
        ('n,method,rate,runs\n"(10, 10)",wild,0.05,100', "fits 2 cells. Add the column shift"),
    ],
)
def test_a_bad_table_is_refused_with_the_cure(check, text, message):
    with pytest.raises(InputError, match=message):
        check(text)


def test_a_missing_table_gets_one_line(results, capsys):
    assert main(["check", str(results.folder), "--against", "nowhere.csv"]) == 2
    assert "Cannot read the published table nowhere.csv" in capsys.readouterr().err


def test_coarse_rounding_is_no_drift():
    printed = PrintedRate(0.05, 100_000, 0.01)
    assert pvalue([printed.compared_with(5400, 100_000)] * 20) > 0.5
    assert pvalue([printed.compared_with(6000, 100_000)]) < 1e-5


def test_the_studys_own_table_is_reproduced_and_is_the_default_of_check(study, store, counted):
    published = {"citation": "Somebody <2020>", "csv": TABLE.replace("0.048", "0.12")}
    results = store(study(published=published), lambda *_: counted(50))
    verdict = write_report(results)
    assert "wild DIFFERS from the published wild rates" in verdict
    assert "5.0 % here and 12.0 % published: n=(10, 20)" in verdict
    assert "Somebody &lt;2020&gt;" in (results.folder / "report.html").read_text("utf-8")
    assert main(["check", str(results.folder)]) == 1


@pytest.mark.parametrize(
    ("csv", "message"), [(TABLE.replace("wild", "tame"), "No row fits"), ("x", "a header")]
)
def test_an_unusable_table_does_not_cost_the_report(study, store, counted, csv, message):
    own = study(published={"citation": "T", "csv": csv}, cells=study().cells[1:2])
    assert message in write_report(store(own, lambda *_: counted(50)))


def test_brown_and_forsythes_tests_are_those_of_statsmodels():
    spec = importlib.util.spec_from_file_location("brown_forsythe", ROOT / "configs/study/brown_forsythe.py")
    spec.loader.exec_module(tests := importlib.util.module_from_spec(spec))
    rng = np.random.default_rng(1)
    groups = [rng.normal(0, sd, (n, 1)) for n, sd in ((4, 3), (8, 2), (10, 2), (12, 1))]
    theirs = {
        kind: anova_oneway([g[:, 0] for g in groups], use_var=kind) for kind in ("equal", "unequal", "bf")
    }
    assert tests.anova(groups, rng) == pytest.approx(theirs["equal"].pvalue)
    assert tests.welch(groups, rng) == pytest.approx(theirs["unequal"].pvalue)
    assert tests.fstar(groups, rng) == pytest.approx(theirs["bf"].pvalue2)


def test_the_committed_reproduction_has_the_miss_that_the_docs_name():
    with pytest.raises(AssertionError) as caught:
        assert_no_drift(ROOT / "results/reference/brown-forsythe")
    lines = str(caught.value).splitlines()
    assert lines[1] == "99 of its 99 rates are compared."
    assert lines[-1] == "FAILED: welch, alpha = 0.05 drifts in 1 of 11 cells."
