"""The one error and the one warning that users meet."""

from numbers import Integral
from typing import TypeGuard


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class RankManovaWarning(UserWarning):
    """A result was computed, but should be read with care."""


def is_whole(value: object) -> TypeGuard[int]:
    """Python counts True as an integer, and NumPy a duration; an option does not."""
    return isinstance(value, Integral) and not isinstance(value, bool) and hasattr(value, "__index__")
