"""Income and education by sex: the paper's Section 6, with its sensitivity analysis."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure
from statsmodels.imputation.mice import MICEData
from threadpoolctl import threadpool_limits

from rankmanova import RankManovaResult
from rankmanova.choices import DEFAULT_METHOD
from rankmanova.output.printing import Table, format_number, format_pvalue
from simulations.paper.example import published_values
from simulations.paper.example.annotated import AnnotatedTable
from simulations.paper.example.marketing import NOMINAL, ORDERED, OUTCOMES, Example, labelled

_IMPUTATIONS, _CYCLES_BETWEEN = 5, 2


def sections(example: Example) -> list[AnnotatedTable]:
    complete = example.analyse("Sex", example.data)
    return [_beside_published(example, complete), _sensitivity(example, complete)]


def figure(example: Example) -> Figure:
    """The paper's Figure 1."""
    return example.analyse("Sex", example.data).plot_distributions()


def _beside_published(example: Example, result: RankManovaResult) -> AnnotatedTable:
    rows = [
        ["rows in the file", str(published_values.ROWS), str(len(example.codes))],
        ["complete rows", str(published_values.ONE_WAY_ROWS), str(result.n)],
    ]
    for sex, effects in published_values.ONE_WAY_EFFECTS.items():
        rows.append(
            [f"n, {sex}", str(published_values.ONE_WAY_SIZES[sex]), str(result.effects.loc[sex, "n"])]
        )
        for outcome, effect in zip(OUTCOMES, effects, strict=True):
            here = result.effects.loc[sex, outcome]
            rows.append([f"effect on {outcome}, {sex}", format_number(effect), format_number(here)])
    statistic, pvalue = _test(result)
    by_default = _test(example.analyse("Sex", example.data, DEFAULT_METHOD))[1]
    rows += [
        ["T_N", "", statistic],
        ["p-value", published_values.ONE_WAY_PVALUE, pvalue],
        [f"p-value, {DEFAULT_METHOD}", "", by_default],
    ]
    return AnnotatedTable("one-way", "Sex", Table(["quantity", "published", "here"], rows), [])


def _sensitivity(example: Example, complete: RankManovaResult) -> AnnotatedTable:
    results = {"complete rows": complete} | {
        f"imputation {i}": example.analyse("Sex", labelled(codes))
        for i, codes in enumerate(_imputations(example), start=1)
    }
    rows = [
        [name, str(result.n), *map(format_number, result.effects.loc["Male", OUTCOMES]), *_test(result)]
        for name, result in results.items()
    ]
    header = ["data", "N", *(f"{outcome}, Male" for outcome in OUTCOMES), "T_N", "p-value"]
    remark = (
        "The paper imputed with the R package missForest, and reports that its results stayed the same. "
        "These imputations are by statsmodels' MICE instead: predictive mean matching on all other columns. "
        "A female effect is 1 minus the male one."
    )
    return AnnotatedTable("sensitivity", "Sex, with missing values imputed", Table(header, rows), [remark])


def _imputations(example: Example) -> Iterator[pd.DataFrame]:
    chain = MICEData(example.codes, rng=example.seed)
    for outcome in OUTCOMES:
        predictors = [name for name in ORDERED if name != outcome] + [f"C({name})" for name in NOMINAL]
        chain.set_imputer(outcome, " + ".join(predictors))
    for _ in range(_IMPUTATIONS):
        with threadpool_limits(1):  # threads only slow regressions this small
            chain.update_all(_CYCLES_BETWEEN)
        yield chain.data.copy()


def _test(result: RankManovaResult) -> tuple[str, str]:
    statistic, pvalue = result.tests.loc["Sex"]
    return format_number(statistic), format_pvalue(pvalue)
