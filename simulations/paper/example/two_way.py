"""Income and education by sex and language: the paper's last appendix, and where its tables differ."""

from itertools import product

import numpy as np
import pandas as pd

from rankmanova import RankManovaResult
from rankmanova.output.printing import Table, format_number, format_pvalue
from simulations.paper.example import published_values
from simulations.paper.example.annotated import AnnotatedTable
from simulations.paper.example.marketing import LABELS, OUTCOMES, Example

_TERMS = "Sex * Language"
_CELLS = list(product(*LABELS.values()))  # Language changes fastest
_TESTED = ["both", *OUTCOMES]


def sections(example: Example) -> list[AnnotatedTable]:
    data = example.data
    papers_rows = data.dropna(subset=[*OUTCOMES, *LABELS, "Marital"])
    complete, as_in_paper = example.analyse(_TERMS, data), example.analyse(_TERMS, papers_rows)
    mislabelled = example.analyse(_TERMS, _mislabelled(data.dropna(subset=list(LABELS))))
    return [
        _rows(complete, as_in_paper),
        _effects(complete, as_in_paper),
        _terms(complete, as_in_paper, mislabelled),
        _languages(example, papers_rows),
    ]


def _mislabelled(data: pd.DataFrame) -> pd.DataFrame:
    """List the cells with Sex changing fastest, and label them as if Language did."""
    place = data["Language"].cat.codes * len(LABELS["Sex"]) + data["Sex"].cat.codes
    sex, language = np.divmod(place, len(LABELS["Language"]))
    return data.assign(
        Sex=pd.Categorical.from_codes(sex, LABELS["Sex"]),
        Language=pd.Categorical.from_codes(language, LABELS["Language"]),
    )


def _rows(complete: RankManovaResult, as_in_paper: RankManovaResult) -> AnnotatedTable:
    rows = [
        ["published", str(published_values.TWO_WAY_ROWS)],
        ["complete in Income, Edu, Sex and Language", str(complete.n)],
        ["complete in Marital too", str(as_in_paper.n)],
    ]
    remark = "The published count results if rows without Marital, which is not analysed, are left out too."
    return AnnotatedTable("two-way-rows", "Sex and language: rows", Table(["rows", "N"], rows), [remark])


def _effects(complete: RankManovaResult, as_in_paper: RankManovaResult) -> AnnotatedTable:
    effects = as_in_paper.effects[OUTCOMES]
    rows = []
    for cell, printed in published_values.TWO_WAY_EFFECTS.items():
        nearest = (effects - np.array(printed)).abs().max(axis=1).idxmin()
        pairs = (printed, effects.loc[cell], complete.effects.loc[cell, OUTCOMES])
        rows.append([*cell, *(", ".join(map(format_number, pair)) for pair in pairs), " ".join(nearest)])
    header = [*LABELS, "published", f"N = {as_in_paper.n}", f"N = {complete.n}", "published pair fits"]
    remark = (
        "Each entry is the effect on Income, then on Edu. The last column names the cell whose effects lie "
        "nearest to the published pair: the published values are listed with Sex changing fastest, under "
        "labels that have Language changing fastest."
    )
    return AnnotatedTable("two-way-effects", "Sex and language: effects", Table(header, rows, 2), [remark])


def _terms(
    complete: RankManovaResult, as_in_paper: RankManovaResult, mislabelled: RankManovaResult
) -> AnnotatedTable:
    results = {f"N = {as_in_paper.n}": as_in_paper, f"N = {complete.n}": complete, "reordered": mislabelled}
    rows = []
    for term, printed in published_values.TWO_WAY_PVALUES.items():
        columns = [
            [(format_number(statistic), format_pvalue(pvalue)) for statistic, pvalue in _tests(result, term)]
            for result in results.values()
        ]
        for tested, pvalue, *pairs in zip(_TESTED, printed, *columns, strict=True):
            rows.append([term, tested, pvalue, *(text for pair in pairs for text in pair)])
    header = ["term", "outcome", "published p", *(f"{x}, {name}" for name in results for x in ("T_N", "p"))]
    pvalue = as_in_paper.tests.loc["Sex:Language", "pvalue"]
    verdict = "significant" if pvalue <= 0.05 else "not significant"
    remarks = [
        f"With each cell under its own label, the interaction is {verdict} "
        f"(p = {format_pvalue(pvalue)}), where the paper has p {published_values.TINY}.",
        f"The columns 'reordered' analyse the {mislabelled.n} rows with the cells in the order of the "
        "published effects. They test other hypotheses than their names say, and serve only to trace the "
        "published table.",
    ]
    return AnnotatedTable("two-way-tests", "Sex and language: tests", Table(header, rows, 2), remarks)


def _languages(example: Example, data: pd.DataFrame) -> AnnotatedTable:
    rows = []
    for (sex, languages), printed in published_values.LANGUAGE_PVALUES.items():
        compared = data[(data["Sex"] == sex) & data["Language"].isin(languages)]
        refitted = _tests(example.analyse("Language", compared), "Language")
        cells = np.eye(len(_CELLS))[[_CELLS.index((sex, language)) for language in languages]]
        in_full = _tests(example.analyse(_TERMS, data, hypothesis=cells[1:] - cells[0]), "hypothesis")
        name = " vs ".join(languages) if len(languages) == 2 else "all three"
        for tested, pvalue, *tests in zip(_TESTED, printed, refitted, in_full, strict=True):
            rows.append([sex, name, tested, pvalue, *(format_pvalue(p) for _, p in tests)])
    header = ["Sex", "languages", "outcome", "published p", "p, refitted", "p, full model"]
    remark = (
        f"On the {len(data)} rows, with no adjustment for multiplicity. 'Refitted' ranks only the groups "
        "that are compared, as the paper's splitting of the data does. 'Full model' compares the effects of "
        "the six-cell design, as the paper's Section 4 and this package's post-hoc tests do."
    )
    return AnnotatedTable("languages", "Languages within each sex", Table(header, rows, 3), [remark])


def _tests(result: RankManovaResult, term: str) -> list[tuple[float, float]]:
    """T_N and the p-value on both outcomes, then on each."""
    single = result.compare_outcomes(term, adjust="none").table
    return [tuple(result.tests.loc[term]), *zip(single["statistic"], single["pvalue"], strict=True)]
