"""What can be asked for beside the tests, and the flags that each takes. None is dropped in silence."""

from argparse import Namespace
from typing import Any

from rankmanova.errors import InputError
from rankmanova.followups.options import require_probability
from rankmanova.names import key, listing

_TESTS = {"term", "within", "outcomes", "adjust", "alpha"}
_PAIRS = {"control", "letters"}
_BOUNDS = {"outcomes", "level", "alpha"}
_OF_PAIRS = _BOUNDS | {"term", "within", "control"}
TAKES = {
    "posthoc": {
        "outcomes": _TESTS,
        "pairs": _TESTS | _PAIRS,
        "outcomes-pairs": _TESTS | _PAIRS | {"overall"},
        "pairs-outcomes": _TESTS | _PAIRS | {"overall"},
        "simple": _TESTS,
    },
    "intervals": {
        "effects": _BOUNDS | {"term", "pvalues"},
        "pairs": _OF_PAIRS | {"pvalues", "letters"},
        "wins": _OF_PAIRS | {"pvalues", "letters"},
        "hypothesis": _BOUNDS | {"pvalues"},
    },
    "region": {"": _BOUNDS | {"term"}},
    "plot": {
        "effects": _BOUNDS | {"term", "font"},
        "pairs": _OF_PAIRS | {"font"},
        "wins": _OF_PAIRS | {"font"},
        "interaction": _BOUNDS | {"term", "within", "font"},
        "profiles": _BOUNDS | {"font"},
        "distributions": {"outcomes", "font"},
        "region": _BOUNDS | {"term", "font"},
    },
}
_FLAGS = sorted({flag for kinds in TAKES.values() for flags in kinds.values() for flag in flags})


def options_for(request: str, kind: str, given: Namespace) -> dict[str, Any]:
    """The flags that were given and that this request takes, as arguments in Python."""
    options = {flag: value for flag in TAKES[request][kind] - {"letters"} if (value := getattr(given, flag))}
    if len(options.get("within", ())) == 1:  # alone it may be written A:B
        options["within"] = options["within"][0]
    if request != "posthoc" and (alpha := options.pop("alpha", None)):
        options.setdefault("level", round(1 - alpha, 15))
    return options


def judge_flags(given: Namespace) -> list[str]:
    """Refuse flags whose result would be misread. Of those that merely have no effect, say so."""
    for flag in ("alpha", "level"):
        if getattr(given, flag) is not None:
            require_probability(getattr(given, flag), f"--{flag}")
    plots = [kind for kind, _ in given.plot]
    asked = {
        "posthoc": given.posthoc,
        "intervals": given.intervals,
        "region": [""] * given.region,
        "plot": plots,
    }
    used = {flag for request, kinds in asked.items() for kind in kinds for flag in TAKES[request][kind]}
    if given.level and not given.posthoc:
        used.discard("alpha")
    remarks = []
    for flag in _FLAGS:
        if getattr(given, flag) and flag not in used:
            if flag not in ("alpha", "level") and not (flag == "term" and used):
                raise InputError(f"--{flag} has no effect on its own. Use it with {_partners(flag)}.")
            beside = flag == "alpha" and "level" in used
            remarks.append(
                f"--{flag} has no effect {'beside --level' if beside else f'without {_partners(flag)}'}."
            )
    _require_complete(given, plots)
    return remarks


def _require_complete(given: Namespace, plots: list[str]) -> None:
    if "hypothesis" in given.intervals and not given.hypothesis:
        raise InputError('--intervals hypothesis needs the contrasts: --hypothesis "1 -1 0; 0 1 -1".')
    if "simple" in given.posthoc and not (given.term and given.within):
        raise InputError("Simple effects need the term and the other factor: --term A --within B.")
    if given.letters and given.control:
        raise InputError("--letters needs all pairs. Leave --control out.")
    if len(set(given.term)) > 1 and any("term" in TAKES["plot"][kind] for kind in plots):
        raise InputError("A plot shows one term. Give --term once, or draw the plot by a command of its own.")
    for flag, kind, names in (
        ("plot", "file", [str(path) for _, path in dict.fromkeys(given.plot)]),
        (
            "order",
            "column",
            [column for column, _ in {(name, tuple(values)) for name, values in given.order}],
        ),
        ("hypothesis", "name", [key(name) for name, _ in given.hypothesis if name]),
    ):
        if twice := {name for name in names if names.count(name) > 1}:
            raise InputError(
                f"--{flag} is given twice for the {kind} {listing(sorted(twice))}. Give it once."
            )


def _partners(flag: str) -> str:
    """Such as '--posthoc or --intervals pairs|wins'."""
    parts = []
    for request, kinds in TAKES.items():
        if taking := [kind for kind, flags in kinds.items() if flag in flags]:
            parts.append(f"--{request}" if len(taking) == len(kinds) else f"--{request} {'|'.join(taking)}")
    return " or ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
