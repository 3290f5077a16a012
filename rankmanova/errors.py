"""The one error and the one warning that users meet."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class RankManovaWarning(UserWarning):
    """A result was computed, but should be read with care."""
