"""Fonts that have the letters of a figure's labels."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matplotlib import font_manager, rcParams
from matplotlib.figure import Figure
from matplotlib.text import Text

from rankmanova.errors import InputError
from rankmanova.names import key, listing
from rankmanova.notices import warn

Font = str | os.PathLike[str] | None  # a family's name or a font file


def set_fonts(figure: Figure, font: Font) -> None:
    """Use this font first, then Matplotlib's own, then any that is installed, for letters that they lack."""
    texts, usual = figure.findobj(Text), list(rcParams["font.family"])
    families = usual if font is None else [_family_of(font), *usual]
    lacking = {letter for text in texts for letter in text.get_text() if letter.isprintable()} - {" "}
    for family in families:
        lacking -= _known(font_manager.findfont(font_manager.FontProperties(family=[family])), lacking)
    if lacking:
        known = {entry.name: _known(entry.fname, lacking) for entry in _installed()}
        while known[best := max(sorted(known), key=lambda name: len(known[name] & lacking))] & lacking:
            families, lacking = [*families, best], lacking - known[best]
    if lacking:
        warn(
            [
                f"No installed font has the letters {listing(sorted(lacking))}, so the plot shows boxes. "
                "Install one, such as Noto Sans, or name a font file (font=, --font)."
            ]
        )
    if families != usual:
        for text in texts:
            text.set_fontfamily(families)
        for axes in figure.axes:
            axes.tick_params(labelfontfamily=families)


def _family_of(font: object) -> str:
    if not isinstance(font, str | os.PathLike):
        raise InputError(f"The font must be a family's name or a font file, not {font!r}.")
    name = os.fspath(font)
    with suppress(OSError, RuntimeError, ValueError):
        if (path := Path(name).expanduser()).is_file():
            font_manager.fontManager.addfont(path)
            return font_manager.get_font(path).family_name
    if name in font_manager.font_family_aliases:
        return name
    families = {key(entry.name): entry.name for entry in _installed()}
    if key(name) not in families:
        raise InputError(
            f"{name!r} is neither an installed font nor a font file that can be read. "
            f"Choose from: {listing(sorted(families.values()))}."
        )
    return families[key(name)]


def _installed() -> Iterator[font_manager.FontEntry]:
    """Also those that came after Matplotlib made its list. The last resort has a box for every letter."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            manager.addfont(path)
    return (entry for entry in manager.ttflist if "lastresort" not in key(entry.name).replace(" ", ""))


def _known(path: str, letters: set[str]) -> set[str]:
    try:
        face = font_manager.get_font(path)
    except (OSError, RuntimeError):  # removed since it was listed
        return set()
    return {letter for letter in letters if face.get_char_index(ord(letter))}
