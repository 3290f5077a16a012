"""The packaged methods by name, and fingerprints of the code behind a result."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import rankmanova
import simulations
from rankmanova.methods import METHODS, MULTIPLIERS
from simulations.methods import comparators
from simulations.methods.own import OwnFunction

WILD_2017 = "wild-2017"
# The methods of the core, as (method, multipliers).
PROCEDURES = {name: (name, MULTIPLIERS[0]) for name in METHODS}
PROCEDURES |= {f"wild-{law}": ("wild", law) for law in MULTIPLIERS[1:]}
COMPILED = (*PROCEDURES, WILD_2017)
COMPARATORS = {"pillai": comparators.pillai, "brunner-munzel": comparators.brunner_munzel}
PACKAGED = (*COMPILED, *COMPARATORS)
GENERATORS = "generators"  # the name under which the packaged generators are fingerprinted


def fingerprints(names: Iterable[str], functions: dict[str, OwnFunction]) -> dict[str, str]:
    return {
        name: functions[name].fingerprint if name in functions else _packaged(name) for name in sorted(names)
    }


@cache
def _packaged(name: str) -> str:
    library, framework = Path(rankmanova.__file__).parent, Path(simulations.__file__).parent
    if name == GENERATORS:
        files = sorted(framework.glob("data/*.py"))
    elif name in COMPARATORS:
        files = [Path(comparators.__file__)]
    else:
        folders = [library / "core", library / "kernels", *[framework / "wild2017"] * (name == WILD_2017)]
        files = [file for folder in folders for file in sorted(folder.glob("*.py"))]
    return hashlib.sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()[:16]
