"""The result of `rank_manova`, and the way to everything that follows it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from rankmanova.errors import InputError
from rankmanova.followups.anova_type import anova_type_table
from rankmanova.followups.combinations import choose_combinations, on_outcomes
from rankmanova.followups.family import Family, all_equal, by_outcome, pairs, simple_effects, typed_factors
from rankmanova.followups.intervals import Intervals, simultaneous_intervals
from rankmanova.followups.options import DEFAULT_ADJUSTMENT
from rankmanova.followups.posthoc import PostHoc, one_stage, two_stages
from rankmanova.followups.region import Region, confidence_region
from rankmanova.kernels.arrays import Array
from rankmanova.methods.f import AnovaType
from rankmanova.model.analysis import Analysis, Names
from rankmanova.model.design import Places
from rankmanova.model.hypothesis import Hypothesis
from rankmanova.output import overview
from rankmanova.output.printing import Passage, Printable, records_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rankmanova.output.fonts import Font


class RankManovaResult(Printable):
    """Global tests and effects. The post-hoc tests, intervals and regions use the same data and seed.

    Attributes
    ----------
    tests : DataFrame
        Indexed by term: `statistic` (T_N, unless another was chosen) and `pvalue`.
    effects : DataFrame
        Indexed by the factors: the cell's size `n`, then each outcome's effect.
    counts : DataFrame
        Indexed like `effects`: the number of values on each outcome.
    dropped : DataFrame
        The rows left out, with True in the columns where they lack a value.
    n, method, n_resamples, seed, formula, warnings
        `n` counts the subjects analysed. `n_resamples` is None for a method that draws none.
    """

    def __init__(
        self,
        analysis: Analysis,
        formula: str | None,
        statistics: Array,
        pvalues: Array,
        warnings: tuple[str, ...],
    ) -> None:
        self._analysis = analysis
        terms = pd.Index([term.name for term in analysis.terms], name="term")
        self.tests = pd.DataFrame({"statistic": statistics, "pvalue": pvalues}, terms)
        self.dropped = analysis.dataset.dropped
        self.n = analysis.sample.n_subjects
        self.method = analysis.procedure.method
        self.n_resamples = analysis.procedure.n_resamples if analysis.procedure.resamples else None
        self.seed = analysis.seed
        self.formula = formula
        self.warnings = warnings

    @cached_property
    def effects(self) -> pd.DataFrame:
        return overview.effects_frame(self._analysis)

    @cached_property
    def counts(self) -> pd.DataFrame:
        return overview.counts_frame(self._analysis)

    def anova_type(self) -> pd.DataFrame:
        """By term: the ANOVA-type `statistic` T_N / tr(TΣ), `df1`, `df2`, and the `pvalue` of that F law.

        >>> from rankmanova import rank_manova
        >>> result = rank_manova(range(12), range(4, 16), method="f")
        >>> result.anova_type().round(2).to_numpy().tolist()
        [[8.66, 1.0, 22.0, 0.01]]
        """
        return anova_type_table(self._analysis)

    def compare_outcomes(
        self,
        term: str | None = None,
        *,
        within: Names | None = None,
        outcomes: Names | None = None,
        adjust: str = DEFAULT_ADJUSTMENT,
        alpha: float = 0.05,
    ) -> PostHoc:
        """Test the term on each outcome alone; with `within`, in each level of other factors.

        `adjust` is "holm", "closed", "bonferroni", "fdr_bh", "fdr_by" or "none". `term` may be left out if
        there is only one.
        """
        analysis = self._analysis
        if within is None:
            found = analysis.term(term)
            name, whole = found.name, Family([{}], [on_outcomes(analysis, found.hypothesis, outcomes)])
        else:
            name, whole = self._simple_effects(term, within, outcomes)
        family = by_outcome(whole.labels, whole.hypotheses, analysis.outcome_names)
        return one_stage(analysis, f"Single outcomes for {name}", family, adjust, alpha)

    def compare_pairs(
        self,
        term: Names | None = None,
        *,
        control: Any = None,
        within: Names | None = None,
        outcomes: Names | None = None,
        adjust: str = DEFAULT_ADJUSTMENT,
        alpha: float = 0.05,
    ) -> PostHoc:
        """Compare the term's levels, all pairs or each with `control`, on the outcomes together.

        For several factors, `control` has their levels in the order of `term`, or is a dict by factor.

        >>> from rankmanova import rank_manova
        >>> groups = {"a": range(20), "b": range(1, 21), "c": range(12, 32)}
        >>> rank_manova(groups, rng=1).compare_pairs().letters().table["letters"].to_dict()
        {'a': 'a', 'b': 'a', 'c': 'b'}
        """
        analysis = self._analysis
        places = typed_factors(analysis, term)
        family = pairs(analysis.design, places, analysis.strata(within), control, analysis.outcomes(outcomes))
        title = f"Pairs of {analysis.design.name(places)}{self._on(outcomes)}"
        return one_stage(analysis, title, family, adjust, alpha)

    def compare_hierarchically(
        self,
        term: Names | None = None,
        *,
        first: Literal["outcomes", "pairs"],
        control: Any = None,
        within: Names | None = None,
        outcomes: Names | None = None,
        adjust: str = DEFAULT_ADJUSTMENT,
        alpha: float = 0.05,
        overall: bool = False,
    ) -> PostHoc:
        """Test the outcomes, then the pairs on each significant one; or the other way round.

        Each family is tested at `alpha`. With `overall`, all of them share it.
        """
        analysis, names = self._analysis, self._analysis.outcome_names
        places, strata, chosen = (
            typed_factors(analysis, term),
            analysis.strata(within),
            analysis.outcomes(outcomes),
        )
        compared = pairs(analysis.design, places, strata, control, chosen)
        if first == "outcomes":
            equal = Hypothesis(all_equal(analysis.design, places, strata), chosen)
            order, gates = "Outcomes, then pairs", by_outcome([{}], [equal], names)
        elif first == "pairs":
            order, gates = "Pairs, then outcomes", compared
        else:
            raise InputError(f"The option 'first' must be 'outcomes' or 'pairs', not {first!r}.")

        def follow_up(h: int) -> Family:
            if first == "outcomes":
                return compared.on_outcome(chosen[h], names[chosen[h]])
            return by_outcome([compared.labels[h]], [compared.hypotheses[h]], names)

        title = f"{order}, for {analysis.design.name(places)}{self._on(outcomes)}"
        return two_stages(analysis, title, gates, follow_up, adjust, alpha, overall)

    def simple_effects(
        self,
        term: Names,
        *,
        within: Names,
        outcomes: Names | None = None,
        adjust: str = DEFAULT_ADJUSTMENT,
        alpha: float = 0.05,
    ) -> PostHoc:
        """Test the term within each level of other factors, on the effects of the whole design."""
        if within is None:
            raise InputError("Simple effects need the other factor: within='B' (--within B).")
        name, family = self._simple_effects(term, within, outcomes)
        return one_stage(
            self._analysis, f"Simple effects of {name}{self._on(outcomes)}", family, adjust, alpha
        )

    def intervals(
        self,
        of: Any = "effects",
        *,
        term: Names | None = None,
        control: Any = None,
        within: Names | None = None,
        outcomes: Names | None = None,
        level: float = 0.95,
        pvalues: bool = False,
    ) -> Intervals:
        """Simultaneous intervals of "effects", of differences of "pairs", of "wins", or of a matrix's rows.

        Effects are those of the cells or, with `term`, their means by level. Wins are each pair's own
        P(X < Y) + ½ P(X = Y), with the win odds. A dict names its rows. `pvalues` adds adjusted p-values
        that agree with the intervals.

        >>> from rankmanova import rank_manova
        >>> result = rank_manova(range(20), range(5, 25), rng=1)
        >>> result.intervals("wins").table[["estimate", "odds"]].round(2).to_numpy().tolist()
        [[0.72, 2.56]]
        """
        wanted = choose_combinations(self._analysis, of, term, within, control, outcomes)
        return simultaneous_intervals(self._analysis, wanted, level, pvalues)

    def region(
        self, term: str | None = None, *, outcomes: Names | None = None, level: float = 0.95
    ) -> Region:
        """The confidence region that inverts the term's test by T_N, on all outcomes or those named."""
        return confidence_region(self._analysis, self._analysis.term(term), outcomes, level)

    def plot_effects(
        self,
        term: Names | None = None,
        *,
        outcomes: Names | None = None,
        level: float = 0.95,
        font: "Font" = None,
    ) -> "Figure":
        """The effects of the cells, or of the term's levels, with simultaneous intervals.

        `font`, here and in every plot, is a family's name or a font file.
        """
        return self.intervals(term=term, outcomes=outcomes, level=level).plot(font=font)

    def plot_interaction(
        self,
        term: Names | None = None,
        *,
        within: Names | None = None,
        outcomes: Names | None = None,
        level: float = 0.95,
        font: "Font" = None,
    ) -> "Figure":
        """Effects along the last factor of `term`; its other factors and `within` give the lines.

        If that names only one factor, all the others give them.
        """
        design = self._analysis.design
        if len(design.factors) < 2:
            instead = "profiles" if design.within else "effects"
            raise InputError(f"An interaction plot needs two factors. Plot the {instead} instead.")
        chosen = design.between + design.within if term is None else typed_factors(self._analysis, term)
        compared, fixed = design.split(chosen, self._analysis.strata(within))
        places = tuple(sorted(compared + fixed)) if len(compared + fixed) > 1 else design.everything
        return self._plot_lines(compared[-1], places, outcomes, level, font)

    def plot_profiles(
        self, *, outcomes: Names | None = None, level: float = 0.95, font: "Font" = None
    ) -> "Figure":
        """Effects along the last factor within subjects, such as time; the other factors give the lines."""
        design = self._analysis.design
        if not design.within:
            raise InputError(
                "Profiles need a factor within subjects. Name the subjects (subject=, --subject) or the "
                "repeated columns (repeated=, --repeated), or plot the interaction."
            )
        return self._plot_lines(design.within[-1], design.everything, outcomes, level, font)

    def plot_distributions(self, *, outcomes: Names | None = None, font: "Font" = None) -> "Figure":
        """Each cell's empirical distribution function, one panel an outcome."""
        from rankmanova.output.distributions import plot_distributions

        return plot_distributions(self._analysis.dataset, self._analysis.outcomes(outcomes), font)

    def to_dict(self) -> dict[str, Any]:
        content = overview.as_dict(self._analysis, self.formula, self.tests)
        if self._by_f_law:
            content["anova_type"] = records_of(self.anova_type())
        return content | {"warnings": list(self.warnings)}

    def _passages(self) -> list[Passage]:
        tests = self.tests
        if self._by_f_law:
            beside = self.anova_type().rename(columns={"statistic": "ATS"})
            tests = tests[["statistic"]].join(beside[["ATS", "df1", "df2"]]).assign(pvalue=tests["pvalue"])
        return overview.as_passages(self._analysis, self.formula, tests)

    @property
    def _by_f_law(self) -> bool:
        return isinstance(self._analysis.procedure.definition, AnovaType)

    def _plot_lines(
        self, along: int, places: Places, outcomes: Names | None, level: float, font: "Font"
    ) -> "Figure":
        from rankmanova.output.plots import plot_lines

        design = self._analysis.design
        intervals = self.intervals(term=[design.factors[f] for f in places], outcomes=outcomes, level=level)
        return plot_lines(design, along, places, intervals.table, intervals._caption, font)

    def _simple_effects(
        self, term: Names | None, within: Names, outcomes: Names | None
    ) -> tuple[str, Family]:
        analysis = self._analysis
        places, strata = analysis.factors(term), analysis.strata(within)
        family = simple_effects(analysis.design, places, strata, analysis.outcomes(outcomes))
        compared, fixed = analysis.design.split(places, strata)
        return f"{analysis.design.name(compared)} within {analysis.design.name(fixed)}", family

    def _on(self, outcomes: Names | None) -> str:
        names = [self._analysis.outcome_names[j] for j in self._analysis.outcomes(outcomes)]
        return "" if outcomes is None else f" on {', '.join(names)}"
