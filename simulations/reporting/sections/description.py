"""The study in words: how the data were made, which methods saw them, and what was estimated."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from simulations.data.words import (
    construction_words,
    covariance_words,
    design_words,
    gap_words,
    hypothesis_words,
    law_words,
)
from simulations.measures.claims import assumptions
from simulations.measures.performance import MEASURES
from simulations.measures.quantities import families
from simulations.measures.rates import standard_error
from simulations.reporting.arrangement import values
from simulations.reporting.section import Paragraph, Section
from simulations.reporting.summary import Summary
from simulations.reporting.table import CaptionedTable
from simulations.study.definition import GridCell, Study
from simulations.study.scenario import Scenario, Spec
from simulations.study.values import as_text

_MOST_LISTED = 12
_AXES = {
    "design": "numbers of levels between subjects; x crosses and / nests",
    "within": "numbers of levels within subjects",
    "term": "the term tested",
    "contrast": "the contrast tested",
    "d": "the number of outcomes",
    "n": "the number of subjects",
    "m": "added to each group's size",
    "distribution": "the distribution",
    "covariance": "the dependence between outcomes",
    "serial": "the dependence between occasions",
    "var": "the factor on the variance",
    "sd": "the root of var",
    "shift": "added to the outcomes; a lone number moves the last group",
    "shifted": "how many outcomes are shifted",
    "latent": "whether shift and var act on a latent normal vector",
    "trend": "added to the shift in equal steps over the occasions",
    "growth": "the factor by which var grows over the occasions",
    "gaps": "the share of values missing",
    "dropout": "the share of subjects who leave",
    "informative": "the correlation of leaving with the first outcome",
    "dropout_on": "the value that leaving depends on",
    "generator": "the function that makes the data",
    "truth": "the true value",
    "table": "a caption",
    "label": "a caption",
}
_GIVEN = {
    "effects": "the Mann-Whitney effects of the cells",
    "differences": "differences between those effects",
    "wins": "each pair's own effect",
    "region": "the confidence region for all effects",
    "pairs": "tests of pairs of levels",
    "outcomes": "tests of single outcomes",
    "simple": "tests of simple effects",
    "contrasts": "tests of the contrast's rows",
}
_OF_ANY_GENERATOR = (
    "design",
    "within",
    "term",
    "contrast",
    "d",
    "n",
    "m",
    "truth",
    "table",
    "label",
    "generator",
)


def description(summary: Summary) -> Section:
    study = summary.study
    paragraphs = [
        Paragraph("Design", _design(summary)),
        *_recipes(study),
        *_definitions(study),
        Paragraph("Methods", _methods(summary)),
        Paragraph("Tests", _tests(summary)),
        Paragraph("Performance measures", _estimates(summary)),
    ]
    return Section("The study", [_axes(study)], paragraphs=[one for one in paragraphs if one.text])


def _design(summary: Summary) -> str:
    study, scenarios = summary.study, summary.study.scenarios
    sizes = _range(size for one in scenarios for size in one.sizes)
    outcomes = _range(one.d for one in scenarios)
    shared = len(study.cells) - len(scenarios)
    return _sentences(
        f"Each of the {len(study.cells):,} cells" if len(study.cells) > 1 else "The one cell",
        f"has {study.runs:,} independent data sets, drawn from the seed {study.seed}.",
        f"{shared:,} of the cells repeat another's data sets." * bool(shared),
        f"Factors: {_listed(map(design_words, scenarios), '. Or ')}.",
        f"A group has {sizes} subjects, with {outcomes} outcome{'s' * (outcomes != '1')}.",
    )


def _definitions(study: Study) -> list[Paragraph]:
    scenarios = study.scenarios
    packaged = [cell for cell in study.cells if cell.scenario.populations]
    dependent = [cell for cell in packaged if cell.scenario.d > 1 or cell.axes.get("covariance")]
    definitions = {
        "Distributions": _defined(
            packaged, "distribution", lambda one: [p.law for p in one.populations], law_words
        ),
        "Dependence": _defined(
            dependent, "covariance", lambda one: [p.covariance for p in one.populations], covariance_words
        ),
        "Serial dependence": _defined(
            packaged, "serial", lambda one: one.serial, lambda spec: covariance_words(spec, "occasions")
        ),
        "Gaps": _listed((gap_words(gaps) for one in scenarios for gaps in one.gaps), "; or "),
    }
    return [Paragraph(what, words and f"{words}.") for what, words in definitions.items()]


def _recipes(study: Study) -> Iterator[Paragraph]:
    """Where there are several, each says which cells it makes."""
    made: dict[str, list[GridCell]] = {}
    for cell in study.cells:
        made.setdefault(construction_words(cell.scenario), []).append(cell)
    for recipe, cells in made.items():
        others = [cell for other, own in made.items() if other != recipe for cell in own]
        telling = (
            f" ({axis} = {_listed(own, ' or ')})"
            for axis in sorted(study.axes, key=lambda axis: axis in ("table", "label"))
            if all(own := values(cells, axis)) and not set(own) & set(values(others, axis))
        )
        lead = f"Data in {len(cells):,} of the cells{next(telling, '')}" if others else "Data"
        defaults = " Unless an axis says otherwise, var is 1 and shift is 0."
        yield Paragraph(lead, recipe + defaults * ("√var" in recipe))


def _defined(
    cells: Sequence[GridCell],
    axis: str,
    specs_of: Callable[[Scenario], Sequence[Spec]],
    words: Callable[[Spec], str],
) -> str:
    """'S2 is a correlation of ...', for each name that the axis uses."""
    named: dict[tuple[str, Spec], None] = {}
    for cell in cells:
        specs, groups = specs_of(cell.scenario), len(cell.scenario.sizes)
        names = re.findall(r"[^(), ][^(),]*", cell.axes.get(axis, "")) or [""]
        if len(names) in (1, groups):
            by_group = [cell.axes.get(f"{axis}{i + 1}") or names[i % len(names)] for i in range(groups)]
            names = [name for name in by_group for _ in range(len(specs) // groups)]
        named |= dict.fromkeys(
            zip(names if len(names) == len(specs) else [""] * len(specs), specs, strict=True)
        )
    phrases = [(name, words(spec)) for name, spec in named]
    return "; ".join(
        dict.fromkeys(text if text.startswith(name) else f"{name} is {text}" for name, text in phrases)
    )


def _methods(summary: Summary) -> str:
    study = summary.study
    bases: dict[str, list[str]] = {}
    for method in study.methods:
        bases.setdefault(study.variant(method).method, []).append(method)
    entries = []
    for labels in bases.values():
        words = study.variant(labels[0]).description.rstrip(".")
        entries.append(", ".join(labels) + f": {words}" * bool(words))
    return _sentences(
        "; ".join(entries) + ".",
        "All see the same data sets." * (len(study.methods) > 1),
        f"Those that resample draw {summary.resamples} resamples a run." * bool(summary.resamples),
        summary.caveats,
    )


def _tests(summary: Summary) -> str:
    study = summary.study
    if not summary.tests:
        return ""
    stated = list(dict.fromkeys(hypothesis_words(one) for one in study.scenarios if not one.generator))
    error = 100 * standard_error(summary.alpha, study.runs)
    return _sentences(
        f"A run rejects if its p-value is at most α = {', '.join(map(as_text, study.alphas))}.",
        *assumptions(study, summary.tests),
        f"By cell, that is: {_listed(stated, '; ')}." * (len(stated) > 1),
        "The share of rejections is a level where the hypothesis is true, and a power elsewhere.",
        f"A level of {100 * summary.alpha:g} % has a Monte Carlo error of {error:.2g} points.",
    )


def _estimates(summary: Summary) -> str:
    found = [quantity for own in summary.performance.values() for quantity in own]
    if not found:
        return ""
    measures = {quantity.measure for quantity in found}
    targets = dict.fromkeys(
        one.target for one in found if one.measure not in ("fwer", "cover_all", "seconds")
    )
    study = summary.study
    given = {name: _GIVEN.get(name, name) for method in study.methods for name in study.variant(method).gives}
    groups = [
        f"the family {family}, with {len(names):,}" if family else _listed(filter(None, names), ", ")
        for family, names in families([name for name in targets if name not in given]).items()
        if family not in given
    ]
    groups += [f"{name} ({words})" for name, words in given.items()]
    return _sentences(
        f"Targets: {'; '.join(filter(None, groups))}." * any(groups),
        "The true values of the packaged methods' targets follow from the generator." * bool(given),
        "The true value is that of the axis truth, unless the method gives its own."
        * any(cell.truths for cell in study.cells),
        *(f"{one.title} ({name}) is {one.meaning}." for name, one in MEASURES.items() if name in measures),
        "Monte Carlo errors follow Morris, White and Crowther (2019).",
    )


def _axes(study: Study) -> CaptionedTable:
    rows = [
        [axis, _meaning(study, axis), _listed(filter(None, values(study.cells, axis)), ", ")]
        for axis in study.axes
    ]
    note = "Brackets hold a value for each group." * any("(" in row[2] for row in rows)
    return CaptionedTable(
        "axes", "The axes of the grid", note, ["axis", "meaning", "values"], rows, prose=[1, 2]
    )


def _meaning(study: Study, axis: str) -> str:
    base = re.sub(r"(\d+|\..*)$", "", axis)
    packaged = any(cell.scenario.populations and cell.axes.get(axis) for cell in study.cells)
    if base not in (_AXES if packaged else _OF_ANY_GENERATOR):
        return "an argument of the generator"
    return (
        _AXES[base]
        if base == axis or "." in axis
        else f"{_AXES[base].partition(';')[0]}, in group {axis[len(base) :]}"
    )


def _range(numbers: Iterable[int]) -> str:
    ordered = sorted(set(numbers))
    return (" or " if len(ordered) == 2 else " to ").join(
        dict.fromkeys(f"{one:,}" for one in (ordered[0], ordered[-1]))
    )


def _listed(texts: Iterable[str], separator: str) -> str:
    different = list(dict.fromkeys(texts))
    more = len(different) - _MOST_LISTED
    return separator.join(different[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)


def _sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
