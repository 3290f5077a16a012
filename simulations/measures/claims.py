"""What a study takes to be true in a cell, and what its methods promise there."""

from collections import defaultdict
from collections.abc import Sequence

from simulations.data.words import hypothesis_words
from simulations.study.definition import GridCell, Study


def holds(study: Study, cell: GridCell, method: str) -> bool:
    """Whether the method's hypothesis is known to be true, so that its rate is a level."""
    own = study.variant(method).holds_in(cell)
    return cell.holds if own is None else own


def assumptions(study: Study, methods: Sequence[str]) -> list[str]:
    """Sentences that name the hypothesis behind each method's level."""
    cells, assumed = distinct(study.cells), defaultdict(list)
    for method in methods:
        count = sum(holds(study, cell, method) for cell in cells)
        assumed[_hypothesis(study, method), count].append(method)
    among = f"{len(cells):,} {'different ' * (len(cells) < len(study.cells))}cells"
    return [
        f"Hypothesis{' of ' + ', '.join(own) if len(assumed) > 1 else ''}: {words}, "
        + (f"taken as true in {count:,} of {among}." if count else "known to be true in no cell.")
        for (words, count), own in assumed.items()
    ]


def advice(study: Study, methods: Sequence[str]) -> list[str]:
    """What to do where the hypothesis was assumed for a user's function, or is not known."""
    plain = [method for method in methods if not _has_its_own(study, method)]
    if plain and (unknown := sum(cell.basis == "unknown" for cell in study.cells)):
        return [f"  {unknown:,} cells do not say whether it is true, and count as power. Add the axis holds."]
    own = [method for method in plain if study.variant(method).method in study.own]
    if own and any(cell.basis != "declared" for cell in study.cells):
        return [f"  If {own[0]} tests something else, say so with the method's keys tests and holds."]
    return []


def confidence_level(study: Study, method: str) -> float:
    """What a method's intervals should cover: its parameter `level`, or else 1 - alpha."""
    level = study.variant(method).parameters.get("level")
    if isinstance(level, float) and 0 < level < 1:
        return level
    return 1 - min(study.alphas, key=lambda alpha: abs(alpha - 0.05))


def is_simultaneous(study: Study, method: str) -> bool:
    """Whether a family's intervals promise to cover all at once, as those of `rank_manova` do."""
    return bool(study.variant(method).gives)


def parameter_columns(study: Study) -> dict[str, dict[str, str]]:
    """The methods' parameters as further axes: for each column, its entry by method."""
    columns: dict[str, dict[str, str]] = defaultdict(dict)
    taken = {*study.axes, "alpha", "method", "runs", "rejections", "failures", "rate", "mcse"}
    taken |= {"target", "measure", "value", "first", "second", "lower", "upper", "holds"}
    for method in study.methods:
        for name, text in study.variant(method).axes.items():
            columns[f"method.{name}" if name in taken else name][method] = text
    return dict(columns)


def distinct(cells: Sequence[GridCell]) -> list[GridCell]:
    """One cell for each scenario, a null cell if there is one, so that shared runs count once."""
    first: dict[str, GridCell] = {}
    for cell in sorted(cells, key=lambda cell: not cell.holds):
        first.setdefault(cell.scenario.key, cell)
    return [cell for cell in cells if first[cell.scenario.key] is cell]


def _has_its_own(study: Study, method: str) -> bool:
    variant = study.variant(method)
    return bool(variant.tests) or variant.holds_in(study.cells[0]) is not None


def _hypothesis(study: Study, method: str) -> str:
    if _has_its_own(study, method):
        return study.variant(method).tests or "its own"
    scenarios = [cell.scenario for cell in study.cells]
    if all(one.generator for one in scenarios):
        return "the one that the study declares with holds"
    stated = set(map(hypothesis_words, scenarios))
    return stated.pop() if len(stated) == 1 else "no Mann-Whitney effect of the tested term or contrast"
