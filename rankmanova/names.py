"""The one place that decides what a typed name, level or code refers to, and that quotes them in messages.

Three rules are tried in turn, and the first that finds anything decides: the same spelling; the same but for
letter case and spacing; the same value, as `1.0` is 1 and `2024-03-01` is that day's midnight. A tuple is a
combination of levels, which may also be typed `a:b`.
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, time
from decimal import Decimal
from itertools import islice, product

from rankmanova.errors import InputError
from rankmanova.text import one_line

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u2060\ufeff]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK = re.compile(r"\d\d?:\d\d")
_MIDNIGHT = re.compile(r"(?<=\d{4}-\d\d-\d\d) 00:00:00(?![.+-]\d)")
_LISTED = 12
_MOST_READINGS = 256

_Rule = Callable[[object], Iterable[Hashable]]


def tidy(text: str) -> str:
    """One spelling for texts that look the same: accents composed, no stray or doubled spaces."""
    return " ".join(one_line(unicodedata.normalize("NFC", _INVISIBLE.sub("", text))).split())


def key(name: object) -> str:
    """What is left of a name when letter case and spacing are ignored."""
    return tidy(str(name)).casefold()


def spell(name: object) -> str:
    """A name as it is typed: 'male:English' for a combination."""
    return ":".join(map(str, _parts(name)))


def without_midnight(text: str) -> str:
    """Days are held as their midnights, and read better without."""
    return _MIDNIGHT.sub("", text)


def listing(names: Iterable[object]) -> str:
    """'a', 'b', 'c'; a long list is cut short."""
    quoted = [repr(spell(name)[:60]) for name in names]
    more = f" and {len(quoted) - _LISTED:,} more" if len(quoted) > _LISTED else ""
    return ", ".join(quoted[:_LISTED]) + more


def matches(wanted: Iterable[object], names: Sequence[object]) -> list[list[int]]:
    """For each wanted name, the places of all that it refers to; there may be none.

    >>> matches(["1.0", "B", "c"], [1, "b"])
    [[0], [1], []]
    """
    wanted = list(wanted)
    found: list[list[int]] = [[] for _ in wanted]
    rules: tuple[_Rule, ...] = (_spellings, _loose_spellings, _values)
    for rule in rules:
        if all(found):
            break
        places: dict[Hashable, list[int]] = {}
        for place, name in enumerate(names):
            for reading in rule(name):
                places.setdefault(reading, []).append(place)
        for i, name in enumerate(wanted):
            found[i] = found[i] or sorted({place for each in rule(name) for place in places.get(each, ())})
    return found


def locate(wanted: Iterable[object], names: Sequence[object], kind: str) -> list[int]:
    """The one place of each wanted name. `kind` says in a refusal what was looked for.

    >>> locate([("b", 2.0), "a:1.0"], [("a", 1), ("b", 2)], "cell")
    [1, 0]
    """
    wanted = list(wanted)
    found = matches(wanted, names)
    for name, places in zip(wanted, found, strict=True):
        if not places:
            raise InputError(_not_found(spell(name), [spell(each) for each in names], kind))
        if len(places) > 1:
            raise InputError(_ambiguous(spell(name), [spell(names[place]) for place in places], kind))
    return [place for [place] in found]


def _parts(name: object) -> Iterator[object]:
    if isinstance(name, tuple | list):
        for part in name:
            yield from _parts(part)
    else:
        yield name


def _spellings(name: object) -> set[str]:
    if isinstance(name, tuple | list):
        return {spell(name), str(name), ":".join(map(str, name))}
    return {str(name)}


def _loose_spellings(name: object) -> set[str]:
    return set(map(key, _spellings(name)))


def _values(name: object) -> set[tuple[Hashable, ...]]:
    """Each way to read a name, part by part. A colon may part two levels, or belong to one."""
    ways: list[Sequence[object]] = [list(_parts(name)), spell(name).split(":")]
    return {reading for parts in ways for reading in islice(product(*map(_readings, parts)), _MOST_READINGS)}


def _readings(part: object) -> list[Hashable]:
    """Its text, and the numbers, moments or times of day that the text can stand for."""
    text = key(part).replace("\N{MINUS SIGN}", "-")
    numbers = [text.replace(",", "."), text.replace(",", "") if _THOUSANDS.fullmatch(text) else ""]
    readings: list[Hashable] = [text, *(Decimal(number) for number in numbers if _NUMBER.fullmatch(number))]
    if text in ("false", "true"):
        readings.append(int(text == "true"))
    with suppress(ValueError):
        if _DAY.match(text):
            moment = datetime.fromisoformat(text.upper())
            readings += [moment, moment.replace(tzinfo=None)]
        elif _CLOCK.match(text):
            readings.append(time.fromisoformat("0" * (text[1] == ":") + text))
    return readings


def _not_found(name: str, names: list[str], kind: str) -> str:
    close = difflib.get_close_matches(name[:200], names, n=1)
    hint = f"Did you mean {close[0]!r}? " if close else ""
    return f"There is no {kind} {name!r}. {hint}Choose from: {listing(filter(None, names))}."


def _ambiguous(name: str, names: list[str], kind: str) -> str:
    if len(set(names)) == len(names):
        return f"The {kind} {name!r} could be any of {listing(names)}. Spell it as the one that is meant."
    return f"More than one {kind} is called {name!r}. Give each a name of its own."
