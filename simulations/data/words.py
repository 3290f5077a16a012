"""A scenario in words, for reports: its design, its hypothesis, and how its data are made."""

import math
from collections.abc import Sequence

from simulations.data.families import FAMILIES
from simulations.data.marginals import uses_copula
from simulations.study.scenario import Gaps, Scenario, Spec
from simulations.study.values import as_text


def law_words(law: Spec) -> str:
    """'t with 5 degrees of freedom'"""
    if law.kind == "ordinal" and law.numbers:
        return f"ordinal with the probabilities {_numbers(law.numbers)}"
    if law.kind == "ordinal":
        return "ordinal, outcome j being uniform on j + 1 categories"
    family = FAMILIES[law.kind]
    parts = [family.words.format(*map(_number, law.numbers))]
    if law.zeros:
        parts.append(f"but 0 in {_percent(law.zeros)} of the values and positive otherwise")
    if law.floor:
        parts.append(f"censored from below at its {_percent(law.floor)} quantile")
    if law.ceiling:
        parts.append(f"censored from above at its {_percent(1 - law.ceiling)} quantile")
    return ", ".join(parts)


def covariance_words(covariance: Spec, things: str = "outcomes") -> str:
    """'a correlation of 0.5 between any two outcomes'"""
    if covariance.kind == "matrix":
        size = math.isqrt(len(covariance.numbers))
        rows = [covariance.numbers[row * size :][:size] for row in range(size)]
        return f"the covariance matrix with the rows {as_text(rows)} over the {things}"
    rho = _number(covariance.numbers[0])
    if rho == "0":
        return f"no correlation between {things}"
    if covariance.kind == "exchangeable":
        return f"a correlation of {rho} between any two {things}"
    return f"a correlation of {f'({rho})' if rho[0] == '-' else rho}^|r - s| between {things} r and s"


def design_words(scenario: Scenario) -> str:
    """'A with 2 levels; T with 4 levels, within subjects'"""
    names, parts = scenario.factors, []
    for factor, (name, count) in enumerate(zip(names, scenario.levels, strict=True)):
        parents = scenario.parents[factor] if scenario.parents else ()
        uneven = parents and scenario.n_cells < math.prod(scenario.levels)
        words = f"{name} with {'up to ' if uneven else ''}{count} levels"
        words += f" nested in {':'.join(names[parent] for parent in parents)}" if parents else ""
        parts.append(words + (", within subjects" if factor >= len(names) - scenario.within else ""))
    return "; ".join(parts)


def hypothesis_words(scenario: Scenario) -> str:
    """'no effect of B within A', always in Mann-Whitney effects."""
    if scenario.contrast:
        rows = ", ".join(map(as_text, scenario.contrast))
        return f"H p = 0 for the Mann-Whitney effects p, where H has the rows {rows}"
    if len(scenario.levels) == 1:
        return f"equal Mann-Whitney effects {'on all occasions' if scenario.within else 'in all groups'}"
    outer = (
        {parent for factor in scenario.term for parent in scenario.parents[factor]}
        if scenario.parents
        else set()
    )
    compared = [scenario.factors[factor] for factor in scenario.term if factor not in outer]
    kind = "interaction" if len(compared) > 1 else "effect of"
    where = f" within {':'.join(scenario.factors[factor] for factor in sorted(outer))}" if outer else ""
    return f"no {kind} {':'.join(compared)}{where}, in Mann-Whitney effects"


def construction_words(scenario: Scenario) -> str:
    """The recipe without its numbers, so that many scenarios share one."""
    if scenario.generator:
        return f"The data come from the function {scenario.generator}."
    if uses_copula(scenario):
        over = "occasions and outcomes (the two correlations multiply)" if scenario.within else "outcomes"
        start = f"Each subject has a normal vector Z with the stated correlations over its {over}."
        value = "g(shift + √var · Z)" if scenario.latent else "shift + √var · g(Z)"
        return (
            f"{start} A value is {value}, where the increasing function g turns a standard normal variable "
            "into one with the stated distribution, standardised unless it is discrete or has zeros."
        )
    ordinal = {cell.law.kind == "ordinal" for cell in scenario.populations}
    recipes = {
        False: "Continuous data are shift + √var · V^(1/2) ε, with the symmetric root of the covariance "
        "matrix V and independent errors ε of the stated distribution, with mean 0 and, where it exists, "
        "variance 1.",
        True: "Ordinal data are categories 1, 2, ... cut from a normal vector so that they have the stated "
        "Pearson correlations, with the shift added to the categories.",
    }
    return " ".join(recipes[kind] for kind in sorted(ordinal))


def gap_words(gaps: Gaps) -> str:
    parts = [f"each value is missing with a chance of {_percent(gaps.share)}"] if gaps.share else []
    if gaps.dropout:
        cause = "the last value observed" if gaps.lag else "the first value missed"
        how = (
            f"by an urge with a correlation of {_number(gaps.informative)} to the normal score of {cause}"
            if gaps.informative
            else "completely at random"
        )
        parts.append(
            f"{_percent(gaps.dropout)} of the subjects leave for good after the first occasion, {how}"
        )
    return ", and ".join(parts) or "no value is missing"


def describe(scenario: Scenario) -> list[str]:
    """Sentences that say all about one scenario."""
    subjects = f"{_numbers(scenario.sizes)} subjects"
    groups = f"Groups of {subjects}" if len(scenario.sizes) > 1 else f"One group of {subjects}"
    sentences = [
        f"Factors: {design_words(scenario)}.",
        f"{groups}, with {scenario.d} outcome{'s' * (scenario.d > 1)}.",
        construction_words(scenario),
    ]
    cells, unit = scenario.populations, "cell" if scenario.within else "group"
    shifts = [
        _number(cell.shift[0]) if len(cell.shift) == 1 else f"({_numbers(cell.shift)})" for cell in cells
    ]
    covariances = [cell.covariance for cell in cells[:: scenario.occasions]]
    matters = scenario.d > 1 or any(one.kind == "matrix" for one in covariances)
    stated = [
        ("Arguments", "", [scenario.arguments] if scenario.arguments != "{}" else []),
        ("Distribution", unit, [law_words(cell.law) for cell in cells]),
        ("Dependence", "group", [covariance_words(one) for one in covariances if matters]),
        ("Serial dependence", "group", [covariance_words(one, "occasions") for one in scenario.serial]),
        ("Variance factor (var)", unit, [_number(cell.variance) for cell in cells]),
        ("Shift", unit, shifts),
        ("Gaps", "group", [gap_words(one) for one in scenario.gaps]),
    ]
    for what, by, values in stated:
        if values:
            sentences.append(
                f"{what}: {values[0]}." if len(set(values)) == 1 else f"{what} by {by}: {'; '.join(values)}."
            )
    return [*sentences, f"Hypothesis: {hypothesis_words(scenario)}."]


def _number(value: float) -> str:
    return f"{value:.6g}"


def _numbers(values: Sequence[float]) -> str:
    return ", ".join(map(_number, values))


def _percent(share: float) -> str:
    return f"{100 * share:.6g} %"
