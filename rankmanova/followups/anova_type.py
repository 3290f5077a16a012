"""The ANOVA-type statistic of each term, with its degrees of freedom."""

from dataclasses import replace

import pandas as pd

from rankmanova.choices import DEFAULT_STATISTIC
from rankmanova.methods.f import anova_type
from rankmanova.model.analysis import Analysis
from rankmanova.notices import warn


def anova_type_table(analysis: Analysis) -> pd.DataFrame:
    """Whatever the analysis's method, with the p-values and the warnings of the F-approximation."""
    by_f = replace(analysis, procedure=replace(analysis.procedure, method="f", statistic=DEFAULT_STATISTIC))
    projections = analysis.projections
    terms = pd.Index([term.name for term in analysis.terms], name="term")
    table = pd.DataFrame(anova_type(analysis.sample, projections), terms, ["statistic", "df1", "df2"])
    warn(text for text in by_f.caveats if text not in analysis.caveats)
    return table.assign(pvalue=by_f.test(projections)[1])
