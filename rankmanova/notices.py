"""Raise the package's warnings."""

import inspect
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from rankmanova.errors import RankManovaWarning

_PACKAGE = f"{Path(__file__).parent}{os.sep}"


def warn(messages: Iterable[str]) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    for message in messages:
        warnings.warn(message, RankManovaWarning, stacklevel=depth)
