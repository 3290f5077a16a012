"""The type-I error rates of Dobler, Friedrich and Pauly, "Nonparametric MANOVA in Mann-Whitney effects".

published_type1.csv holds the 432 rates of the three type-I tables of arXiv:1712.06983v2.
"""

import csv
from functools import cache
from importlib.resources import files

from simulations.checking.published import PrintedRate, PublishedTable
from simulations.study.scenario import Population, Scenario, Spec

_ALPHA, _RUNS, _STEP = 0.05, 5000, 0.001
_COVARIANCES = {
    "identity": Spec("exchangeable", (0.0,)),
    "S1": Spec("exchangeable", (0.5,)),
    "S2": Spec("autoregressive", (0.6,)),
}
_SETTING = ("distribution", "covariance", "d", "m", "n1", "n2", "var1", "var2")


def _rates() -> dict[tuple[str, str, float], PrintedRate]:
    rows = csv.DictReader((files(__package__) / "published_type1.csv").read_text("utf-8").splitlines())
    return {
        (_key(*(row[name] for name in _SETTING)), row["method"], _ALPHA): PrintedRate(
            float(row["rate_percent"]) / 100, _RUNS, _STEP, row["table"]
        )
        for row in rows
    }


@cache
def _key(law: str, covariance: str, d: str, m: str, n1: str, n2: str, *variances: str) -> str:
    groups = tuple(Population(Spec(law), _COVARIANCES[covariance], float(var), (0.0,)) for var in variances)
    return Scenario((2,), (0,), (int(n1) + int(m), int(n2) + int(m)), int(d), groups).key


TABLE = PublishedTable(
    citation="Dobler, Friedrich and Pauly, arXiv:1712.06983v2",
    rates=_rates(),
    columns={"groupwise": "groupwise", "wild-2017": "wild"},
    scope="The published rates are those of groupwise and wild-2017 "
    "in the paper's type-I cells at alpha = 0.05",
    beside={
        "wild": (
            "wild",
            "wild follows the paper's definition; the published rates match the R code of 2017 (wild-2017).",
        )
    },
    meanings={
        "groupwise": "the group-wise bootstrap",
        "wild-2017": "wild bootstrap as in the R code of 2017",
        "wild": "wild bootstrap as the paper defines it",
    },
    caveats={
        "wild-2017": "wild is the wild bootstrap as the paper defines it. wild-2017 is what the authors' R "
        "package computed in 2017: it matches the published wild rates, and is not a valid test in general."
    },
)
