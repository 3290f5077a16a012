"""A study's YAML or dict as plain data: values as they were typed, and of a size that can be composed."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath
from typing import IO, Any

import yaml
from omegaconf import grammar_parser
from omegaconf.errors import GrammarParseError

from rankmanova.errors import InputError
from simulations.study.values import as_text, range_cure, read_scalar

Keys = tuple[str, ...]

CAPTIONS = ("table", "label")
_DEEPEST = 24
_MOST_REPEATED = 20_000  # values that aliases and ${...} may add to those that are written out
_UNTAGGED = "?"
_MISREAD_RANGE = re.compile(r"[-+]?\d+(:[0-5]?\d)+(\.\d*)?|range\([-\d.]+")  # as base 60; cut at its comma
_REFERENCE = re.compile(r"\$\{\s*(\.*)([^${}:\s]+)\s*\}")


class _Composer(yaml.SafeLoader):
    """Leaves the meaning of plain scalars open."""

    def resolve(self, kind: type, value: Any, implicit: Any) -> Any:
        return (
            _UNTAGGED if kind is yaml.ScalarNode and implicit[0] else super().resolve(kind, value, implicit)
        )


def read_study(file: Path) -> dict[str, Any]:
    try:
        with file.open("rb") as content:  # YAML tells UTF-8 from UTF-16 by itself
            study = read_yaml(content)
    except (yaml.YAMLError, OSError) as error:
        raise InputError(f"Cannot read {file} as YAML in UTF-8: {' '.join(str(error).split())}") from None
    except InputError as error:
        raise InputError(f"In {file}: {error}") from None
    if not isinstance(study, dict | None):
        raise InputError(f"{file} must hold KEY: VALUE lines, not a list or a lone value.")
    return study or {}


def holds_text(keys: Keys) -> bool:
    """Whether `no`, `1.10` and `12:30` are text under these keys. Other axes may be a function's numbers."""
    named = keys[-1] in ("title", "name", "out", "citation", "tests") and keys[0] != "grids"
    return named or keys[-1] in CAPTIONS


def read_yaml(source: str | IO[bytes], keys: Keys = ()) -> Any:
    """`keys` lead to the document, if it is a part of a study."""
    try:
        root = yaml.compose(source, _Composer)
    except RecursionError:
        raise _too_deep() from None
    visited: set[int] = set()
    repeats = 0

    def convert(node: Any, keys: Keys, path: tuple[yaml.Node, ...]) -> Any:
        nonlocal repeats
        repeats += id(node) in visited
        visited.add(id(node))
        if node in path:
            raise InputError(f"{'.'.join(keys)} contains itself, through an alias. Write its value out.")
        if repeats > _MOST_REPEATED:
            raise InputError(f"Its aliases repeat more than {_MOST_REPEATED:,} values. Use fewer of them.")
        if len(path) > _DEEPEST:
            raise _too_deep()
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node, keys or ("",))
        if isinstance(node, yaml.SequenceNode):
            return [convert(part, keys, (*path, node)) for part in node.value]
        own: dict[str, Any] = {}
        for name, part in node.value:
            if not isinstance(name, yaml.ScalarNode) or name.value in own:
                raise InputError(
                    f"Line {name.start_mark.line + 1} has a duplicate key, or one that is no name."
                )
            own[name.value] = convert(part, (*keys, name.value), (*path, node))
        return _merged(own)

    return None if root is None else convert(root, keys, ())


def plain_data(value: Any, depth: int = 0) -> Any:
    """A study's dict as its YAML would give it. Tuples, ranges and arrays become lists."""
    if depth > _DEEPEST:
        raise _too_deep()
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str | PurePath):
        return _escaped(str(value))
    if isinstance(value, bool | int | float | None):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain_data(part, depth + 1) for key, part in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain_data(part, depth + 1) for part in value]
    raise InputError(
        f"A study holds numbers, text, lists and dicts, not a {type(value).__name__}. Convert it."
    )


def require_resolvable(settings: dict[str, Any]) -> None:
    """Refuse ${...} that run in a circle or multiply without bounds, before anything is resolved."""
    added: dict[Keys, int] = {}

    def sizes(value: Any, place: Keys, trail: frozenset[Keys]) -> Iterable[tuple[int, int]]:
        """For each value under `place`, 1 and how many its references bring."""
        if place in trail or len(trail) > 4 * _DEEPEST:
            raise InputError(
                f"{'.'.join(place)} refers to itself, or too far, through ${{...}}. Write it out."
            )
        if isinstance(value, dict | list):
            for key, part in _items(value).items():
                yield from sizes(part, (*place, key), trail | {place})
            return
        if place not in added:
            targets = [_target(settings, place, *found) for found in _REFERENCE.findall(str(value))]
            added[place] = sum(sum(map(sum, sizes(*target, trail | {place}))) for target in targets)
        yield 1, added[place]

    if sum(brought for _, brought in sizes(settings, (), frozenset())) > _MOST_REPEATED:
        raise InputError(
            f"The study's ${{...}} repeat more than {_MOST_REPEATED:,} values. Use fewer of them."
        )


def _items(container: Any) -> dict[str, Any]:
    pairs = container.items() if isinstance(container, dict) else enumerate(container)
    return {str(key): part for key, part in pairs}


def _target(settings: Any, place: Keys, dots: str, reference: str) -> tuple[Any, Keys]:
    """What a reference points to, or None if that is not there, and its place."""
    target = (*(place[: -len(dots)] if dots else ()), *re.findall(r"[^.\[\]]+", reference))
    for key in target:
        settings = _items(settings).get(key) if isinstance(settings, dict | list) else None
    return settings, target


def _scalar(node: yaml.ScalarNode, keys: Keys) -> Any:
    if node.tag != _UNTAGGED:
        try:
            return plain_data(yaml.SafeLoader("").construct_object(node))
        except (ValueError, KeyError):
            raise InputError(f"{node.value!r} does not fit its tag. Remove the tag.") from None
    value = read_scalar(node.value)
    if holds_text(keys):
        value = value if value is None or as_text(value) == node.value else node.value
    elif _MISREAD_RANGE.fullmatch(node.value):
        raise InputError(f"{keys[-1]}: {node.value} is no value. {range_cure(node.value)} Text needs quotes.")
    return _escaped(value) if isinstance(value, str) else value


def _escaped(text: str) -> str:
    """Text whose ${ opens no interpolation, as in TeX, stays as it is."""
    if "${" not in text:
        return text
    if re.search(r"(\$\{[^}]*){6}", text):
        raise InputError("A value nests ${...} too deeply. Write it out.")
    try:
        grammar_parser.parse(text)
    except GrammarParseError:
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
    return text


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """YAML's `<<`: earlier mappings win over later ones, and the mapping's own keys over all."""
    inherited = mapping.pop("<<", [])
    inherited = inherited if isinstance(inherited, list) else [inherited]
    if not all(isinstance(one, dict) for one in inherited):
        raise InputError("<< merges mappings only. Point it at one.")
    return {key: value for one in [*reversed(inherited), mapping] for key, value in one.items()}


def _too_deep() -> InputError:
    return InputError(f"Lists or mappings are nested more than {_DEEPEST} deep. Check the brackets.")
