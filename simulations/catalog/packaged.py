"""The packaged methods by name, and fingerprints of the code behind a result."""

import ast
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import rankmanova
import simulations
from rankmanova.choices import METHODS, MULTIPLIERS
from simulations.catalog import comparators
from simulations.own.functions import OwnFunction
from simulations.own.syntax import code_digest
from simulations.study.definition import GENERATORS
from simulations.study.scenario import digest

WILD_2017 = "wild-2017"
# The methods of the core, as (method, multipliers).
PROCEDURES = {name: (name, MULTIPLIERS[0]) for name in METHODS}
PROCEDURES |= {f"wild-{law}": ("wild", law) for law in MULTIPLIERS[1:]}
COMPILED = (*PROCEDURES, WILD_2017)
COMPARATORS: dict[str, Callable[..., float]] = {
    "pillai": comparators.pillai,
    "brunner-munzel": comparators.brunner_munzel,
}
PACKAGED = (*COMPILED, *COMPARATORS)
_WITHOUT_EFFECT = {"__init__.py", "limits.py", "reliability.py", "threads.py", "compiler.py"}  # on p-values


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
        files = sorted([*library.glob("core/*.py"), *library.glob("kernels/*.py")])
        files = [file for file in files if file.name not in _WITHOUT_EFFECT]
        files += sorted(framework.glob("wild2017/*.py")) if name == WILD_2017 else []
    return digest([_file_digest(file) for file in files])


@cache
def _file_digest(file: Path) -> str:
    return code_digest(ast.parse(file.read_bytes()).body)
