"""Things that are declared in simulations/plugins.yaml, and loaded only when they are named."""

import pkgutil
from functools import cache
from importlib.resources import files
from typing import Any

import yaml


def plugin_names(kind: str) -> list[str]:
    return list(_declared().get(kind, {}))


def load_plugin(kind: str, name: str) -> Any:
    return pkgutil.resolve_name(_declared()[kind][name])


@cache
def _declared() -> dict[str, dict[str, str]]:
    return yaml.safe_load((files("simulations") / "plugins.yaml").read_bytes())
