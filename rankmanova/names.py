"""Match the names that users type to those in their data, and quote both in messages."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from rankmanova.errors import InputError
from rankmanova.text import one_line

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u2060\ufeff]")
_LISTED = 12


def tidy(text: str) -> str:
    """One spelling for texts that look the same: accents composed, no stray or doubled spaces."""
    return " ".join(one_line(unicodedata.normalize("NFC", _INVISIBLE.sub("", text))).split())


def key(name: object) -> str:
    """What is left of a name when letter case and spacing are ignored."""
    return tidy(str(name)).casefold()


def listing(names: Iterable[object]) -> str:
    """'a', 'b', 'c'; a long list is cut short."""
    quoted = [repr(str(name)[:60]) for name in names]
    more = f" and {len(quoted) - _LISTED:,} more" if len(quoted) > _LISTED else ""
    return ", ".join(quoted[:_LISTED]) + more


def locate(wanted: Iterable[object], names: Sequence[object], kind: str) -> list[int]:
    """The place of each wanted name: its exact match or, failing that, its one match by `key`."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        exact.setdefault(str(name), []).append(place)
        loose.setdefault(key(name), []).append(place)

    def find(name: str) -> int:
        places = exact.get(name) or loose.get(key(name))
        if not places:
            raise InputError(_not_found(name, [str(each) for each in names], kind))
        if len(places) > 1:
            raise InputError(f"More than one {kind} is called {name!r}. Give each a name of its own.")
        return places[0]

    return [find(str(name)) for name in wanted]


def _not_found(name: str, names: list[str], kind: str) -> str:
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"Did you mean {close[0]!r}? " if close else ""
    return f"There is no {kind} {name!r}. {hint}Choose from: {listing(filter(None, names))}."
