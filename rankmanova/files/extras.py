"""The libraries that only some formats need."""

from importlib import import_module
from typing import Any

from rankmanova.errors import InputError


def import_extra(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        raise InputError(
            f"This format needs the extra '{extra}'. Run \"pip install {package}\", or save the data as CSV."
        ) from None
