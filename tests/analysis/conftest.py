import os
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest

from rankmanova import RankManovaWarning
from rankmanova.cli import main
from tests.analysis.tables import factorial


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _quiet():
    """Small groups draw warnings. The tests that are about them ask for them."""
    with warnings.catch_warnings(action="ignore", category=RankManovaWarning):
        yield


@pytest.fixture
def public_data():
    if not os.environ.get("RANKMANOVA_DATA"):
        pytest.skip("RANKMANOVA_DATA does not name a folder with the R packages' data sets")
    return Path(os.environ["RANKMANOVA_DATA"])


@pytest.fixture
def trial():
    """2 × 3, unbalanced; A shifts y1 and y2, and nothing else acts."""
    return factorial({"A": ["a1", "a2"], "B": ["b1", "b2", "b3"]}, shift=lambda a, b: 1.2 * (a == "a2"))


@pytest.fixture
def command(capsys, tmp_path, monkeypatch, trial):
    """Runs `rankmanova` in a folder that holds trial.csv."""
    monkeypatch.chdir(tmp_path)
    trial.to_csv("trial.csv", index=False)

    def run(*arguments):
        code = main(list(map(str, arguments)))
        return Outcome(code, *capsys.readouterr())

    return run
