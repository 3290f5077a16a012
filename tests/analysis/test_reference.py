"""Public data sets against an independent literal implementation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rankmanova import InputError, rank_manova, read_table
from simulations.paper.example import one_way, run_example

EXPECTED = Path(__file__).parent / "expected"
TESTS = pd.read_csv(EXPECTED / "tests.csv")
EFFECTS = pd.read_csv(EXPECTED / "effects.csv", dtype={"cell": str})
RESAMPLES = 4999


@pytest.mark.parametrize(("method", "their_resamples"), [("wild", 25_000), ("groupwise", 1_500)])
@pytest.mark.parametrize("case", TESTS["case"].unique())
def test_results_equal_the_reference(public_data, case, method, their_resamples):
    tests, effects = TESTS[TESTS["case"] == case], EFFECTS[EFFECTS["case"] == case]
    file, formula, n = tests.iloc[0][["file", "formula", "n"]]
    result = rank_manova(formula, read_table(public_data / file), method=method, n_resamples=RESAMPLES, rng=1)

    assert result.n == n
    assert list(result.tests.index) == list(tests["term"])
    np.testing.assert_allclose(result.tests["statistic"], tests["statistic"], rtol=0, atol=5.1e-7)
    expected = tests[f"p_{method}"].to_numpy()
    variance = np.maximum(expected * (1 - expected), 0.001) * (1 / RESAMPLES + 1 / their_resamples)
    assert (np.abs(result.tests["pvalue"] - expected) <= 4 * np.sqrt(variance) + 0.0005).all()
    found = {
        (":".join(map(str, row["cell"].values())), row["outcome"]): (row["n"], row["effect"])
        for row in result.to_dict()["effects"]
    }
    assert len(found) == len(effects)
    for row in effects.itertuples():
        assert found[row.cell, row.outcome] == (row.n, pytest.approx(row.effect, abs=5.1e-9))


def test_the_r_file_gives_what_its_csv_gives(public_data):
    results = [
        rank_manova("Income + Edu ~ Sex * Language", read_table(public_data / name), method="f", rng=1)
        for name in ("marketing.RData", "marketing.csv")
    ]
    assert results[0].to_dict() == results[1].to_dict()


def test_the_example_shows_where_the_paper_differs(public_data, tmp_path, monkeypatch):
    monkeypatch.setattr(one_way, "_IMPUTATIONS", 1)
    monkeypatch.setattr(one_way, "_CYCLES_BETWEEN", 1)
    text = run_example(public_data / "marketing.csv", tmp_path, n_resamples=199)

    def table(name):
        return pd.read_csv(tmp_path / "tables" / f"{name}.csv", dtype=str)

    simple = table("one-way").head(8)
    assert list(simple["published"]) == list(simple["here"])
    assert list(table("sensitivity")["N"]) == ["8907", "8993"]
    assert list(table("two-way-rows")["N"]) == ["8423", "8561", "8423"]
    effects = table("two-way-effects")
    assert sorted(effects["published"]) == sorted(effects["N = 8423"])
    assert effects["N = 8423"][1] == "0.464, 0.407"
    both = table("two-way-tests").query("outcome == 'both'")
    assert list(both["T_N, reordered"]) == ["103.145", "173.099", "323.425"]
    assert list(both["T_N, N = 8423"])[-1] == "5.404"
    assert len(table("languages")) == 24
    assert "interaction is not significant" in text
    assert "missForest" in (tmp_path / "example.md").read_text()
    assert (tmp_path / "distributions.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_refuses_other_data_and_writes_nothing(trial, tmp_path):
    trial.to_csv(tmp_path / "trial.csv")
    with pytest.raises(InputError, match=r"no column 'Income'.*ElemStatLearn"):
        run_example(tmp_path / "trial.csv", tmp_path / "out")
    assert not (tmp_path / "out").exists()
