"""The result of `rank_manova`, and the way to everything that follows it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from rankmanova.errors import InputError
from rankmanova.followups import family as families
from rankmanova.followups.intervals import Intervals, choose_combinations, simultaneous_intervals
from rankmanova.followups.options import DEFAULT_ADJUSTMENT
from rankmanova.followups.posthoc import PostHoc, one_stage, two_stages
from rankmanova.followups.region import Region, confidence_region
from rankmanova.kernels.arrays import Array
from rankmanova.model.analysis import Analysis, Names
from rankmanova.model.hypothesis import Hypothesis
from rankmanova.output import overview
from rankmanova.output.printing import Passage, Printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RankManovaResult(Printable):
    """Global tests and effects. The post-hoc tests, intervals and regions use the same data and seed.

    Attributes
    ----------
    tests : DataFrame
        Indexed by term: `statistic` (T_N) and `pvalue`.
    effects : DataFrame
        Indexed by the factors: the cell's size `n`, then each outcome's effect.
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
        terms = pd.Index([tested.name for tested in analysis.terms], name="term")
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

    def compare_outcomes(
        self,
        term: str | None = None,
        *,
        within: Names | None = None,
        adjust: str = DEFAULT_ADJUSTMENT,
        alpha: float = 0.05,
    ) -> PostHoc:
        """Test the term on each outcome alone; with `within`, in each level of other factors.

        `adjust` is "holm", "closed", "bonferroni" or "none". `term` may be left out if there is only one.
        """
        if within is None:
            tested = self._analysis.term(term)
            name, whole = tested.name, families.Family([{}], [tested.hypothesis])
        else:
            name, whole = self._simple_effects(term, within)
        family = families.by_outcome(whole.labels, whole.hypotheses, self._analysis.outcome_names)
        return one_stage(self._analysis, f"Single outcomes for {name}", family, adjust, alpha)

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
        """Compare the term's levels, all pairs or each with `control`, on the outcomes together."""
        analysis = self._analysis
        places, chosen = analysis.factors(term), analysis.outcomes(outcomes)
        family = families.pairs(analysis.design, places, analysis.strata(within), control, chosen)
        on = "" if outcomes is None else f" on {', '.join(analysis.outcome_names[j] for j in chosen)}"
        return one_stage(analysis, f"Pairs of {analysis.design.name(places)}{on}", family, adjust, alpha)

    def compare_hierarchically(
        self,
        term: Names | None = None,
        *,
        first: Literal["outcomes", "pairs"],
        control: Any = None,
        within: Names | None = None,
        adjust: str = DEFAULT_ADJUSTMENT,
        alpha: float = 0.05,
        overall: bool = False,
    ) -> PostHoc:
        """Test the outcomes, then the pairs on each significant one; or the other way round.

        Each family is tested at `alpha`. With `overall`, all of them share it.
        """
        analysis, names = self._analysis, self._analysis.outcome_names
        places, strata, every = analysis.factors(term), analysis.strata(within), analysis.outcomes(None)
        pairs = families.pairs(analysis.design, places, strata, control, every)
        if first == "outcomes":
            equal = Hypothesis(families.all_equal(analysis.design, places, strata), every)
            order, gates = "Outcomes, then pairs", families.by_outcome([{}], [equal], names)
        elif first == "pairs":
            order, gates = "Pairs, then outcomes", pairs
        else:
            raise InputError(f"The option 'first' must be 'outcomes' or 'pairs', not {first!r}.")

        def follow_up(h: int) -> families.Family:
            if first == "outcomes":
                return pairs.on_outcome(h, names[h])
            return families.by_outcome([pairs.labels[h]], [pairs.hypotheses[h]], names)

        title = f"{order}, for {analysis.design.name(places)}"
        return two_stages(analysis, title, gates, follow_up, adjust, alpha, overall)

    def simple_effects(
        self, term: Names, *, within: Names, adjust: str = DEFAULT_ADJUSTMENT, alpha: float = 0.05
    ) -> PostHoc:
        """Test the term within each level of other factors, on the effects of the whole design."""
        name, family = self._simple_effects(term, within)
        return one_stage(self._analysis, f"Simple effects of {name}", family, adjust, alpha)

    def intervals(
        self,
        of: Any = "effects",
        *,
        term: Names | None = None,
        control: Any = None,
        within: Names | None = None,
        outcomes: Names | None = None,
        level: float = 0.95,
    ) -> Intervals:
        """Simultaneous intervals of "effects", of differences of "pairs", or of the rows of a matrix.

        Effects are those of the cells or, with `term`, their means by level. A dict names its rows.
        """
        analysis = self._analysis
        title, wanted = choose_combinations(analysis, of, term, within, control, analysis.outcomes(outcomes))
        return simultaneous_intervals(analysis, title, wanted, level)

    def region(
        self, term: str | None = None, *, outcomes: Names | None = None, level: float = 0.95
    ) -> Region:
        """The confidence region that inverts the term's test, on all outcomes or those named."""
        analysis = self._analysis
        return confidence_region(analysis, analysis.term(term), analysis.outcomes(outcomes), level)

    def plot_effects(
        self, term: Names | None = None, *, outcomes: Names | None = None, level: float = 0.95
    ) -> "Figure":
        """The effects of the cells, or of the term's levels, with simultaneous intervals."""
        return self.intervals(term=term, outcomes=outcomes, level=level).plot()

    def plot_interaction(
        self,
        term: Names | None = None,
        *,
        within: Names | None = None,
        outcomes: Names | None = None,
        level: float = 0.95,
    ) -> "Figure":
        """Effects along the term's last factor; its other factors and `within` give the lines.

        If that names only one factor, all the others give them.
        """
        from rankmanova.output.plots import plot_interaction

        design = self._analysis.design
        chosen = design.everything if term is None else design.find(term)
        compared, fixed = design.split(chosen, self._analysis.strata(within))
        places = tuple(sorted(compared + fixed)) if len(compared + fixed) > 1 else design.everything
        if len(places) < 2:
            raise InputError("An interaction plot needs two factors. Plot the effects instead.")
        intervals = self.intervals(term=[design.factors[f] for f in places], outcomes=outcomes, level=level)
        return plot_interaction(design, compared[-1:], places, intervals.table, intervals._caption)

    def plot_distributions(self, *, outcomes: Names | None = None) -> "Figure":
        """Each cell's empirical distribution function, one panel an outcome."""
        from rankmanova.output.plots import plot_distributions

        return plot_distributions(self._analysis.dataset, self._analysis.outcomes(outcomes))

    def to_dict(self) -> dict[str, Any]:
        return overview.as_dict(self._analysis, self.formula, self.tests) | {"warnings": list(self.warnings)}

    def _passages(self) -> list[Passage]:
        return overview.as_passages(self._analysis, self.formula, self.tests)

    def _simple_effects(self, term: Names | None, within: Names) -> tuple[str, families.Family]:
        analysis = self._analysis
        places, strata = analysis.factors(term), analysis.strata(within)
        family = families.simple_effects(analysis.design, places, strata, analysis.outcomes(None))
        compared, fixed = analysis.design.split(places, strata)
        return f"{analysis.design.name(compared)} within {analysis.design.name(fixed)}", family
