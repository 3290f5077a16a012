"""The type-I error rates of Dobler, Friedrich and Pauly, "Nonparametric MANOVA in Mann-Whitney effects".

published_type1.csv holds the 432 rates of the three type-I tables of arXiv:1712.06983v2.
"""

import csv
from functools import cache
from importlib.resources import files

from simulations.checking.drift import Independent
from simulations.study.scenario import Population, Scenario, Spec

CITATION = "Dobler, Friedrich and Pauly, arXiv:1712.06983v2"
ALPHA = 0.05
RUNS = 5000
ROUNDING = 0.001
# The method that gave each published column. The wild bootstrap as the paper defines it gave neither.
COLUMNS = {"groupwise": "groupwise", "wild-2017": "wild"}

_COVARIANCES = {
    "identity": Spec("exchangeable", (0.0,)),
    "S1": Spec("exchangeable", (0.5,)),
    "S2": Spec("autoregressive", (0.6,)),
}


@cache
def published_rates() -> dict[tuple[Scenario, str], float]:
    """By scenario and column, so that a cell is recognised by its data and not by its names."""
    lines = (files(__package__) / "published_type1.csv").read_text("utf-8").splitlines()
    return {
        (_scenario(row), row["method"]): float(row["rate_percent"]) / 100 for row in csv.DictReader(lines)
    }


def against(published: float, rejections: int, runs: int) -> Independent:
    return Independent(rejections, runs, round(published * RUNS), RUNS)


def _scenario(row: dict[str, str]) -> Scenario:
    law, covariance = Spec(row["distribution"]), _COVARIANCES[row["covariance"]]
    sizes = tuple(int(row[n]) + int(row["m"]) for n in ("n1", "n2"))
    populations = tuple(Population(law, covariance, float(row[var]), (0.0,)) for var in ("var1", "var2"))
    return Scenario((2,), (0,), sizes, int(row["d"]), populations)
