"""Nonparametric MANOVA in Mann-Whitney effects.

The names in `__all__` are the public interface. They load on first use, so that importing the package,
or asking its command for help, loads no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rankmanova.errors import InputError, RankManovaWarning

if TYPE_CHECKING:
    from rankmanova.api import rank_manova
    from rankmanova.files.reader import read_table
    from rankmanova.followups.intervals import Intervals
    from rankmanova.followups.letters import Letters
    from rankmanova.followups.posthoc import PostHoc
    from rankmanova.followups.region import Region
    from rankmanova.result import RankManovaResult

__all__ = [
    "InputError",
    "Intervals",
    "Letters",
    "PostHoc",
    "RankManovaResult",
    "RankManovaWarning",
    "Region",
    "rank_manova",
    "read_table",
]

_HOMES = {
    "Intervals": "followups.intervals",
    "Letters": "followups.letters",
    "PostHoc": "followups.posthoc",
    "RankManovaResult": "result",
    "Region": "followups.region",
    "rank_manova": "api",
    "read_table": "files.reader",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
